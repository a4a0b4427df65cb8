"""smart-plus completes the partial assignments that the dives above the decomposition hand over."""

import itertools
from collections import deque
from contextlib import suppress

import numpy as np

import heuristic
from checker.instance import Array
from mrp_jit.stopping import Stop
from mrp_suite.solving.narrowing import with_fixed
from mrp_suite.solving.run import Run

_SECONDS_PER_PROCESS = 3e-3  # for one completion


def complete_dives(run: Run, partials: deque[Array], stop: Stop, threads: int) -> None:
    """While no new one waits, the processes that an earlier one left free are placed anew in the best solution."""
    seconds = _SECONDS_PER_PROCESS * run.instance.num_processes
    known: list[Array] = []
    run.phase = "diving"
    for seed in itertools.count():
        if stop() or not run.state.incumbent:
            return
        if partials:
            known.append(partials.popleft())
            partial, start = known[-1], None
        else:
            start = run.state.incumbent.assignment
            partial = np.where(known[seed % len(known)] >= 0, start, -1)
        rest, limit = with_fixed(run.instance, partial), min(seconds, stop.seconds_left())
        with suppress(heuristic.NoSolutionError):
            found = heuristic.solve(
                rest, time_limit=limit, seed=seed, threads=threads, start=start, repair=True, stop=stop
            )
            run.state.offer(found.assignment)
