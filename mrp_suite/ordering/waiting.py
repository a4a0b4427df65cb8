"""The moves that are still to be made, and what each waits for."""

from collections import defaultdict

import numpy as np
from numpy.random import Generator

from checker.instance import Array
from mrp_suite.ordering.traffic import Traffic


class Waiting:
    def __init__(self, traffic: Traffic, destination: Array, rng: Generator) -> None:
        self.traffic, self.destination, self.rng = traffic, destination, rng
        self.units: set[int] = set()
        self.entering: dict[int, set[int]] = defaultdict(set)  # by machine
        self.leaving: dict[int, set[int]] = defaultdict(set)
        self.incoming = np.zeros_like(traffic.free)  # [machine, resource]
        self._of_service: dict[int, set[int]] = defaultdict(set)
        self._stack: list[int] = []  # also has some that have arrived since
        for u in rng.permutation(np.flatnonzero(destination != traffic.machine)).tolist():
            if traffic.units.rows[u]:
                self.add(u)

    def add(self, u: int) -> None:
        self._stack.append(u)
        self.incoming[self.destination[u]] += self.traffic.units.need_on(u, self.destination[u])
        for members in self._sets(u):
            members.add(u)

    def remove(self, u: int) -> None:
        self.incoming[self.destination[u]] -= self.traffic.units.need_on(u, self.destination[u])
        for members in self._sets(u):
            members.remove(u)

    def some(self, count: int) -> list[int]:
        while self._stack[-1] not in self.units:
            self._stack.pop()
        return [u for u in self._stack[-count:] if u in self.units]

    def cycle_from(self, u: int) -> list[int]:
        """Each waits for the next, and the last for the first. Or a single one that waits for no other."""
        path: dict[int, int] = {}
        while u not in path:
            path[u] = len(path)
            if not (awaited := self._awaited(u)):
                return [u]
            u = awaited[self.rng.integers(len(awaited))]
        return list(path)[path[u] :]

    def rivals(self, u: int) -> list[int]:
        """Those that are to leave its destination, and share a service with it."""
        services = self.traffic.units.services
        return [v for v in self.leaving[self.destination[u]] if not set(services[u]).isdisjoint(services[v])]

    def _awaited(self, u: int) -> list[int]:
        traffic, units, m = self.traffic, self.traffic.units, self.destination[u]
        leavers = list(self.leaving[m])
        if traffic.has_conflict(u, m):
            return self.rivals(u)
        if (lack := traffic.lack(u, m)).any():
            return [v for v in leavers if units.need_on(v, m)[lack > 0].any()]
        return [v for s in units.related(u) for v in self._of_service[s] if v != u]

    def _sets(self, u: int) -> list[set[int]]:
        of_services = [self._of_service[s] for s in set(self.traffic.units.services[u])]
        return [self.units, self.entering[self.destination[u]], self.leaving[self.traffic.machine[u]], *of_services]
