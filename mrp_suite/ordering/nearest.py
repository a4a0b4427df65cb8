"""Where no solution is known: a greedy repair, by best fit."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from checker import Instance
from checker.instance import Array
from mrp_suite.ordering.traffic import Traffic, Units, processes_by
from reference_mip.stopping import until

_WINDOW = 512  # hosts that are compared for one process


def displaced(instance: Instance, solution: Array) -> Array:
    """[row]: whether it is on a machine that could not hold it even alone, such as a drained one."""
    listed = instance.listed
    return np.asarray((listed.requirement > listed.capacity[instance.by_row(solution)]).any(axis=1))


def place_what_fits(instance: Instance, solution: Array, stop: Callable[[], bool] = lambda: False) -> Array:
    """Move the displaced processes, the smallest first, and then relieve conflicts and overfull machines.

    No move adds a violation. After `stop()`, only a few more are made.
    """
    placer = _Placer(instance, solution)
    for u in until(stop, placer.movers()):
        placer.move(u)
    return instance.by_process(placer.traffic.machine)


class _Placer:
    def __init__(self, instance: Instance, solution: Array) -> None:
        self._units = units = Units(instance)
        self._listed = listed = units.instance
        self.traffic = traffic = Traffic(units, instance.by_row(solution))
        traffic.free = np.asfortranarray(traffic.free)  # as it is read by resource
        self._is_displaced = displaced(instance, solution)
        self._residents = processes_by(np.where(self._is_displaced, -1, traffic.machine))
        self._largest = np.maximum(listed.capacity.max(axis=0), 1)
        self._margin = listed.capacity - listed.safety_capacity
        self._windows = itertools.cycle(range(0, units.hosts, _WINDOW))

    def movers(self) -> Iterator[int]:
        """Each is chosen once the one before it has been moved, or has found no host."""
        yield from self._by_size(np.flatnonzero(self._is_displaced))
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

    def move(self, u: int) -> None:
        """To the fullest host that stays below its safety line, or else the fullest; within a window if it can."""
        traffic, need, first = self.traffic, self._units.need[u], next(self._windows)
        used = np.flatnonzero(need)
        for window in (range(first, min(first + _WINDOW, self._units.hosts)), range(self._units.hosts)):
            hosts = traffic.hosts_for(u, window)[:_WINDOW]
            left = traffic.free[hosts[:, None], used] - need[used]
            is_unsafe = (left < self._margin[hosts[:, None], used]).any(axis=1)
            for m in hosts[np.lexsort([(left / self._largest[used]).sum(axis=1), is_unsafe])].tolist():
                if not traffic.has_conflict(u, m) and not traffic.offenders({u: m}):
                    self._carry_out(u, m)
                    return

    def _carry_out(self, u: int, m: int) -> None:
        traffic = self.traffic
        traffic.occupy(u, m)
        traffic.arrive(u, m)
        traffic.machine[self._units.rows[u]] = m
