"""What a run of `solve` does: the heuristic, and beside it a bound where that is asked for or cheap."""

import math
import threading
import time
from functools import cached_property
from typing import Any

import heuristic
from checker import Cost, check, score
from heuristic.algorithms import DEFAULT
from mrp_suite.solving.options import FileName
from mrp_suite.solving.parts import When, offer_least_move, offer_obstacles, search, search_beside
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from mrp_suite.solving.targets import is_cached
from mrp_suite.solving.trace import Trace
from reference_mip.certified.branch_and_price.repetition import has_few_sizes
from reference_mip.certified.portfolio import patterns_only, price_only, seek_proof, targets_for
from reference_mip.search_state import Board, Claim, Turn

DEFAULT_SECONDS = 60.0  # also for the bound, under a number of iterations
_CHEAP_PAIRS = 100_000  # of a process and a machine, up to which a bound is worked out unasked
_TINY_PAIRS = 300  # likewise, however far the cost is from the aggregate bound
_NEAR = 0.01  # score points above the aggregate bound, from which a bound may well meet the cost
_ASKED_SHARE = 0.6  # of the time, for the bound
_UNASKED_SHARE = 0.2
_PATTERNS_SHARE = 0.85  # where processes repeat, as the patterns then give the solution too
_TRACE_EVERY = 1.0  # seconds between two writes


class _OwnBoard(Board):
    """For parts that must keep their own best solution, as the run may not take it. Their bounds go to the run."""

    def __init__(self, run: Run, passes_solutions: bool) -> None:
        self._run, self._passes_solutions = run, passes_solutions
        super().__init__(run.instance, stop=When(run.is_over))

    def offer(self, machines: Any) -> Cost | None:
        if self._passes_solutions:
            self._run.offer(machines)
        return super().offer(machines)

    def offer_bound(self, claim: Claim) -> None:
        super().offer_bound(claim)
        self._run.offer_bound(claim)

    def halts(self, turn: Turn, verifying: float = 0.0) -> bool:
        return self._run.halts(turn, verifying) or self.is_closed()


class SolvePlan:
    def __init__(
        self, run: Run, settings: dict[str, Any], wants_bound: bool, is_alone: bool, trace: FileName | None
    ) -> None:
        self.iterations, self.nearest = 0, settings["start"]
        self._run, self._settings, self._wants_bound, self._is_alone = run, settings, wants_bound, is_alone
        self._pairs = run.instance.num_processes * run.instance.num_machines
        self._original = check(run.instance, run.instance.original)
        self._repeats = not is_alone and has_few_sizes(run.instance)
        self._bounding: threading.Thread | None = None
        self._trace, self._trace_path, self._trace_due = Trace(), trace, 0.0
        self._needs_repair = run.offer(settings["start"]) is None
        offer_least_move(run)
        self._is_impossible = offer_obstacles(run)

    def follow(self) -> None:
        run = self._run
        if self._is_impossible:
            run.ending = "bound"
            return
        if run.max_moves == 0:
            return
        run.prepare(*self._targets(), optional="bounds" if self._is_cheap and not self._repeats else None)
        if self._repeats:
            self._start_bound(_PATTERNS_SHARE, seek_proof if self._wants_bound else patterns_only)
        elif self._wants_bound:
            self._start_bound(_ASKED_SHARE, seek_proof)
        if not run.is_over():
            run.attempt("the heuristic", self._search)
        if self._wants_bound and self._bounding:
            self._bounding.join()

    def end_trace(self, result: Result) -> None:
        if result.cost:
            self._trace.end_at(result.seconds, result.cost.total)
        self._write_trace()

    def _write_trace(self) -> None:
        if self._trace_path:
            with self._run.saving(self._trace_path):
                self._trace.write(self._trace_path)

    def _targets(self) -> list[str]:
        wanted = [self._settings["algorithm"]] + [DEFAULT] * self._needs_repair
        if self._wants_bound:
            return wanted + targets_for(self._run.instance)
        return wanted + ["patterns"] * self._repeats

    @property
    def _is_cheap(self) -> bool:
        return self._settings["iterations"] is None and self._pairs <= _CHEAP_PAIRS

    @cached_property
    def _may_bound_unasked(self) -> bool:
        return self._is_cheap and is_cached("bounds")

    def _search(self) -> None:
        run, settings = self._run, self._settings
        if self._repeats and self._bounding:
            for result in search_beside(run, self._bounding, on_progress=self._observe, **settings):
                self._note(result)
            if run.ending or run.is_over():
                return
            settings = settings | {"start": run.incumbent.assignment} if run.incumbent else settings
        try:
            self._note(search(run, run.clock.left(), self._observe, **settings))
        except heuristic.NoSolutionError as error:
            self.nearest = error.assignment
            run.ending = run.ending or ("time" if settings["iterations"] is None else "iterations")

    def _note(self, result: heuristic.Result) -> None:
        self.iterations += result.iterations
        if result.stopped_by != "interrupt":
            self._run.ending = result.stopped_by

    def _observe(self, at: heuristic.Progress) -> None:
        self._trace.add(self._run.clock.elapsed(), at)
        if time.monotonic() >= self._trace_due:
            self._write_trace()
            self._trace_due = time.monotonic() + _TRACE_EVERY
        if self._bounding is None and self._may_bound_unasked:
            if self._pairs <= _TINY_PAIRS:
                self._start_bound(_UNASKED_SHARE, seek_proof if is_cached("proofs", "patterns") else price_only)
            elif score(at.best_cost, self._original.lower_bound, self._original.cost.total) < _NEAR:
                self._start_bound(_UNASKED_SHARE, price_only)

    def _start_bound(self, share: float, part: Any) -> None:
        run = self._run
        seconds = share * (DEFAULT_SECONDS if run.deadline == math.inf else run.clock.elapsed() + run.clock.left())
        turn = Turn(min(run.deadline, time.monotonic() + seconds), threads=1)
        is_apart = self._is_alone or run.max_moves is not None
        self._bounding = run.beside(
            "the bound", lambda: part(_OwnBoard(run, not self._is_alone) if is_apart else run, turn)
        )
