"""Tiny uneven clusters, and what "even" means for them, by enumeration and in the tables' own terms.

`python -m tests.uneven N` counts the misses in N clusters.
"""

import itertools
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np

from checker import check, cluster_of

RESOURCES = ("cpu", "memory", "disk")
NEAR = 0.03 + 1e-9  # the default tolerance, and 2 points


class Tiny(NamedTuple):
    capacity: np.ndarray  # [machine, resource]
    zone: np.ndarray
    state: np.ndarray
    has_label: np.ndarray
    need: np.ndarray  # [process, resource]
    home: np.ndarray
    pinned: np.ndarray
    needs_label: np.ndarray
    replicas: int  # the first processes are of one service
    spread: int

    def tables(self):
        machines = [
            {"machine": f"h{m}", "location": f"z{self.zone[m]}", "state": str(self.state[m])}
            | {"labels": "ssd" * int(self.has_label[m])}
            | dict(zip(RESOURCES, capacity.tolist(), strict=False))
            for m, capacity in enumerate(self.capacity)
        ]
        processes = [
            {"process": f"p{p}", "machine": f"h{self.home[p]}", "service": "db" * int(p < self.replicas)}
            | {"pinned": "yes" * int(self.pinned[p]), "requires": "ssd" * int(self.needs_label[p])}
            | dict(zip(RESOURCES, need.tolist(), strict=False))
            for p, need in enumerate(self.need)
        ]
        services = [{"service": "db", "spread": self.spread}] if self.replicas else []
        return machines, processes, services, {"goal": "even"}

    def cluster(self):
        return cluster_of(*self.tables())

    def shares(self, plans):
        """[plan, machine, resource]."""
        return usage_of(plans, self.need, len(self.capacity)) / self.capacity

    def fullest(self, plan):
        return self.shares(np.array([plan])).max()

    def plans(self):
        """All that the tables allow."""
        plans = np.array(list(itertools.product(*map(self._hosts_of, range(len(self.home))))), int)
        plans = plans.reshape(-1, len(self.home))
        is_allowed = (self.shares(plans) <= 1).all(axis=(1, 2))
        if self.replicas:
            replicas = plans[:, : self.replicas]
            is_allowed &= _distinct(replicas) == self.replicas
            is_allowed &= _distinct(self.zone[replicas]) >= self.spread
        return plans[is_allowed]

    def _hosts_of(self, p):
        is_home = np.arange(len(self.state)) == self.home[p]
        may_arrive = (self.state != "cordon") & ~self.pinned[p]
        may_be = (self.state != "drain") & (self.has_label | ~self.needs_label[p])
        return np.flatnonzero((is_home | may_arrive) & may_be)


def usage_of(plans, need, machines):
    return np.stack([(plans == m) @ need for m in range(machines)], axis=1)


def _distinct(rows):
    return 1 + (np.diff(np.sort(rows, axis=1), axis=1) > 0).sum(axis=1)


def costs_of(cluster, plans):
    """The checker's totals, for many plans at once."""
    usage = usage_of(plans, cluster.requirement, cluster.num_machines)
    costs = (np.maximum(usage - cluster.safety_capacity, 0) @ cluster.load_weight).sum(axis=1)
    free = cluster.capacity - usage
    for first, second, target, weight in cluster.balance.tolist():
        costs += weight * np.maximum(target * free[:, :, first] - free[:, :, second], 0).sum(axis=1)
    return costs + cluster.process_move_weight * ((plans != cluster.original) @ cluster.process_move_cost)


def tiny(seed):
    """Resources of unlike tightness, mixed sizes, a spread over unequal zones, labels, pins, cordons and drains."""
    rng = np.random.default_rng(seed)
    while not len((drawn := _draw(rng)).plans()):
        pass
    return drawn


def _draw(rng):
    machines = rng.choice([3, 4, 4])
    processes = rng.integers(6, 9)
    resources = rng.integers(1, 4)
    sizes = rng.choice([(1, 1, 1), (1, 1, 2), (1, 2, 4), (1, 2, 8)])
    usual = rng.choice([16, 100, 256, 1000, 262_144], resources)
    capacity = rng.choice(sizes, (machines, rng.choice([1, resources]))) * usual
    weight = rng.lognormal(0, rng.choice([0.2, 0.6, 1.0]), (processes, resources))
    demand = rng.uniform(0.1, 0.75, resources) * capacity.sum(axis=0)
    need = np.ceil(demand * weight / weight.sum(axis=0)).astype(int)

    replicas = rng.choice([0, 0, 2, 3])
    home = np.zeros(processes, int)
    room = capacity.copy()
    for p in range(processes):
        fits = (need[p] <= room).all(axis=1)
        fits[home[:p][: replicas * (p < replicas)]] = False
        home[p] = rng.choice(np.flatnonzero(fits)) if fits.any() else rng.integers(machines)
        room[home[p]] -= need[p]

    state = np.full(machines, "", "U6")
    state[rng.integers(machines)] = rng.choice(["", "", "cordon", "drain"])
    has_label = rng.random(machines) < rng.choice([0, 0, 0.5])
    return Tiny(
        capacity=capacity,
        zone=np.minimum(np.arange(machines), rng.integers(1, 3)),
        state=state,
        has_label=has_label,
        need=need,
        home=home,
        pinned=rng.random(processes) < rng.choice([0, 0.2]),
        needs_label=has_label[home] & (rng.random(processes) < 0.6),
        replicas=replicas,
        spread=int(rng.integers(1, replicas + 1)) if replicas else 0,
    )


def cheapest(seed):
    """A cluster, all its plans, and those of the least cost."""
    drawn = tiny(seed)
    plans = drawn.plans()
    costs = costs_of(drawn.cluster(), plans)
    return drawn, plans, plans[costs == costs.min()]


def misses(seeds):
    """In how many clusters a cheapest plan is not what its user means."""
    counts = Counter({"fuller than before": 0, "too full": 0, "left again": 0})
    for drawn, plans, best in map(cheapest, seeds):
        fullest = drawn.shares(best).max()
        is_forced = not (plans == drawn.home).all(axis=1).any()
        counts["fuller than before"] += bool(not is_forced and fullest > drawn.fullest(drawn.home))
        counts["too full"] += bool(fullest > drawn.shares(plans).max(axis=(1, 2)).min() + NEAR)
        later = drawn._replace(home=best[0])
        cluster = later.cluster()
        counts["left again"] += bool(costs_of(cluster, later.plans()).min() < check(cluster, later.home).cost.total)
    return counts


if __name__ == "__main__":
    print(dict(misses(range(int(sys.argv[1])))))  # noqa: T201
