"""Each machine's *level*: how full it would be if processes could be split, and the use were as even as it may be.

That is the lexicographic min-max, found by the decomposition algorithm of Fujishige (1980). It spreads the demand
evenly, and where a maximum flow shows that this cannot be done, it splits the cluster at the minimum cut.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from checker.clusters.model.flow import Network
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


class Demand(NamedTuple):
    """Of one resource, by a class of processes."""

    amount: int
    places: list[set[int]]  # the pools that may take it: in one set, or in one for each location
    most: int  # in one place

    def within(self, pools: set[int]) -> "Demand":
        """What those pools have no place for is left out."""
        places = [place & pools for place in self.places if not place.isdisjoint(pools)]
        return Demand(min(self.amount, self.most * len(places)), places, self.most)


def even_use(supply: Supply, demands: list[Demand]) -> Array:
    """[machine]: its use at its level, times FULL."""
    use = FULL * supply.pinned
    scaled = [Demand(FULL * one.amount, one.places, FULL * one.most) for one in demands]
    parts = [(scaled, set(supply.pool.tolist()))]
    while parts:
        demands, pools = parts.pop()
        demands = [one.within(pools) for one in demands if one.amount]
        machines, part = supply.within(pools)
        taken = part.taken(_common_level(part, sum(one.amount for one in demands)))
        room: dict[int, int] = defaultdict(int)
        for pool, amount in zip(part.pool.tolist(), taken.tolist(), strict=True):
            room[pool] += amount
        crowded = _crowded_nodes(demands, room)
        full = pools & crowded
        if full and full != pools:
            inside, outside = _split(demands, crowded)
            parts += [(inside, full), (outside, pools - full)]
        else:
            use[machines] += taken
    return np.asarray(use)


def _common_level(supply: Supply, demand: int) -> int:
    """The least at which the machines take the demand; or FULL."""
    return bisect_left(range(FULL), True, key=lambda level: supply.taken(level).sum() >= demand)


def _crowded_nodes(demands: list[Demand], room: dict[int, int]) -> set[Hashable]:
    """The demands that do not fit, with their places and pools. A pool's node is its number."""
    network = Network(room)
    for d, demand in enumerate(demands):
        for k, place in enumerate(demand.places):
            network.connect(("demand", d), ("place", d, k), demand.most)
            for pool in place:
                network.connect(("place", d, k), pool, demand.amount + 1)  # which is never the limit
    return network.minimum_cut({("demand", d): demand.amount for d, demand in enumerate(demands)})


def _split(demands: list[Demand], crowded: set[Hashable]) -> tuple[list[Demand], list[Demand]]:
    """For the full pools, and for the others. A crowded demand leaves the most that it may in each other place."""
    inside = []
    outside = []
    for d, demand in enumerate(demands):
        if ("demand", d) not in crowded:
            outside.append(demand)
            continue
        full = [place for k, place in enumerate(demand.places) if ("place", d, k) in crowded]
        others = [place for k, place in enumerate(demand.places) if ("place", d, k) not in crowded]
        inside.append(Demand(demand.amount - demand.most * len(others), full, demand.most))
        outside += [Demand(demand.most, [place], demand.most) for place in others]
    return inside, outside
