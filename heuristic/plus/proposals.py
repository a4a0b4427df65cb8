"""The eight kinds of move that smart-plus proposes."""

from typing import Any

import numpy as np

from heuristic.jit import inlined
from heuristic.moves import move_cost
from heuristic.plus.draws import Draws, pick, pick_in, scaled, threshold
from heuristic.plus.guide import Guide, exchange, next_on, row
from heuristic.plus.trial import dependency_price, may_go, stay_price
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State, runs_on

SHIFT, SWAP_SIMILAR, SWAP_ANY, SWAP_HOME, SWAP_SIBLING, PUSH, PUSH_HOME, PUSH_SWAP = range(8)
_TRIES = 12  # partners that a simple move tries for one process


@inlined
def _partner(problem: Problem, state: State, guide: Guide, draws: Draws, kind: int, p: int, random: np.uint64) -> Any:
    if kind == SWAP_SIMILAR:
        place = draws.rank[p] + scaled(random, 2 * (16 + len(draws.rank) // 16)) - 16 - len(draws.rank) // 16
        return np.int64(draws.by_size[place]) if 0 <= place < len(draws.rank) else p
    if kind == SWAP_ANY:
        return pick(draws.processes, random)
    if kind == SWAP_SIBLING:
        return pick_in(draws.by_service, draws.service_starts, problem.service[p], random)
    return next_on(guide, problem.home[p])


@inlined
def find_simple(
    problem: Problem, state: State, guide: Guide, draws: Draws, kind: int, p: int
) -> tuple[int, int, float]:
    """The first of a few shifts or swaps of p that passes its threshold: (machine, partner or -1, margin left)."""
    source, nobody = state.machine[p], len(guide.need) - 1
    leaving, refund = row(problem, p, source), guide.paid[p] + stay_price(problem, guide, p, source)
    for attempt in range(_TRIES):
        random = bits(draws.rng)
        if kind == SHIFT:
            q, target = -1, problem.home[p] if attempt == 0 else pick(draws.machines, random)
            comes = goes = nobody
            other_refund = 0.0
        else:
            q = _partner(problem, state, guide, draws, kind, p, random)
            if q < 0:
                continue
            target = state.machine[q]
            comes, goes = row(problem, q, source), row(problem, q, target)
            other_refund = guide.paid[q] + stay_price(problem, guide, q, target)
        margin = threshold(guide, draws, random)
        margin -= exchange(guide, source, leaving, comes, target, goes, row(problem, p, target))
        # Most candidates end here, before any look at the large table of distances or at the services.
        if margin + refund + other_refund + 2 * problem.service_weight < 0 or target == source:
            continue
        rest = move_cost(problem, p, target) + stay_price(problem, guide, p, target) - refund
        if q >= 0:
            rest += move_cost(problem, q, source) + stay_price(problem, guide, q, source) - other_refund
        if q < 0 or problem.service[p] != problem.service[q]:
            if not may_go(problem, state, p, source, target) or (
                q >= 0 and not may_go(problem, state, q, target, source)
            ):
                continue
            rest += dependency_price(problem, state, guide, problem.service[p], source, target)
            if q >= 0:
                rest += dependency_price(problem, state, guide, problem.service[q], target, source)
        if rest - problem.service_weight <= margin:
            guide.dials.work += attempt
            return target, q, margin
    guide.dials.work += _TRIES
    return -1, -1, 0.0


@inlined
def _fits_alone(problem: Problem, p: int, m: int) -> bool:
    for lane in range(len(problem.weight), problem.limit.shape[1]):
        if problem.need[p, np.int64(m == problem.home[p]), lane] > problem.limit[m, lane]:
            return False
    return True


@inlined
def find_push(problem: Problem, state: State, guide: Guide, draws: Draws, kind: int, p: int) -> tuple[int, int, float]:
    """A shift or swap of p to force, whatever it costs: (machine, partner or -1, margin left)."""
    source, s, random = state.machine[p], problem.service[p], bits(draws.rng)
    q = _partner(problem, state, guide, draws, SWAP_SIMILAR, p, random) if kind == PUSH_SWAP else -1
    target = state.machine[q] if q >= 0 else problem.home[p] if kind == PUSH_HOME else pick(draws.machines, random)
    if target == source or not _fits_alone(problem, p, target):
        return -1, -1, 0.0
    if runs_on(state, s, target):
        for place in range(draws.service_starts[s], draws.service_starts[s + 1]):
            q = np.int64(draws.by_service[place]) if state.machine[draws.by_service[place]] == target else q
    elif not may_go(problem, state, p, source, target) or (q >= 0 and not may_go(problem, state, q, target, source)):
        return -1, -1, 0.0
    comes = goes = len(guide.need) - 1
    if q >= 0:
        if not _fits_alone(problem, q, source):
            return -1, -1, 0.0
        comes, goes = row(problem, q, source), row(problem, q, target)
    lanes = exchange(guide, source, row(problem, p, source), comes, target, goes, row(problem, p, target))
    return target, q, threshold(guide, draws, random) - lanes
