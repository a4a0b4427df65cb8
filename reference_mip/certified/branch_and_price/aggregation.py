"""Aggregation: which processes and machines are identical, found from the instance's numbers alone.

A *process type* is the processes with the same requirements, and a *process class* is those of a type that cost the
same to move anywhere. A certificate calls them a size and a kind. An *item* is the arrival of some type, or the stay
of some process class, numbered as in docs/certificates.md. A *machine class* is the machines with equal limits, costs
and contents. It lists its items in *slots*: all types, and then its own process classes.

Only the *tracked* services tell their processes apart. The others' constraints are relaxed, so every bound holds.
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
_MAX_FLOWS = 2_000_000  # process classes x zones, above which the distances are taken at their least
_MAX_SLOTS = 2**21  # of all machines
_MAX_PAIRS = 2**24  # of a process class and a machine, as in a certificate


class Aggregation:
    def __init__(self, instance: Instance, is_tracked: Array) -> None:
        if not instance.num_resources or worst_cost(instance) > _LARGEST_COST:
            raise UnsupportedError("branch and price needs a resource, and costs below 2^50")
        self.instance, self.is_tracked = instance, is_tracked
        self.repeats = has_few_types(instance)
        self.cost_step = _cost_step(instance)
        self._group_processes()
        self.routes = Routes(self.arriving, self.type_of_class)
        self._list_rows()
        self._group_machines()

    def _group_processes(self) -> None:
        instance, home = self.instance, self.instance.original
        distance, site = _sites(instance)
        staying = instance.machine_move_weight * instance.compact_move_cost.diagonal().astype(np.int64)
        leaving = instance.process_move_weight * instance.process_move_cost
        is_tracked = self.is_tracked[instance.service]
        # A row can name a single process; and one that pays more to stay than to arrive must not seem to do both.
        is_named = np.isin(instance.service, instance.dependencies[:, 0])
        pays_to_stay = staying[home] > leaving + instance.machine_move_weight * distance[site[home], home].astype(int)
        own_number = np.where((is_tracked & is_named) | pays_to_stay, np.arange(len(home)), -1)
        process_type = groups_of(instance.requirement, np.where(is_tracked, instance.service, -1), own_number)
        self.num_types = int(process_type.max()) + 1

        self.process_class = groups_of(process_type, instance.process_move_cost, site[home])
        by_site = (self.process_class.max() + 1 - self.num_types) * (site.max() + 1) <= _MAX_FLOWS
        if not by_site:
            self.process_class = groups_of(process_type, instance.process_move_cost)
        representative = firsts_of(self.process_class)
        if max(len(representative) / _MAX_PAIRS, self.num_types / _MAX_SLOTS) * instance.num_machines > 1:
            raise UnsupportedError(f"too large for branch and price: {len(representative):,} classes of process")
        self.process_type, self.type_of_class = process_type, process_type[representative]
        self.demand = np.bincount(self.process_class)
        self.type_demand = np.bincount(process_type)
        self.type_of_item = np.concatenate([np.arange(self.num_types), self.type_of_class])

        if by_site:
            ways = distance[site[home[representative]]]
        else:  # every move is taken at its least distance
            ways = np.tile(distance.min(axis=0), (len(representative), 1))
        places = [instance.location, instance.neighbourhood] if self.is_tracked.any() else []
        self.zone = groups_of(distance.T if by_site else ways[0], staying, *places)  # [machine]
        zones = firsts_of(self.zone)
        # [process class, zone]
        self.arriving = leaving[representative, None] + instance.machine_move_weight * ways[:, zones].astype(np.int64)
        self.staying = staying[zones]  # [zone]

    def _list_rows(self) -> None:
        instance, representative = self.instance, firsts_of(self.process_type)
        triples = np.where(instance.balance[:, 3:] > 0, instance.balance, 0)  # one without weight could overflow
        self.need = row_coefficients(instance.requirement[representative][self.type_of_item], triples)  # [item, row]
        self.need[self.num_types :] *= counts_at_home(instance)
        self.limit = row_limits(instance, triples)  # [machine, row]
        can_be_loaded = (instance.safety_capacity < instance.capacity).any(axis=0)
        self.weight = np.concatenate([np.where(can_be_loaded, instance.load_weight, 0), triples[:, 3]])
        if (self.limit[:, len(self.weight) :] < 0).any():
            raise UnsupportedError("a machine's own processes hold more of a transient resource than it has")
        service = instance.service[representative]
        service[self.process_type[instance.service != service[self.process_type]]] = NO_SERVICE
        self.service = service[self.type_of_item]  # [item]: if all its processes share one

    def _group_machines(self) -> None:
        instance, machines = self.instance, self.instance.num_machines
        pairs, counts = np.unique(instance.original * len(self.demand) + self.process_class, return_counts=True)
        machine, process_class = np.divmod(pairs, len(self.demand))
        slot = self.num_types + np.arange(len(pairs)) - machine.searchsorted(machine)
        item, available = np.zeros((2, machines, slot.max() + 1), np.int64)
        item[:, : self.num_types] = np.arange(self.num_types)
        available[:, : self.num_types] = self.type_demand
        item[machine, slot], available[machine, slot] = self.num_types + process_class, counts
        np.subtract.at(available, (machine, self.type_of_class[process_class]), counts)
        self.own = np.where(item >= self.num_types, available, 0)  # [machine, slot]

        self.machine_class = groups_of(self.limit, instance.capacity, self.zone, item, available)  # [machine]
        self.representative = representative = firsts_of(self.machine_class)  # [machine class]: a machine
        self.item, available = item[representative], available[representative]  # [machine class, slot]
        self.available = np.where(self.service[self.item] == NO_SERVICE, available, np.minimum(available, 1))

    def usage_cost(self, classes: Array, counts: Array) -> Array:
        """The load and balance cost of these patterns."""
        cost = np.zeros(len(classes))
        for row in np.flatnonzero(self.weight):
            total = (counts * self.need[self.item[classes], row]).sum(axis=1)
            cost += float(self.weight[row]) * np.maximum(total - self.limit[self.representative[classes], row], 0)
        return cost


def _sites(instance: Instance) -> tuple[Array, Array]:
    """[site, machine] of distances, and each machine's site. The machines of a site are equally far from all others."""
    machines = instance.num_machines
    if not instance.machine_move_weight or not instance.compact_move_cost.any():
        return np.zeros((1, machines), np.uint8), np.zeros(machines, np.int64)
    distance = instance.compact_move_cost.copy()
    np.fill_diagonal(distance, distance.max())
    np.fill_diagonal(distance, distance.min(axis=1))  # as far as its nearest neighbour, which is of its site if any is
    numbers: dict[bytes, int] = {}
    site = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in distance])
    return distance[firsts_of(site)], site


def _cost_step(instance: Instance) -> int:
    """Every feasible assignment's cost is a multiple of this."""
    amounts = np.gcd.reduce(instance.requirement, axis=0)
    loads = np.gcd(amounts, np.gcd.reduce(instance.safety_capacity, axis=0))
    loads[(instance.safety_capacity >= instance.capacity).all(axis=0)] = 0
    rooms = np.gcd(amounts, np.gcd.reduce(instance.capacity, axis=0)).tolist()
    steps = [instance.service_move_weight]
    steps.append(instance.process_move_weight * int(np.gcd.reduce(instance.process_move_cost)))
    if instance.machine_move_weight:
        steps.append(instance.machine_move_weight * math.gcd(*np.unique(instance.compact_move_cost).tolist()))
    steps += [weight * step for weight, step in zip(instance.load_weight.tolist(), loads.tolist(), strict=True)]
    steps += [weight * math.gcd(rooms[r1], rooms[r2]) for r1, r2, _, weight in instance.balance.tolist()]
    return math.gcd(*steps) or 1
