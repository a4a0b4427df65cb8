"""Finding a move of each kind in `kinds.py`."""

from typing import Any

import numpy as np

from heuristic.jit import inlined
from heuristic.moves import fits_alone, keeps_spread, move_cost
from heuristic.plus.kernels.draws import (
    Draws,
    may_send,
    pick_in,
    pick_process,
    pick_target,
    scaled,
    target_count,
    threshold,
)
from heuristic.plus.kernels.estimates import Estimates, exchange, needs_on, next_on
from heuristic.plus.kernels.kinds import (
    EJECT_HOME,
    EJECT_SHIFT,
    EJECT_SWAP,
    SHIFT,
    SWAP_ALIKE,
    SWAP_ANY,
    SWAP_HOME,
    SWAP_SIBLING,
    SWAP_SIMILAR,
)
from heuristic.plus.kernels.trial import home_pull, service_penalty
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State, runs_on

_TRIES = 12  # partners that a simple move tries for one process
_SIMILAR = 16  # a process is similar to so many on either side in the order of size, and to one in so many more


@inlined
def _partner(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, kind: int, p: int, random: np.uint64
) -> Any:
    if kind == SWAP_SIMILAR:
        reach = _SIMILAR + draws.counts.by_size // _SIMILAR
        place = draws.rank[p] + scaled(random, 2 * reach) - reach
        return np.int64(draws.by_size[place]) if 0 <= place < draws.counts.by_size else p
    if kind == SWAP_ALIKE:
        return np.int64(draws.alike[p, scaled(random, draws.alike.shape[1])])
    if kind == SWAP_ANY and target_count(draws, p):
        m = pick_target(draws, p, random)
        return next_on(estimates, m) if draws.is_own[m] else np.int64(-1)
    if kind == SWAP_ANY:
        return pick_process(draws, random)
    if kind == SWAP_SIBLING:
        return pick_in(draws.by_service, draws.service_starts, problem.service[p], random)
    if kind == SWAP_HOME:
        return next_on(estimates, problem.home[p])
    raise AssertionError("no partner is known for this kind of move")


@inlined
def _makes_conflict(problem: Problem, state: State, p: int, target: int, q: int) -> bool:
    """For p and its partner, if it has one, of two services."""
    if runs_on(state, problem.service[p], target):
        return True
    return q >= 0 and runs_on(state, problem.service[q], state.machine[p])


@inlined
def _loses_spread(problem: Problem, state: State, p: int, target: int) -> bool:
    """Ejections seldom repair a spread, so no forced move violates one."""
    return not keeps_spread(problem, state, problem.service[p], state.machine[p], target)


@inlined
def find_simple(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, kind: int, p: int
) -> tuple[int, int, float]:
    """The first of a few shifts or swaps of p that passes its threshold: (machine, partner or -1, margin left)."""
    source, nobody = state.machine[p], len(estimates.need) - 1
    leaving = needs_on(problem, p, source)
    refund = estimates.paid[p] + home_pull(problem, estimates, p, source)
    for attempt in range(_TRIES):
        random = bits(draws.rng)
        if kind == SHIFT:
            q = -1
            target = problem.home[p] if attempt == 0 else pick_target(draws, p, random)
            if not may_send(problem, estimates, draws, p, target):
                continue
            comes = goes = nobody
            other_refund = 0.0
        else:
            q = _partner(problem, state, estimates, draws, kind, p, random)
            if q < 0 or not draws.is_own[state.machine[q]]:
                continue
            target = state.machine[q]
            comes, goes = needs_on(problem, q, source), needs_on(problem, q, target)
            other_refund = estimates.paid[q] + home_pull(problem, estimates, q, target)
        margin = threshold(estimates, draws, random)
        margin -= exchange(estimates, source, leaving, comes, target, goes, needs_on(problem, p, target))
        # Most candidates end here, before any look at the large table of distances or at the services.
        if margin + refund + other_refund + 2 * problem.service_weight < 0 or target == source:
            continue
        rest = move_cost(problem, p, target) + home_pull(problem, estimates, p, target) - refund
        if q >= 0:
            rest += move_cost(problem, q, source) + home_pull(problem, estimates, q, source) - other_refund
        if q < 0 or problem.service[p] != problem.service[q]:
            if _makes_conflict(problem, state, p, target, q):
                continue
            rest += service_penalty(problem, state, estimates, problem.service[p], source, target)
            if q >= 0:
                rest += service_penalty(problem, state, estimates, problem.service[q], target, source)
        if rest - problem.service_weight <= margin:
            estimates.settings.work += attempt
            return target, q, margin
    estimates.settings.work += _TRIES
    return -1, -1, 0.0


@inlined
def find_forced(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, kind: int, p: int
) -> tuple[int, int, float]:
    """A shift or swap of p to force, whatever it costs: (machine, partner or -1, margin left)."""
    source, s, random = state.machine[p], problem.service[p], bits(draws.rng)
    q = _partner(problem, state, estimates, draws, SWAP_SIMILAR, p, random) if kind == EJECT_SWAP else -1
    if q >= 0:
        target = state.machine[q]
    elif kind == EJECT_HOME:
        target = problem.home[p]
    elif kind == EJECT_SHIFT or kind == EJECT_SWAP:
        target = pick_target(draws, p, random)
    else:
        raise AssertionError("no target is known for this kind of move")
    if target == source or not draws.is_own[target] or not fits_alone(problem, p, target):
        return -1, -1, 0.0
    if runs_on(state, s, target):  # then p swaps with the process of its own service there
        for place in range(draws.service_starts[s], draws.service_starts[s + 1]):
            q = np.int64(draws.by_service[place]) if state.machine[draws.by_service[place]] == target else q
    elif _makes_conflict(problem, state, p, target, q) or _loses_spread(problem, state, p, target):
        return -1, -1, 0.0
    comes = goes = len(estimates.need) - 1
    if q >= 0:
        if not fits_alone(problem, q, source):
            return -1, -1, 0.0
        comes, goes = needs_on(problem, q, source), needs_on(problem, q, target)
    rows = exchange(estimates, source, needs_on(problem, p, source), comes, target, goes, needs_on(problem, p, target))
    return target, q, threshold(estimates, draws, random) - rows
