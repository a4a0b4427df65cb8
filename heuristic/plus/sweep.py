"""The inner loop of smart-plus: propose, estimate, and accept by the Metropolis rule."""

import numpy as np

from heuristic.jit import kernel
from heuristic.moves import move_cost
from heuristic.plus.draws import Draws, pick
from heuristic.plus.guide import Guide, join_ring, reprice
from heuristic.plus.proposals import PUSH, PUSH_HOME, SWAP_HOME, find_push, find_simple
from heuristic.plus.repair import repair
from heuristic.plus.trial import settle, shift
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State, total_cost


@kernel
def sweep(problem: Problem, state: State, guide: Guide, draws: Draws, work: int) -> None:
    """Search at the dials' settings for so much work, counted in estimates of a simple move."""
    dials = guide.dials
    end = dials.work + work
    while dials.work < end and state.totals.best_cost > dials.goal:
        if dials.work >= dials.next_pricing:
            dials.next_pricing = dials.work + dials.pricing_interval
            reprice(problem, state, guide)
        dials.work += 1
        random = bits(draws.rng)
        p, kind = pick(draws.processes, random), pick(draws.kinds, random >> np.uint64(32))
        source = state.machine[p]
        if source == problem.home[p] and (kind == SWAP_HOME or kind == PUSH_HOME):
            continue
        if kind >= PUSH:
            target, q, margin = find_push(problem, state, guide, draws, kind, p)
        else:
            target, q, margin = find_simple(problem, state, guide, draws, kind, p)
        if target < 0:
            continue
        # The estimates are rounded. This exact ceiling keeps their errors from passing for improvements.
        ceiling = total_cost(problem, state) + np.int64(min(10 * dials.temperature + 4 * dials.away_price, 2.0**60))
        for step in range(1 if q < 0 else 2):
            margin -= shift(problem, state, guide, q if step else p, source if step else target)
        if kind >= PUSH and margin < 0:
            margin -= repair(problem, state, guide, draws, p, source, q)
        settle(problem, state, guide, margin >= 0, ceiling)


@kernel
def attach(problem: Problem, state: State, guide: Guide) -> None:
    """Fill the guide from the state."""
    for m in range(len(guide.head)):
        guide.head[m] = -1
    for p in range(len(state.machine)):
        join_ring(guide, p, state.machine[p])
        guide.paid[p] = move_cost(problem, p, state.machine[p])
    guide.dials.next_pricing = 0
