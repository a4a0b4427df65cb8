"""What decides a tiny instance's optimum, found by solving it again with one rule dropped."""

import dataclasses
import heapq
from itertools import combinations

from checker import Cost, Instance
from reference_mip.evaluation import Evaluator
from reference_mip.exhaustive import search_all

CONSTRAINTS = ("capacity", "transient", "conflict", "spread", "dependency")


def optimum(rules: Evaluator) -> Cost:
    cost = search_all(rules).cost
    assert cost, "the original is feasible"
    return cost


def hinders(instance: Instance, constraint: str) -> bool:
    """Whether the optimum without this constraint breaks it. One search, but a tie may mislead it."""
    relaxed = search_all(_without(instance, constraint)).assignment
    return relaxed is not None and Evaluator(instance).cost(relaxed.tolist()) is None


def deciding_constraints(instance: Instance) -> list[str]:
    """The constraints without which the optimum is lower."""
    best = optimum(Evaluator(instance)).total
    return [kind for kind in CONSTRAINTS if optimum(_without(instance, kind)).total < best]


def deciding_terms(instance: Instance) -> list[str]:
    """The cost terms without which another assignment beats the optimal one."""
    best = optimum(Evaluator(instance))
    zeroed: dict[str, dict[str, object]] = {
        "load": {"load_weight": 0 * instance.load_weight},
        "balance": {"balance": []},
        **{term: {f"{term}_weight": 0} for term in Cost._fields[2:]},
    }
    return [
        term
        for term, change in zeroed.items()
        if optimum(Evaluator(dataclasses.replace(instance, **change))).total < best.total - getattr(best, term)  # type: ignore[arg-type]
    ]


def is_reachable(instance: Instance, cost: int) -> bool:
    """Whether feasible shifts and swaps lead from the original to this cost. If not, SMaRT cannot get there."""
    rules = Evaluator(instance)
    queue, seen = [(0, tuple(rules.home))], {tuple(rules.home)}
    while queue:
        here = heapq.heappop(queue)[1]
        if (own := rules.cost(here)) and own.total <= cost:
            return True
        shifts = [{p: m} for p in range(len(here)) for m in range(instance.num_machines)]
        for move in shifts + [{p: here[q], q: here[p]} for p, q in combinations(range(len(here)), 2)]:
            there = tuple(move.get(p, m) for p, m in enumerate(here))
            if there not in seen:
                seen.add(there)
                if found := rules.cost(there):
                    heapq.heappush(queue, (found.total, there))
    return False


def _without(instance: Instance, kind: str) -> Evaluator:
    if kind == "transient":
        return Evaluator(dataclasses.replace(instance, transient=0 * instance.transient))
    rules = Evaluator(instance)
    if kind == "capacity":  # a transient resource keeps its own, stricter rule
        rules.room = [
            [room if held else 2**62 for room, held in zip(row, rules.transient, strict=True)] for row in rules.room
        ]
    elif kind == "conflict":
        rules.rivals = list(range(instance.num_processes))
    elif kind == "spread":
        rules.spread_min = [0] * instance.num_services
    else:
        rules.dependencies = []
    return rules
