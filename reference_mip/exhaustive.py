"""Depth-first search over all assignments: an exact opinion that involves no solver and no floating point."""

import math
import threading
import time
from collections.abc import Callable
from operator import add, sub

from checker.errors import UnsupportedError
from checker.instance import Cost, Instance
from reference_mip.aggregate import aggregate_bound
from reference_mip.evaluation import Evaluator
from reference_mip.results import ExactResult, conclude

MOST_ASSIGNMENTS = 10**9


def is_enumerable(instance: Instance, most: int = MOST_ASSIGNMENTS) -> bool:
    return instance.num_processes <= 64 and instance.num_machines**instance.num_processes <= most


def solve_exhaustive(
    instance: Instance, time_limit: float | None = None, *, stop: threading.Event | None = None
) -> ExactResult:
    """The optimum of a tiny instance. A branch is cut only if it is infeasible, or already costs too much."""
    if not is_enumerable(instance):
        raise UnsupportedError(
            f"{instance.num_machines}^{instance.num_processes} assignments are too many for exhaustive search "
            f"(at most {MOST_ASSIGNMENTS:,}); use the MIP"
        )
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    stopped = (stop or threading.Event()).is_set
    return search_all(Evaluator(instance), lambda: time.monotonic() > deadline or stopped())


def search_all(rules: Evaluator, halted: Callable[[], bool] = lambda: False) -> ExactResult:
    search = _Search(rules, halted)
    finished = search.extend(0, 0)
    best, cost = search.best or (None, None)
    proven = cost.total if cost else None
    return conclude(best, cost, proven if finished else aggregate_bound(rules.instance), certified=True)


class _Search:
    def __init__(self, rules: Evaluator, halted: Callable[[], bool]) -> None:
        self.rules, self.halted = rules, halted
        self.order = sorted(range(len(rules.home)), key=lambda p: -sum(rules.need[p]))
        self.machine = list(rules.home)
        self.usage = [[0] * len(rules.weight) for _ in rules.room]
        self.room = list(rules.room)
        self.hosted: list[set[int]] = [set() for _ in rules.room]
        self.best: tuple[list[int], Cost] | None = None
        self._offer()

    def extend(self, depth: int, spent: int) -> bool:
        """Try every machine for the next process. `spent` is load and move cost so far, which can only grow."""
        if self.best and spent >= self.best[1].total:
            return True
        if depth == len(self.order):
            self._offer()
            return True
        rules, p = self.rules, self.order[depth]
        for m, hosted in enumerate(self.hosted):
            usage, room = self.usage[m], self.room[m]
            left = list(map(sub, room, rules.takes(p, m)))
            if rules.rivals[p] in hosted or min(left, default=0) < 0:
                continue
            self.machine[p], self.usage[m], self.room[m] = m, list(map(add, usage, rules.need[p])), left
            step = (
                rules.load(m, self.usage[m])
                - rules.load(m, usage)
                + rules.leaving_cost(p, m)
                + rules.distance_cost(p, m)
            )
            hosted.add(rules.rivals[p])
            if self.halted() or not self.extend(depth + 1, spent + step):
                return False
            hosted.remove(rules.rivals[p])
            self.usage[m], self.room[m] = usage, room
        return True

    def _offer(self) -> None:
        cost = self.rules.cost(self.machine) if self.rules.services_hold(self.machine) else None
        if cost and (self.best is None or cost.total < self.best[1].total):
            self.best = list(self.machine), cost
