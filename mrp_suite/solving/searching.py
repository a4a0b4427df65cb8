"""The heuristic as a part of a run. It offers its best solution now and then, and goes on from the run's."""

import math
import time
from contextlib import suppress

import heuristic
from checker import check
from checker.instance import Array
from heuristic.algorithms import DEFAULT
from mrp_jit.stopping import Stop
from mrp_suite.solving.plan import Stage
from mrp_suite.solving.preparing import repair_greedily
from mrp_suite.solving.run import Run
from mrp_suite.solving.trace import Trace

_OFFER_EVERY = 1.0  # seconds, at least
_OFFERING_SHARE = 1 / 50  # of the time, at most


class HeuristicSearch:
    def __init__(self, run: Run, start: Array | None = None) -> None:
        """The searches begin at `start` while their stages keep it, and then at the incumbent."""
        self._run = run
        self.start = start
        self.nearest = run.instance.original if start is None else start  # with the fewest violations
        self.iterations = 0
        self.trace = Trace(run.request.trace, run.stop.clock.elapsed, run.keeper.unsaved)
        self._own_best = math.inf  # of the search that goes on
        self._offer_due = 0.0
        self._began = 0.0  # that search, by the run's clock

    def improve(self, stage: Stage, stop: Stop) -> None:
        """Only a search that has all the time says why the run has ended."""
        run = self._run
        is_last = stage.share is None
        seconds = (stop if stage.share is None else stop.share(stage.share)).seconds_left()
        stop = stop.or_when(self._lacks_only_a_proof)
        if stop():
            return
        try:
            stopped_by = self._search(stage, stop, min(seconds, stage.seconds))
        except heuristic.NoSolutionError as error:
            if not is_last:
                return
            self._repair_further(error.assignment)
            stopped_by = "time" if stage.iterations is None else "iterations"
        if stopped_by == "bound" or (is_last and stopped_by != "interrupt"):
            run.stopped_by = stopped_by

    def restart_until(self, stage: Stage, stop: Stop) -> None:
        """Search anew from each solution of another part that is better."""
        state = self._run.state
        is_overtaken = stop.or_when(lambda: state.upper_bound < self._own_best)
        while not stop():
            if state.incumbent:
                self.start = None
            with suppress(heuristic.NoSolutionError):
                if self._search(stage, is_overtaken, stop.share(1).seconds_left()) == "bound":
                    self._run.stopped_by = "bound"
                    return

    def _search(self, stage: Stage, stop: Stop, seconds: float) -> str:
        """The result is why it stopped."""
        run, request = self._run, self._run.request
        incumbent = run.state.incumbent
        self._own_best = run.state.upper_bound
        self._offer_due = 0.0
        self._began = run.stop.clock.elapsed()
        result = heuristic.solve(
            run.narrowed,
            time_limit=seconds,
            iterations=stage.iterations,
            seed=request.seed,
            algorithm=request.algorithm or DEFAULT,
            threads=stage.threads,
            start=incumbent.assignment if incumbent and self.start is None else self.start,
            bound=request.bound,
            repair=True,
            max_moves=request.max_moves,
            params=request.params,
            on_progress=self._observe,
            stop=stop,
        )
        self._offer(result.assignment, result.cost.total)
        if not stage.keeps_start:
            self.start = None
        self.iterations += result.iterations
        return result.stopped_by

    def _observe(self, at: heuristic.Progress) -> None:
        run = self._run
        run.phase = at.phase
        self._own_best = at.best_cost
        self.trace.add(at, self._began)
        began = time.monotonic()
        is_due = began >= self._offer_due or run.closes_gap(at.best_cost, run.state.best_bound())
        if is_due and at.best_cost < run.state.upper_bound:
            self._offer(at.best, at.best_cost)
            self._offer_due = time.monotonic() + max(_OFFER_EVERY, (time.monotonic() - began) / _OFFERING_SHARE)

    def _offer(self, assignment: Array, total: int) -> None:
        cost = self._run.state.offer(assignment)
        if cost is None or cost.total != total:
            raise AssertionError(f"the checker does not confirm a solution of cost {total:,}")

    def _lacks_only_a_proof(self) -> bool:
        state = self._run.state
        return any(bound.value >= state.upper_bound for bound in state.lower_bounds() if not bound.certificate)

    def _repair_further(self, assignment: Array) -> None:
        run = self._run
        candidates = repair_greedily(run, assignment), self.nearest
        self.nearest = min(candidates, key=lambda one: len(check(run.instance, one).violations))
        run.state.offer(self.nearest)
