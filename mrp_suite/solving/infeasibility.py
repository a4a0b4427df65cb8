"""Proofs by counting that no assignment is feasible. An infeasible instance may have none."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from checker import Instance
from checker.clusters.cluster import as_tables
from checker.instance import Array
from checker.placement import Groups, Placement
from mrp_jit.stopping import until

_FIRST_LOOK = 32  # kinds of machine, among which nearly every process finds room


class Obstacle(NamedTuple):
    """One such proof. obstacles.py has the sentence for each kind, which tells what the fields mean."""

    kind: str
    needed: int = 0
    available: int = 0
    process: int = 0
    machine: int = 0
    resources: Sequence[int] = ()
    services: Sequence[int] = ()


def find_obstacles(instance: Instance, stop: Callable[[], bool] = lambda: False) -> Iterator[Obstacle]:
    """After `stop()`, only a few more processes and services are looked at."""
    counter = _Counting(instance.unrounded, stop)
    for find in (counter.totals, counter.machines, counter.processes, counter.groups, counter.services):
        yield from find()


def resources_of(instance: Instance, *policies: str) -> list[int]:
    return [r for r in range(instance.num_resources) if as_tables(instance).policy(r)[0] in policies]


class _Counting:
    def __init__(self, instance: Instance, stop: Callable[[], bool]) -> None:
        self._stop = stop
        self.instance = instance
        self.hosts = as_tables(instance).num_hosts
        self.own = slice(as_tables(instance).num_own_resources)
        self.usage = Placement(instance, instance.original).usage
        # From the numbers and not from the tables, as each proof is about the numbers.
        self.room = instance.capacity - np.where(instance.transient, self.usage, 0)
        self.is_drained: Array = np.asarray((self.room[:, resources_of(instance, "drain", "placed")] <= 0).any(axis=1))
        self.is_cordoned = (self.room[:, resources_of(instance, "cordon")] <= 0).any(axis=1) & ~self.is_drained
        self.is_open = ~self.is_drained & ~self.is_cordoned
        self.open_machines = int(self.is_open.sum())
        self.is_pinned: Array = np.asarray(instance.requirement[:, resources_of(instance, "pinned")].any(axis=1))
        self._label_resources = resources_of(instance, "requires")
        self._takers: dict[tuple[int, ...], tuple[Array, Array]] = {}  # by labels

    def totals(self) -> Iterator[Obstacle]:
        instance = self.instance
        usable = np.where(self.is_open[:, None], instance.capacity, np.minimum(instance.capacity, self.usage))
        for r in range(self.own.stop):
            needed = instance.requirement[:, r].sum()
            left = usable[~self.is_drained, r].sum()
            if needed > left:
                yield Obstacle("total", needed, left, resources=[r])

    def machines(self) -> Iterator[Obstacle]:
        """What stays on a machine whatever happens: its pinned processes, and what is held of a transient resource."""
        instance, pinned = self.instance, np.zeros_like(self.usage)
        np.add.at(pinned, instance.original[self.is_pinned], instance.requirement[self.is_pinned])
        staying = np.where(instance.transient, self.usage, pinned)
        for m, r in np.argwhere((staying > instance.capacity)[: self.hosts, self.own]).tolist():
            kind = "held" if instance.transient[r] else "pinned load"
            yield Obstacle(kind, staying[m, r], instance.capacity[m, r], machine=m, resources=[r])

    def processes(self) -> Iterator[Obstacle]:
        """Those that cannot stay, and cannot go."""
        instance, home = self.instance, self.instance.original
        cannot_stay = instance.requirement > instance.capacity[home]
        cannot_stay[:, resources_of(instance, "apart", "conflict")] = False
        known: dict[tuple, Obstacle | None] = {}
        for p in until(self._stop, np.flatnonzero(cannot_stay.any(axis=1)).tolist()):
            if self.is_pinned[p]:
                kind = "pinned to drained" if self.is_drained[home[p]] else "pinned"
                yield Obstacle(kind, process=p, machine=home[p])
                continue
            if (key := tuple(instance.requirement[p].tolist())) not in known:
                known[key] = self._why_nowhere(instance.requirement[p])
            if obstacle := known[key]:
                yield obstacle._replace(process=p, machine=home[p])

    def _why_nowhere(self, need: Array) -> Obstacle | None:
        labels = tuple(r for r in self._label_resources if need[r])
        if labels not in self._takers:
            self._takers[labels] = self._takers_of(labels)
        capacity, room = self._takers[labels]
        if labels and not len(room):
            return Obstacle("no label", resources=list(labels))
        need = need[self.own]
        if any((need <= some).all(axis=1).any() for some in (room[:_FIRST_LOOK], room)):
            return None
        is_large_enough = (need <= capacity).all(axis=1)
        if not is_large_enough.any():
            return Obstacle("too large")
        is_held = (need > room[is_large_enough]).any(axis=0)
        return Obstacle("no room", resources=np.flatnonzero(is_held).tolist())

    def _takers_of(self, labels: tuple[int, ...]) -> tuple[Array, Array]:
        """The capacity and the room of the open machines with these labels: each kind once, the roomiest first."""
        capacity = self.instance.capacity
        may_take = self.is_open & (capacity[:, list(labels)] > 0).all(axis=1)
        rows = np.hstack([capacity[may_take, self.own], self.room[may_take, self.own]])
        kinds = rows if rows.dtype == object else np.unique(rows, axis=0)  # which takes no fractions
        capacity, room = np.hsplit(kinds, 2)
        tightest_share = (room / room.max(axis=0, initial=1)).min(axis=1, initial=1)
        order = np.argsort(-tightest_share)
        return capacity[order], room[order]

    def groups(self) -> Iterator[Obstacle]:
        for r in resources_of(self.instance, "apart", "conflict"):
            need = self.instance.requirement[:, r]
            for p in np.flatnonzero(need > 1).tolist():
                yield Obstacle("together and apart", process=p, resources=[r])
            yield from (one._replace(resources=[r]) for one in self._crowding(np.flatnonzero(need)))

    def _crowding(self, members: Array) -> Iterator[Obstacle]:
        """Of processes that may not share a machine. A cordoned one may keep what it has."""
        homes = self.instance.original[members]
        machines = self.open_machines + len(set(homes[self.is_cordoned[homes]].tolist()))
        pinned_to = np.sort(homes[self.is_pinned[members]])
        if len(members) > machines:
            is_everywhere = len(set(homes.tolist())) == len(members) == self.hosts
            yield Obstacle("one on each" if is_everywhere else "crowded", len(members), machines)
        elif len(shared := pinned_to[1:][pinned_to[1:] == pinned_to[:-1]]):
            yield Obstacle("pinned twice", machine=shared[0])

    def services(self) -> Iterator[Obstacle]:
        instance, members = self.instance, Groups(self.instance.service)
        sizes = np.bincount(instance.service, minlength=instance.num_services)
        open_locations = set(instance.location[self.is_open].tolist())
        has_rules = (sizes > 1) | (instance.spread_min > np.minimum(sizes, 1))
        for s in until(self._stop, np.flatnonzero(has_rules).tolist()):
            homes, spread = instance.original[members[s]], int(instance.spread_min[s])
            kept = set(instance.location[homes[self.is_cordoned[homes]]].tolist())
            locations = len(open_locations) + len(kept - open_locations)
            yield from (one._replace(services=[s]) for one in self._crowding(members[s]))
            if spread > sizes[s]:
                yield Obstacle("few processes", spread, sizes[s], services=[s])
            elif spread > locations:
                yield Obstacle("few locations", spread, locations, services=[s])
        has_processes = sizes[instance.dependencies] > 0
        for link in instance.dependencies[has_processes[:, 0] & ~has_processes[:, 1]].tolist():
            yield Obstacle("empty service", services=link)
