"""One run of `solve`: the heuristic, and beside it a bound where that is asked for or cheap."""

import math
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import heuristic
from checker import Instance, check, score
from heuristic.algorithms import DEFAULT
from mrp_suite.ordering.widths import Widths
from mrp_suite.solving.options import FileName, Options
from mrp_suite.solving.parts import (
    offer_bounds_without_search,
    offer_obstacles,
    repair_greedily,
    run_heuristic,
    run_heuristic_beside,
)
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import POLL, Run
from mrp_suite.solving.targets import is_cached
from mrp_suite.solving.trace import Trace
from reference_mip.certified import portfolio
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.search_state import SearchState

DEFAULT_SECONDS = 60.0  # also for the bound, under a number of iterations
_PASSED_ON = ("iterations", "seed", "params", "bound", "max_moves")  # to the heuristic
_CHEAP_PAIRS = 100_000  # of a process and a machine, up to which a bound is worked out unasked
_TINY_PAIRS = 300  # likewise, however far the cost is from the aggregate bound
_NEAR = 0.01  # score points above the aggregate bound, from which a bound may well meet the cost
# Shares of the time for the bound:
_ASKED_SHARE = 0.6
_UNASKED_SHARE = 0.2
_BRANCH_AND_PRICE_SHARE = 0.85  # where processes repeat, as it then gives the solution too


class Request(NamedTuple):
    """The arguments of `solve` that shape its search."""

    time_limit: float | None
    iterations: int | None
    seed: int
    algorithm: str | None
    params: heuristic.PlusParams | heuristic.SmartParams | None
    max_moves: int | None
    gap: float | Fraction | None = None
    bound: int = 0
    trace: FileName | None = None
    widths: Widths = Widths()

    @property
    def is_heuristic_alone(self) -> bool:
        return self.algorithm is not None or self.iterations is not None


def minimise(instance: Instance, request: Request, options: Options, narrowed: Instance | None = None) -> Result:
    # A number of iterations repeats only if no other thread ends the search.
    gap = None if request.gap is None and request.iterations is not None else Fraction(str(request.gap or 0))
    run = Run(instance, request.time_limit, options, gap=gap, max_moves=request.max_moves, narrowed=narrowed)
    stages = _Stages(run, request, options)
    offer_bounds_without_search(run)
    result = run.carry_out(stages.run_all)
    stages.trace.finish(result)
    return result._replace(iterations=stages.iterations, nearest=None if result.cost else stages.nearest)


class _Stages:
    def __init__(self, run: Run, request: Request, options: Options) -> None:
        instance = run.instance
        self._run, self._request = run, request
        self._start = instance.original if options.get("start") is None else options["start"]
        self._needs_repair = run.state.offer(self._start) is None
        self._pairs = instance.num_processes * instance.num_machines
        self._is_bound_asked = request.gap is not None or bool(options.get("certificate"))
        self._bounds_budget = request.max_moves is not None and request.iterations is None  # even unasked
        self._is_bound_cheap = request.iterations is None and self._pairs <= _CHEAP_PAIRS
        self._uses_branch_and_price = not self._request.is_heuristic_alone and has_few_types(instance)
        self.iterations, self.nearest = 0, self._start
        self.trace = Trace(request.trace, run.budget.elapsed, run.unsaved)

    def run_all(self) -> None:
        if self._needs_repair:
            self._repair_greedily()
        if offer_obstacles(self._run) or self._run.is_closed() or self._request.max_moves == 0:
            return
        self._load_code()
        prover = self._run.start_thread("the bound", self._raise_bound)
        if not self._run.stop():
            self._run.attempt("the heuristic", partial(self._search, prover))
        if self._is_bound_asked:
            prover.join()

    def _repair_greedily(self) -> None:
        """Where only the heuristic's own solution is wanted, this one counts if that finds none."""
        self.nearest = self._run.last_resort = repair_greedily(self._run, self._start)
        if not self._request.is_heuristic_alone and self._run.state.offer(self.nearest):
            self._start, self._needs_repair = self.nearest, False

    def _load_code(self) -> None:
        targets = [self._request.algorithm or DEFAULT]
        if self._needs_repair:
            targets.append(DEFAULT)
        if self._is_bound_asked or self._bounds_budget:
            targets += portfolio.targets_for(self._run.instance)
        elif self._uses_branch_and_price:
            targets.append("patterns")
        may_use_bounds = self._is_bound_cheap and not self._uses_branch_and_price
        self._run.loader.load(*targets, optional="bounds" if may_use_bounds else None)

    def _raise_bound(self) -> None:
        if self._uses_branch_and_price:
            is_alone = not (self._is_bound_asked or self._bounds_budget)
            self._prove(_BRANCH_AND_PRICE_SHARE, portfolio.branch_and_price if is_alone else None)
        elif self._is_bound_asked or (self._bounds_budget and self._is_bound_cheap):
            self._prove(_ASKED_SHARE, None)
        elif self._bounds_budget:
            self._prove(_UNASKED_SHARE, None)
        elif self._is_bound_cheap and is_cached("bounds") and self._wait_until_bound_may_close():
            may_branch = self._pairs <= _TINY_PAIRS and is_cached("proofs", "patterns")
            self._prove(_UNASKED_SHARE, None if may_branch else portfolio.lagrangian)

    def _wait_until_bound_may_close(self) -> bool:
        """False if the run ends first."""
        original = check(self._run.instance, self._run.instance.original)
        while not self._run.stop():
            best = self.trace.best_cost
            is_near = best is not None and score(best, original.lower_bound, original.cost.total) < _NEAR
            if is_near or (self._pairs <= _TINY_PAIRS and (best is not None or self._needs_repair)):
                return True
            time.sleep(POLL)
        return False

    def _prove(self, share: float, engine: Callable[[SearchState, int], portfolio.Engine] | None) -> None:
        """On one thread, by this engine or else by the whole portfolio."""
        run, state = self._run, self._run.state
        stop = run.stop.within(share * (DEFAULT_SECONDS if run.budget.seconds == math.inf else run.budget.seconds))
        if self._request.is_heuristic_alone or run.narrowed is not run.instance:
            # The run may not take the engines' solutions, but they prune by those: they get their own state.
            on_solution = (
                None if self._request.is_heuristic_alone else lambda assignment, _: run.state.offer(assignment)
            )
            state = SearchState(
                run.instance, max_moves=state.max_moves, on_solution=on_solution, on_bound=state.offer_bound
            )
            state.start_from(run.state.incumbent and run.state.incumbent.assignment)
            stop = stop.or_when(state.is_closed)
        if engine:
            portfolio.resumable(engine, state, threads=1)(stop)
        else:
            portfolio.run_portfolio(state, stop, threads=1)

    def _search(self, prover: threading.Thread) -> None:
        run = self._run
        arguments: dict[str, Any] = {key: getattr(self._request, key) for key in _PASSED_ON}
        arguments |= {"algorithm": self._request.algorithm or DEFAULT, "start": self._start}
        if self._uses_branch_and_price:
            for result in run_heuristic_beside(run, prover, self.trace.add, **arguments):
                self._note(result)
            if run.stopped_by or run.stop():
                return
            if run.state.incumbent:
                arguments["start"] = run.state.incumbent.assignment
        try:
            self._note(run_heuristic(run, run.stop, run.stop.seconds_left(), self.trace.add, **arguments))
        except heuristic.NoSolutionError as error:
            candidates = repair_greedily(run, error.assignment), self.nearest
            self.nearest = min(candidates, key=lambda one: len(check(run.instance, one).violations))
            run.state.offer(self.nearest)
            run.stopped_by = run.stopped_by or ("time" if self._request.iterations is None else "iterations")

    def _note(self, result: heuristic.Result) -> None:
        self.iterations += result.iterations
        if result.stopped_by != "interrupt":
            self._run.stopped_by = result.stopped_by
