"""The inner loop of smart-plus: propose, estimate, and accept by the Metropolis rule."""

import numpy as np

from checker.instance import Array
from heuristic.jit import kernel
from heuristic.plus.kernels.draws import Draws, pick_process, scaled
from heuristic.plus.kernels.ejection import eject_chain
from heuristic.plus.kernels.estimates import Estimates, update_penalties
from heuristic.plus.kernels.kinds import CHAINS, HOMEWARD
from heuristic.plus.kernels.proposals import find_forced, find_simple
from heuristic.plus.kernels.trial import settle, shift
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State, total_cost

UPDATE_WORK = 5  # between two updates, for each row of each machine of the window
_MAX_RISE = 10  # of the exact cost in one strict move, as a multiple of the temperature


@kernel
def sweep(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, machines: Array, halt: Array, work: int
) -> None:
    """Search the window for so much work, counted in estimates of a simple move."""
    settings = estimates.settings
    end = settings.work + work
    interval = UPDATE_WORK * len(estimates.sign) * len(machines)
    most_rise = np.int64(min(_MAX_RISE * settings.temperature + 4 * settings.home_pull, 2.0**60))
    while (
        settings.work < end and state.totals.best_cost > settings.target_cost and draws.counts.processes and not halt[0]
    ):
        if settings.work >= settings.last_update + interval:
            settings.last_update = settings.work
            update_penalties(problem, state, estimates, machines)
        settings.work += 1
        random = bits(draws.rng)
        p = pick_process(draws, random)
        kind = draws.kinds[scaled(random >> np.uint64(32), len(draws.kinds))]
        source, home = state.machine[p], problem.home[p]
        if not draws.is_own[source]:
            continue
        if (HOMEWARD >> kind) & 1 and (source == home or not draws.is_own[home]):
            continue
        is_chain = (CHAINS >> kind) & 1
        if is_chain:
            target, q, margin = find_forced(problem, state, estimates, draws, kind, p)
        else:
            target, q, margin = find_simple(problem, state, estimates, draws, kind, p)
        if target < 0:
            continue
        # The estimates are rounded. This exact ceiling keeps their errors from passing for improvements.
        ceiling = total_cost(problem, state) + most_rise
        for step in range(1 if q < 0 else 2):  # p, and then q. One call keeps the compiled code small
            margin -= shift(problem, state, estimates, q if step else p, source if step else target)
        if is_chain and margin < 0:
            margin -= eject_chain(problem, state, estimates, draws, p, source, q)
        settle(problem, state, estimates, margin >= 0, ceiling)
    if not draws.counts.processes:  # an empty window uses up its work too
        settings.work = max(settings.work, end)
