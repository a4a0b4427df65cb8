"""An instance by counts: which processes and machines are the same, found from its numbers alone.

Processes with the same requirements are a *size*. A *kind* is those of a size that cost the same to move anywhere. An
*item* is an arrival of some size, or a stay of some kind, numbered as in docs/certificates.md. Machines with equal
limits, costs and contents are a *class*, and a class lists its items in *slots*: all sizes, and then its own kinds.

Only the *tracked* services tell their processes apart. The others' constraints are left out, which weakens no proof.
"""

import math

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Instance
from reference_mip.aggregate import worst_cost
from reference_mip.certified.branch_and_price.repetition import firsts_of, groups_of, has_few_types
from reference_mip.certified.branch_and_price.routes import Routes
from reference_mip.certified.machine_rows import counts_at_home, row_coefficients, row_limits

NO_SERVICE = -1
_LARGEST_COST = 2**50  # doubles hold whole numbers up to 2^53
_MAX_FLOWS = 2_000_000  # kinds x zones, above which the distances are taken at their least
_MAX_SLOTS = 2**21  # of all machines
_MAX_PAIRS = 2**24  # of a kind and a machine, as in a certificate


class Sameness:
    def __init__(self, instance: Instance, is_tracked: Array) -> None:
        if not instance.num_resources or worst_cost(instance) > _LARGEST_COST:
            raise UnsupportedError("the method patterns needs a resource, and costs below 2^50")
        self.instance, self.is_tracked = instance, is_tracked
        self.repeats = has_few_types(instance)
        self.grain = _grain(instance)
        self._group_processes()
        self.routes = Routes(self.arriving, self.size_of_kind)
        self._list_rows()
        self._group_machines()

    def _group_processes(self) -> None:
        instance, home = self.instance, self.instance.original
        distance, site = _sites(instance)
        staying = instance.machine_move_weight * instance.machine_move_cost.diagonal().astype(np.int64)
        leaving = instance.process_move_weight * instance.process_move_cost
        is_tracked = self.is_tracked[instance.service]
        # A row can name a single process; and one that pays more to stay than to arrive must not seem to do both.
        is_named = np.isin(instance.service, instance.dependencies[:, 0])
        pays_to_stay = staying[home] > leaving + instance.machine_move_weight * distance[site[home], home].astype(int)
        own_number = np.where((is_tracked & is_named) | pays_to_stay, np.arange(len(home)), -1)
        size = groups_of(instance.requirement, np.where(is_tracked, instance.service, -1), own_number)
        self.sizes = int(size.max()) + 1

        self.kind = groups_of(size, instance.process_move_cost, site[home])
        by_site = (self.kind.max() + 1 - self.sizes) * (site.max() + 1) <= _MAX_FLOWS
        if not by_site:
            self.kind = groups_of(size, instance.process_move_cost)
        example = firsts_of(self.kind)
        if max(len(example) / _MAX_PAIRS, self.sizes / _MAX_SLOTS) * instance.num_machines > 1:
            raise UnsupportedError(f"too large for the method patterns: {len(example):,} kinds of process")
        self.size, self.size_of_kind = size, size[example]
        self.per_kind, self.per_size = np.bincount(self.kind), np.bincount(size)
        self.size_of_item = np.concatenate([np.arange(self.sizes), self.size_of_kind])

        ways = distance[site[home[example]]] if by_site else np.tile(distance.min(axis=0), (len(example), 1))
        places = [instance.location, instance.neighbourhood] * bool(self.is_tracked.any())
        self.zone = groups_of(distance.T if by_site else ways[0], staying, *places)  # [machine]
        zones = firsts_of(self.zone)
        # [kind, zone]
        self.arriving = leaving[example, None] + instance.machine_move_weight * ways[:, zones].astype(np.int64)
        self.staying = staying[zones]  # [zone]

    def _list_rows(self) -> None:
        instance, example = self.instance, firsts_of(self.size)
        triples = np.where(instance.balance[:, 3:] > 0, instance.balance, 0)  # one without weight could overflow
        self.need = row_coefficients(instance.requirement[example][self.size_of_item], triples)  # [item, row]
        self.need[self.sizes :] *= counts_at_home(instance)
        self.limit = row_limits(instance, triples)  # [machine, row]
        can_be_loaded = (instance.safety_capacity < instance.capacity).any(axis=0)
        self.weight = np.concatenate([np.where(can_be_loaded, instance.load_weight, 0), triples[:, 3]])
        if (self.limit[:, len(self.weight) :] < 0).any():
            raise UnsupportedError("a machine's own processes hold more of a transient resource than it has")
        service = instance.service[example]
        service[self.size[instance.service != service[self.size]]] = NO_SERVICE
        self.service = service[self.size_of_item]  # [item]: if all its processes share one

    def _group_machines(self) -> None:
        instance, machines = self.instance, self.instance.num_machines
        pairs, counts = np.unique(instance.original * len(self.per_kind) + self.kind, return_counts=True)
        machine, kind = np.divmod(pairs, len(self.per_kind))
        slot = self.sizes + np.arange(len(pairs)) - machine.searchsorted(machine)
        item, available = np.zeros((2, machines, slot.max() + 1), np.int64)
        item[:, : self.sizes], available[:, : self.sizes] = np.arange(self.sizes), self.per_size
        item[machine, slot], available[machine, slot] = self.sizes + kind, counts
        np.subtract.at(available, (machine, self.size_of_kind[kind]), counts)
        self.own = available * (item >= self.sizes)  # [machine, slot]

        self.class_of = groups_of(self.limit, instance.capacity, self.zone, item, available)  # [machine]
        self.example = example = firsts_of(self.class_of)  # [class]: a machine
        self.item, available = item[example], available[example]  # [class, slot]
        self.available = np.where(self.service[self.item] == NO_SERVICE, available, np.minimum(available, 1))

    def usage_cost(self, classes: Array, counts: Array) -> Array:
        """The load and balance cost of these patterns."""
        soft, cost = len(self.weight), np.zeros(len(classes))
        for row in np.flatnonzero(self.weight[:soft]):
            level = (counts * self.need[self.item[classes], row]).sum(axis=1) - self.limit[self.example[classes], row]
            cost += float(self.weight[row]) * np.maximum(level, 0)
        return cost


def _sites(instance: Instance) -> tuple[Array, Array]:
    """[site, machine] of distances, and each machine's site. The machines of a site are equally far from all others."""
    machines = instance.num_machines
    if not instance.machine_move_weight or not instance.machine_move_cost.any():
        return np.zeros((1, machines), np.uint8), np.zeros(machines, np.int64)
    distance = instance.machine_move_cost.copy()
    np.fill_diagonal(distance, distance.max())
    np.fill_diagonal(distance, distance.min(axis=1))  # as far as its nearest neighbour, which is of its site if any is
    numbers: dict[bytes, int] = {}
    site = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in distance])
    return distance[firsts_of(site)], site


def _grain(instance: Instance) -> int:
    """Every feasible assignment's cost is a multiple of this."""
    amounts = np.gcd.reduce(instance.requirement, axis=0)
    loads = np.gcd(amounts, np.gcd.reduce(instance.safety_capacity, axis=0))
    loads *= (instance.safety_capacity < instance.capacity).any(axis=0)
    rooms = np.gcd(amounts, np.gcd.reduce(instance.capacity, axis=0)).tolist()
    return (
        math.gcd(
            instance.service_move_weight,
            instance.process_move_weight * int(np.gcd.reduce(instance.process_move_cost)),
            instance.machine_move_weight and instance.machine_move_weight * _divisor(instance.machine_move_cost),
            *(weight * step for weight, step in zip(instance.load_weight.tolist(), loads.tolist(), strict=True)),
            *(weight * math.gcd(rooms[r1], rooms[r2]) for r1, r2, _, weight in instance.balance.tolist()),
        )
        or 1
    )


def _divisor(table: Array) -> int:
    return math.gcd(*np.unique(table).tolist())
