"""Where no solution is known: a greedy repair."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from checker import Instance, check
from checker.clusters.cluster import EVENING, as_tables
from checker.instance import Array
from mrp_jit.stopping import until
from mrp_suite.ordering.traffic import Traffic, Units, processes_by

_WINDOW = 512  # hosts that are compared for one process
_AMPLE = 2  # times what the displaced processes need


def displaced(instance: Instance, solution: Array) -> Array:
    """[row]: whether it is on a machine that could not hold it even alone, such as a drained one."""
    tables = as_tables(instance)
    listed = tables.listed
    return np.asarray((listed.requirement > listed.capacity[tables.by_row(solution)]).any(axis=1))


def place_what_fits(instance: Instance, solution: Array, stop: Callable[[], bool] = lambda: False) -> Array:
    """Move the displaced processes, and then relieve conflicts and overfull machines.

    Where room is ample, they are spread over the emptiest hosts. If that leaves a violation, they are packed by best
    fit, the smallest first: below the safety lines if that will do, and else wherever most of them fit. No move adds a
    violation. After `stop()`, only a few more are made.
    """
    ways = [{"packs": False}] if _has_ample_room(instance, solution) else []
    ways.append({"packs": True})
    if (instance.safety_capacity < instance.capacity).any():
        ways.append({"packs": True, "heeds_safety": False})
    tried = []
    for way in ways:
        tried.append(_Placer(instance, solution, **way).run(stop))
        if check(instance, tried[-1]).feasible:
            return tried[-1]
        if stop():
            break
    return min(reversed(tried), key=lambda placed: displaced(instance, placed).sum())


def _has_ample_room(instance: Instance, solution: Array) -> bool:
    tables = as_tables(instance)
    listed, own = tables.listed, slice(tables.num_own_resources)
    is_displaced = displaced(instance, solution)
    is_usable = np.arange(listed.num_machines) < tables.num_hosts
    is_usable[tables.by_row(solution)[is_displaced]] = False
    room = listed.capacity[is_usable, own].sum(axis=0) - listed.requirement[~is_displaced, own].sum(axis=0)
    return bool((_AMPLE * listed.requirement[is_displaced, own].sum(axis=0) <= room).all())


class _Placer:
    def __init__(self, instance: Instance, solution: Array, packs: bool, heeds_safety: bool = True) -> None:
        self._instance = instance
        self._packs = packs
        self._units = units = Units(instance)
        self._listed = listed = units.instance
        self.traffic = traffic = Traffic(units, as_tables(instance).by_row(solution))
        traffic.free = np.asfortranarray(traffic.free)  # as it is read by resource
        self._is_displaced = displaced(instance, solution)
        self._residents = processes_by(np.where(self._is_displaced, -1, traffic.machine))
        self._largest = np.maximum(listed.capacity.max(axis=0), 1).astype(float)
        # The copies that the goal `even` makes of a resource add nothing to a size.
        self._largest[[as_tables(listed).policy(r)[0] in EVENING for r in range(listed.num_resources)]] = np.inf
        self._margin = (listed.capacity - listed.safety_capacity) * heeds_safety
        self._windows = itertools.cycle(range(0, units.hosts, _WINDOW))

    def run(self, stop: Callable[[], bool]) -> Array:
        for u in until(stop, self._movers()):
            self._move(u)
        return as_tables(self._instance).from_rows(self.traffic.machine)

    def _movers(self) -> Iterator[int]:
        """Each is chosen once the one before it has been moved, or has found no host."""
        smallest_first = self._by_size(np.flatnonzero(self._is_displaced))
        yield from smallest_first if self._packs else reversed(smallest_first)
        for m in self._violating_hosts():
            yield from self._leavers_of(m)

    def _by_size(self, rows: Array) -> list[int]:
        """Those that can move on their own, the smallest first."""
        units = self._units
        ordered = rows[np.argsort((units.need[rows] / self._largest).sum(axis=1), kind="stable")]
        return [u for u in ordered.tolist() if units.rows[u] and u not in units.partners]

    def _violating_hosts(self) -> list[int]:
        traffic = self.traffic
        overfull = np.flatnonzero((traffic.free[:, ~self._listed.transient] < 0).any(axis=1)).tolist()
        with_conflict = [m for (_, m), count in traffic.present.items() if count > 1]
        return [m for m in sorted({*overfull, *with_conflict}) if m < self._units.hosts]

    def _leavers_of(self, m: int) -> Iterator[int]:
        """A process whose leaving is enough goes first, the smallest such; or else the largest that helps."""
        traffic, units = self.traffic, self._units
        residents = self._by_size(self._residents(m))
        for u in residents:
            if any(traffic.present[s, m] > 1 for s in units.services[u]):
                yield u
        residents = [u for u in residents if traffic.machine[u] == m]
        while (lack := np.maximum(-traffic.free[m], 0) * ~self._listed.transient).any():
            need = units.need[residents]
            helping = np.flatnonzero((need[:, lack > 0] > 0).any(axis=1))
            if not len(helping):
                return
            enough = np.flatnonzero((need >= lack).all(axis=1))
            yield residents.pop(enough[0] if len(enough) else helping[-1])

    def _move(self, u: int) -> None:
        """To the best host of a window, if any will do."""
        traffic, first = self.traffic, next(self._windows)
        for window in (range(first, min(first + _WINDOW, self._units.hosts)), range(self._units.hosts)):
            for m in self._ranked(u, traffic.hosts_for(u, window)[:_WINDOW]):
                if traffic.keeps_rules(u, m):
                    self._carry_out(u, m)
                    return

    def _ranked(self, u: int, hosts: Array) -> list[int]:
        """Those that stay below their safety lines first. Of those the fullest; or else the nearest and emptiest."""
        listed, need = self._listed, self._units.need[u]
        used = np.flatnonzero(need)
        left = self.traffic.free[hosts[:, None], used] - need[used]
        is_unsafe = (left < self._margin[hosts[:, None], used]).any(axis=1)
        if self._packs:
            return list(hosts[np.lexsort([(left / self._largest[used]).sum(axis=1), is_unsafe])].tolist())
        is_own = used < as_tables(listed).num_own_resources
        least_room = (left / listed.capacity[hosts[:, None], used])[:, is_own].min(axis=1, initial=1)
        distance = listed.compact_move_cost[listed.original[u], hosts]
        return list(hosts[np.lexsort([-least_room, distance, is_unsafe])].tolist())

    def _carry_out(self, u: int, m: int) -> None:
        self.traffic.carry_out({u: m})
        self.traffic.machine[self._units.rows[u]] = m
