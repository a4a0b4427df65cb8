"""How large a proof may grow, and about how many seconds it takes to write and verify one of each kind of tree."""

from checker.instance import Instance
from checker.proof.certificate import MAX_LISTS, MAX_VALUES

_UNDECIDED_SHARE = 0.1  # of the processes, in a typical node of a machine's tree


def fullness(lists: int, values: int) -> float:
    """A proof's size, as a share of what a certificate may hold."""
    return max(lists / MAX_LISTS, values / MAX_VALUES)


def seconds_for_machine_trees(instance: Instance, nodes: int) -> float:
    per_node, per_pass = 4e-5, 6e-9 * instance.num_processes * (instance.num_resources + 2)
    return instance.num_machines * per_pass + nodes * (per_node + _UNDECIDED_SHARE * per_pass)


def seconds_for_assignment_leaf(products: int, is_past_64_bits: bool) -> float:
    per_leaf, per_product = 6e-5, 6e-8 if is_past_64_bits else 1e-9
    return per_leaf + per_product * products


def seconds_for_count_leaf(machines: int, trees: int, nodes: int, entries_per_node: int) -> float:
    per_machine, per_tree, per_node = 3e-5, 3e-4, 4e-6 + 1e-8 * entries_per_node
    return per_machine * machines + per_tree * trees + per_node * nodes
