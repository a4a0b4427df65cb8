"""Each machine's *level*: how full it would be if processes could be split, and the use were as even as it may be.

That is the lexicographic min-max, found by the decomposition algorithm of Fujishige (1980). It spreads the demand
evenly, and where a maximum flow shows that this cannot be done, it splits the cluster at the minimum cut.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from checker.schema.integers import Array

FULL = 10**9  # the level of a full machine, so that levels are whole numbers


class Supply(NamedTuple):
    """Of one resource, by machine. The amounts are Python integers, as their products pass 64 bits."""

    capacity: Array
    pinned: Array  # what stays there whatever happens
    most: Array  # that it can take beside that
    pool: Array  # the machines of a pool may take the same processes

    def taken(self, level: int) -> Array:
        """What each takes beside its pinned processes, times FULL."""
        return np.asarray(np.minimum(np.maximum(level * self.capacity - FULL * self.pinned, 0), FULL * self.most))

    def within(self, pools: set[int]) -> tuple[Array, "Supply"]:
        machines = np.flatnonzero(np.isin(self.pool, list(pools)))
        return machines, Supply(*(field[machines] for field in self))


def even_use(supply: Supply, demand: list[int], pools_of: list[set[int]]) -> Array:
    """[machine]: its use at its level, times FULL. `demand` and `pools_of` are by class of processes."""
    use = FULL * supply.pinned
    parts = [({c for c, amount in enumerate(demand) if amount}, set(supply.pool.tolist()))]
    while parts:
        classes, pools = parts.pop()
        unplaced = {c: FULL * demand[c] for c in sorted(classes) if pools_of[c] & pools}
        machines, part = supply.within(pools)
        taken = part.taken(_common_level(part, sum(unplaced.values())))
        room: dict[int, int] = defaultdict(int)
        for pool, amount in zip(part.pool.tolist(), taken.tolist(), strict=True):
            room[pool] += amount
        crowded, full = _Flow(unplaced, room, {c: sorted(pools_of[c] & pools) for c in unplaced}).minimum_cut()
        if full and full != pools:
            parts += [(crowded, full), (classes - crowded, pools - full)]
        else:
            use[machines] += taken
    return np.asarray(use)


def _common_level(supply: Supply, demand: int) -> int:
    """The least at which the machines take the demand; or FULL."""
    return bisect_left(range(FULL), True, key=lambda level: supply.taken(level).sum() >= demand)


class _Flow:
    """A maximum flow from classes of processes to pools of machines, by shortest augmenting paths."""

    def __init__(self, unplaced: dict[int, int], room: dict[int, int], pools_of: dict[int, list[int]]) -> None:
        self._unplaced, self._room, self._pools_of = unplaced, room, pools_of
        self._placed: dict[int, dict[int, int]] = defaultdict(dict)  # by pool, and then by class

    def minimum_cut(self) -> tuple[set[int], set[int]]:
        """The classes that do not fit into their pools, and those pools. Both are empty if all fits."""
        crowded: set[int] = set()
        full: set[int] = set()
        for start in self._unplaced:
            while self._unplaced[start]:
                open_pool, class_before, pool_before = self._search(start)
                if open_pool is None:
                    crowded.update(pool_before)
                    full.update(class_before)
                    break
                self._augment(start, open_pool, class_before, pool_before)
        return crowded, full

    def _search(self, start: int) -> tuple[int | None, dict[int, int], dict[int, int]]:
        """The nearest pool with room, if any; and what comes before each pool and each class on the way."""
        class_before: dict[int, int] = {}
        pool_before = {start: -1}
        queue = deque([start])
        while queue:
            c = queue.popleft()
            for pool in [pool for pool in self._pools_of[c] if pool not in class_before]:
                class_before[pool] = c
                if self._room[pool]:
                    return pool, class_before, pool_before
                for other, amount in self._placed[pool].items():
                    if amount and other not in pool_before:
                        pool_before[other] = pool
                        queue.append(other)
        return None, class_before, pool_before

    def _augment(self, start: int, end: int, class_before: dict[int, int], pool_before: dict[int, int]) -> None:
        arrivals, departures = [(end, class_before[end])], []
        while (c := arrivals[-1][1]) != start:
            departures.append((pool_before[c], c))
            arrivals.append((pool_before[c], class_before[pool_before[c]]))
        amount = min(self._unplaced[start], self._room[end], *(self._placed[pool][c] for pool, c in departures))
        self._unplaced[start] -= amount
        self._room[end] -= amount
        for pool, c in arrivals:
            self._placed[pool][c] = self._placed[pool].get(c, 0) + amount
        for pool, c in departures:
            self._placed[pool][c] -= amount
