"""What decides a tiny instance's optimum, found by solving it again with one rule dropped."""

import dataclasses
import heapq
from itertools import combinations

import numpy as np

from checker import Instance
from mrp_jit.stopping import stop_after
from reference_mip.evaluation import Evaluator
from reference_mip.exhaustive import search_exhaustively
from reference_mip.search_state import Incumbent, SearchState

CONSTRAINTS = ("capacity", "transient", "conflict", "spread", "dependency")


def optimum(evaluator: Evaluator) -> Incumbent:
    """Under this evaluator's rules, by which the original is feasible."""
    state = SearchState(evaluator.instance)
    state.evaluator = evaluator
    search_exhaustively(state, stop_after(None, None))
    assert state.incumbent
    return state.incumbent


def hinders(instance: Instance, constraint: str) -> bool:
    """Whether the optimum without this constraint breaks it. One search, but a tie may mislead it."""
    relaxed = optimum(without_constraint(instance, constraint)).assignment
    return Evaluator(instance).cost(relaxed.tolist()) is None


def is_reachable(instance: Instance, cost: int) -> bool:
    """Whether feasible shifts and swaps lead from the original to this cost. If not, SMaRT cannot get there."""
    evaluator = Evaluator(instance)
    queue, seen = [(0, tuple(evaluator.home))], {tuple(evaluator.home)}
    while queue:
        here = heapq.heappop(queue)[1]
        if (own := evaluator.cost(here)) and own.total <= cost:
            return True
        shifts = [{p: m} for p in range(len(here)) for m in range(instance.num_machines)]
        for move in shifts + [{p: here[q], q: here[p]} for p, q in combinations(range(len(here)), 2)]:
            there = tuple(move.get(p, m) for p, m in enumerate(here))
            if there not in seen:
                seen.add(there)
                if found := evaluator.cost(there):
                    heapq.heappush(queue, (found.total, there))
    return False


def without_constraint(instance: Instance, kind: str) -> Evaluator:
    if kind == "transient":
        return Evaluator(dataclasses.replace(instance, transient=np.zeros_like(instance.transient)))
    evaluator = Evaluator(instance)
    if kind == "capacity":  # a transient resource keeps its own, stricter rule
        evaluator.room = np.where(instance.transient, evaluator.room, 2**62).tolist()
    elif kind == "conflict":
        evaluator.conflict_group = list(range(instance.num_processes))
    elif kind == "spread":
        evaluator.spread_min = [0] * instance.num_services
    else:
        evaluator.dependencies = []
    return evaluator
