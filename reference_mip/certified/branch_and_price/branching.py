"""What to branch on above the decomposition: a count that the LP leaves fractional, over as many machines as can be.

A branch on one machine of a class gains little, as an identical one takes over.
"""

from collections.abc import Iterator

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.cuts import MasterRow
from reference_mip.certified.branch_and_price.master import MasterSolution
from reference_mip.certified.branch_and_price.pricing import Node
from reference_mip.certified.branch_and_price.repetition import groups_of

_WHOLE_WITHIN = 1e-4


def choose(aggregation: Aggregation, size: Array, node: Node, solution: MasterSolution) -> MasterRow | None:
    """The row of the first subtree: at most so many. None if every machine's counts are whole."""
    counts = solution.per_machine(node)
    machine, slot = np.nonzero(counts)
    item = aggregation.item[aggregation.machine_class[machine], slot]
    amount = counts[machine, slot]
    for of_machine, of_item in _levels(aggregation, node):
        width = of_item.max() + 1
        cells, cell = np.unique(of_machine[machine] * width + of_item[item], return_inverse=True)
        totals, weights = np.bincount(cell, amount), np.bincount(cell, amount * size[item])
        distance = np.abs(totals - np.rint(totals))
        if distance.max() > _WHOLE_WITHIN:
            best = np.where(distance > _WHOLE_WITHIN, distance * weights / totals, 0).argmax()
            machines, items = divmod(cells[best], width)
            return MasterRow((of_item == items).astype(int), of_machine == machines, int(totals[best]))
    return None


def opposite(row: MasterRow) -> MasterRow:
    return MasterRow(-row.factor, row.is_inside, -row.limit - 1)


def _levels(aggregation: Aggregation, node: Node) -> Iterator[tuple[Array, Array]]:
    """Partitions of the machines and of the items, from coarse to fine."""
    machines, items = np.arange(len(node.group_of)), np.arange(len(aggregation.type_of_item))
    everywhere = np.zeros_like(machines)
    is_arrival = (items < aggregation.num_types).astype(int)
    if aggregation.repeats and aggregation.zone.any():
        # A move to another zone is dear, and the LP avoids it by sending a fraction of a large process.
        types = aggregation.type_of_item
        yield aggregation.zone, types
        yield everywhere, is_arrival
        yield groups_of(aggregation.limit, aggregation.zone), types
        yield machines, types
    elif aggregation.repeats:
        yield everywhere, is_arrival
        yield everywhere, items
        yield groups_of(aggregation.limit), items
        yield node.group_of, items
    yield machines, items
