"""Depth-first search over all assignments: an exact opinion that involves no solver and no floating point.

A branch is cut only if it is infeasible, or already costs as much as the incumbent.
"""

from operator import add, sub

from checker.errors import UnsupportedError
from checker.instance import Instance
from mrp_jit.stopping import Stop
from reference_mip.search_state import LowerBound, SearchState

MAX_ASSIGNMENTS = 10**9
_MAX_PROCESSES = 64


def is_enumerable(instance: Instance, max_assignments: int = MAX_ASSIGNMENTS) -> bool:
    return instance.num_processes <= _MAX_PROCESSES and instance.num_machines**instance.num_processes <= max_assignments


def search_exhaustively(state: SearchState, stop: Stop) -> None:
    instance = state.instance
    if not is_enumerable(instance):
        cause = f"{instance.num_machines}^{instance.num_processes} assignments are too many for exhaustive search"
        raise UnsupportedError(f"{cause} (at most {MAX_ASSIGNMENTS:,}); use the MIP")
    state.start_from()
    if _Enumeration(state, stop).extend(depth=0, spent=0):
        state.offer_bound(LowerBound(state.upper_bound, "exhaustive"))


class _Enumeration:
    def __init__(self, state: SearchState, stop: Stop) -> None:
        self._state, self._stop = state, stop
        self._evaluator = evaluator = state.evaluator
        self._upper_bound = state.upper_bound
        self._order = sorted(range(len(evaluator.home)), key=lambda p: -sum(evaluator.need[p]))
        self._machine = list(evaluator.home)
        self._usage = [[0] * len(evaluator.weight) for _ in evaluator.room]
        self._room = list(evaluator.room)
        self._hosted: list[set[int]] = [set() for _ in evaluator.room]  # each machine's conflict groups

    def extend(self, depth: int, spent: int) -> bool:
        """Try every machine for the next process; False if stopped. `spent` is load and move cost, which only grow."""
        evaluator = self._evaluator
        if spent >= self._upper_bound:
            return True
        if depth == len(self._order):
            balance_cost = sum(evaluator.balance(m, usage) for m, usage in enumerate(self._usage))
            if spent + balance_cost < self._upper_bound:
                self._offer()
            return True
        p = self._order[depth]
        for m, hosted in enumerate(self._hosted):
            usage, room = self._usage[m], self._room[m]
            left = list(map(sub, room, evaluator.takes(p, m)))
            if evaluator.conflict_group[p] in hosted or min(left, default=0) < 0:
                continue
            self._machine[p] = m
            self._usage[m], self._room[m] = list(map(add, usage, evaluator.need[p])), left
            added_load = evaluator.load(m, self._usage[m]) - evaluator.load(m, usage)
            move_cost = evaluator.leaving_cost(p, m) + evaluator.distance_cost(p, m)
            hosted.add(evaluator.conflict_group[p])
            if self._stop() or not self.extend(depth + 1, spent + added_load + move_cost):
                return False
            hosted.remove(evaluator.conflict_group[p])
            self._usage[m], self._room[m] = usage, room
        return True

    def _offer(self) -> None:
        cost = self._evaluator.cost(self._machine) if self._evaluator.services_hold(self._machine) else None
        if cost and cost.total < self._upper_bound:
            self._upper_bound = cost.total
            self._state.offer(self._machine)
