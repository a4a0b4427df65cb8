"""The dives as a part of a run: whether they may pay, and smart-plus to complete their partial assignments."""

import itertools
import math
from contextlib import suppress
from functools import partial

import numpy as np

import heuristic
from checker import Instance
from checker.instance import Array
from mrp_jit.stopping import Stop
from mrp_suite.solving.narrowing import with_fixed
from mrp_suite.solving.run import Run
from mrp_suite.solving.trace import Trace
from reference_mip.certified import portfolio

_LOCKED = 0.1  # typical processes for each machine
_COSTLY = 10  # times the cost of moving every process
_SECONDS_PER_PROCESS = (1.5e-3, 6e-3)  # that is free, for one completion with the least and with the most effort


def locked_excess(instance: Instance) -> float:
    """The cost above the aggregate bound, from which on large processes are in each other's way.

    Local search then stays some percent above the optimum, and the decomposition does not.
    """
    sizes = instance.requirement @ instance.load_weight.astype(float)
    typical = float(np.sqrt((sizes**2).mean()))
    return max(_LOCKED * typical * instance.num_machines, _COSTLY * cost_of_moving_all(instance))


def cost_of_moving_all(instance: Instance) -> float:
    """Each over an average distance."""
    leaving = instance.process_move_weight * instance.process_move_cost.mean()
    return float(leaving + instance.machine_move_weight * instance.compact_move_cost.mean()) * instance.num_processes


def dive(run: Run, trace: Trace, stop: Stop, threads: int) -> None:
    seeds = itertools.count(run.request.seed)

    def complete(fixed: Array, effort: float, stop: Stop) -> float:
        seconds = float(np.interp(effort, (0, 1), _SECONDS_PER_PROCESS)) * int((fixed < 0).sum())
        limit = min(seconds, stop.seconds_left() / 2)
        with suppress(heuristic.NoSolutionError):
            rest = with_fixed(run.instance, fixed)
            found = heuristic.solve(rest, time_limit=limit, seed=next(seeds), threads=1, repair=True, stop=stop)
            if cost := run.state.offer(found.assignment):
                trace.add_solution("diving", cost.total, int(run.state.upper_bound))
                return cost.total
        return math.inf

    run.phase = "diving"
    dives = partial(portfolio.dives, complete=complete, seed=run.request.seed)
    stop = stop.or_when(lambda: run.state.upper_bound <= run.request.bound)
    portfolio.resumable(dives, run.state, threads)(stop)
