"""The dives as a part of a run, with smart-plus to complete their partial assignments."""

import itertools
import math
from contextlib import suppress
from functools import partial

import numpy as np

import heuristic
from checker.instance import Array
from mrp_jit.stopping import Stop
from mrp_suite.solving.dive_policy import policy_for
from mrp_suite.solving.narrowing import with_fixed
from mrp_suite.solving.run import Run
from mrp_suite.solving.trace import Trace
from reference_mip.certified import portfolio

_SECONDS_PER_PROCESS = (1.5e-3, 6e-3)  # that is free, for one completion with the least and with the most effort

_LEAST_SECONDS = 0.7  # with less, it often finds no feasible solution
_SECONDS_IF_INTERRUPTED = 1.2


def dive(run: Run, trace: Trace, stop: Stop, threads: int) -> None:
    seeds = itertools.count(run.request.seed)

    def complete(fixed: Array, effort: float, stop: Stop) -> float:
        seconds = float(np.interp(effort, (0, 1), _SECONDS_PER_PROCESS)) * int((fixed < 0).sum())
        if run.is_interrupted():
            stop = Stop(stop.clock).within(_SECONDS_IF_INTERRUPTED)
            seconds = stop.seconds_left()
        else:
            seconds = min(max(seconds, _LEAST_SECONDS), stop.seconds_left())
        if stop():
            return math.inf
        with suppress(heuristic.NoSolutionError):
            rest = with_fixed(run.instance, fixed)
            found = heuristic.solve(rest, time_limit=seconds, seed=next(seeds), threads=1, repair=True, stop=stop)
            if cost := run.state.offer(found.assignment):
                trace.add_solution("diving", cost.total, int(run.state.upper_bound))
                return cost.total
        return math.inf

    run.phase = "diving"
    dives = partial(portfolio.dives, complete=complete, seed=run.request.seed, policy=policy_for(run.instance))
    stop = stop.or_when(lambda: run.state.upper_bound <= run.request.bound)
    portfolio.resumable(dives, run.state, threads)(stop)
