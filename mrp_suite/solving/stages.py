"""Carrying out a plan, stage by stage."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import assert_never

from checker import check, score
from checker.proof.verifier import verified_claim
from mrp_jit.stopping import Stop
from mrp_suite.solving.dive_policy import DiveMoments
from mrp_suite.solving.dives import dive
from mrp_suite.solving.plan import Moment, Part, RunPlan, Stage
from mrp_suite.solving.run import POLL, Run
from mrp_suite.solving.searching import HeuristicSearch
from mrp_suite.solving.targets import is_cached
from reference_mip.certified.engines import ENGINES, LAGRANGIAN
from reference_mip.certified.portfolio import Engines, Turn
from reference_mip.search_state import SearchState

_NEAR = 0.01  # score points above the aggregate bound, from which a bound may well meet the cost
_MIP_MARGIN = 2  # times the verifier's time, that HiGHS leaves free at the end
_MIP_SLACK = 0.03  # and this share of the run
_SEARCHING = (Part.HEURISTIC, Part.RESTARTS, Part.DIVES)


class Stages:
    def __init__(self, run: Run, search: HeuristicSearch) -> None:
        self._run = run
        self._search = search
        self._proofs_are_stuck = threading.Event()
        dives = DiveMoments(run)
        self._moments: dict[Moment, Callable[[], bool]] = {
            Moment.FIRST_SOLUTION: lambda: search.trace.best_cost is not None,
            Moment.NEAR_BOUND: self._is_near_bound,
            Moment.PROOFS_STUCK: self._proofs_are_stuck.is_set,
            Moment.SMALL_GAP: lambda: self._proofs_are_stuck.is_set() and dives.is_gap_small(),
            Moment.LOCKED: lambda: dives.is_locked(min(run.state.upper_bound, search.trace.best_cost or math.inf)),
        }
        self._original = check(run.instance, run.instance.original)

    def carry_out(self, plan: RunPlan) -> None:
        self._run.loader.load(*plan.code)
        threads = [threading.Thread(target=self._attempt, args=(stage,), daemon=True) for stage in plan.beside]
        for thread in threads:
            thread.start()
        for stage in plan.in_turn:
            self._attempt(stage)
        for thread in threads if plan.waits else ():
            thread.join()

    def _attempt(self, stage: Stage) -> None:
        run = self._run
        is_needless = stage.part in _SEARCHING and run.stopped_by
        if is_needless or (stage.only_if and not self._moments[stage.only_if]()):
            return
        if stage.after:
            waiting = run.stop if stage.after.share is None else run.stop.share(stage.after.share)
            while not waiting() and not (self._moments[stage.after.moment]() and self._has_code_for(stage)):
                time.sleep(POLL)
        stop = run.stop.or_when(self._moments[stage.until]) if stage.until else run.stop
        if not stop():
            run.keeper.failures.attempt(stage.part, partial(self._perform, stage, stop))

    def _perform(self, stage: Stage, stop: Stop) -> None:
        sliced = (stop if stage.share is None else stop.share(stage.share)).within(stage.seconds)
        match stage.part:
            case Part.HEURISTIC:
                self._search.improve(stage, stop)
            case Part.RESTARTS:
                self._search.restart_until(stage, stop.or_when(self._proofs_are_stuck.is_set))
            case Part.DIVES:
                self._search.start = None  # what follows builds on the dives
                dive(self._run, self._search.trace, sliced, stage.threads)
            case Part.HIGHS:
                self._solve_mip(sliced, stage.threads)
            case Part.PROOFS | Part.BRANCH_AND_PRICE | Part.LAGRANGIAN:
                try:
                    self._prove(stage, sliced)
                finally:
                    self._proofs_are_stuck.set()
            case unknown:
                assert_never(unknown)

    def _has_code_for(self, stage: Stage) -> bool:
        """A bound that nobody has asked for is not worth compiling within an absolute limit."""
        if not stage.is_optional:
            return True
        if self._run.request.counts_from == "start":
            return is_cached(LAGRANGIAN)
        return self._run.loader.is_ready(LAGRANGIAN)

    def _prove(self, stage: Stage, stop: Stop) -> None:
        if not self._has_code_for(stage):
            return
        if stage.is_optional and not is_cached(*ENGINES):
            stage = stage._replace(turns=(Turn(LAGRANGIAN),))
        run = self._run
        state = self._state_for_proofs()
        if run.narrowed is run.instance or run.request.is_heuristic_alone:
            self._search_with(stage, state, stop if state is run.state else stop.or_when(state.is_closed))
            return

        def is_in_vain() -> bool:
            """A solution that the run may not take keeps the bound below the incumbent's cost."""
            if (incumbent := run.state.incumbent) and incumbent.cost.total < state.upper_bound:
                state.offer(incumbent.assignment)  # to prune by
            return state.upper_bound < run.state.upper_bound and not run.request.asks_for_bound

        self._search_with(stage, state, stop.or_when(state.is_closed).or_when(is_in_vain))
        if state.upper_bound < run.state.upper_bound:
            self._prove_narrowed(stage, stop)

    def _prove_narrowed(self, stage: Stage, stop: Stop) -> None:
        run = self._run
        max_moves = run.state.max_moves
        state = SearchState(run.narrowed, max_moves=max_moves, on_solution=lambda found, _: run.state.offer(found))
        state.start_from(run.state.incumbent and run.state.incumbent.assignment)

        def is_closed() -> bool:
            return state.best_bound().value >= run.state.upper_bound

        self._search_with(stage, state, stop.or_when(is_closed))
        if is_closed() and (write_out := state.best_bound().certificate):
            with suppress(TimeoutError):
                claim = verified_claim(run.narrowed, write_out()._replace(max_moves=max_moves), run.stop)
                if claim.bound_for(claim.scope) == run.state.upper_bound:
                    run.close_narrowed(int(run.state.upper_bound))

    def _search_with(self, stage: Stage, state: SearchState, stop: Stop) -> None:
        engines = Engines(state, stage.threads)
        for turn in stage.turns:
            if isinstance(turn, Turn):
                engines.take(turn, stop)
            else:
                self._attempt(turn)

    def _state_for_proofs(self) -> SearchState:
        """Where the run may not take all the engines' solutions, they get a state of their own to prune by."""
        run = self._run
        is_alone = run.request.is_heuristic_alone
        if not is_alone and run.narrowed is run.instance:
            return run.state
        on_solution = None if is_alone else lambda assignment, _: run.state.offer(assignment)
        on_bound = run.state.offer_bound
        state = SearchState(run.instance, max_moves=run.state.max_moves, on_solution=on_solution, on_bound=on_bound)
        state.start_from(run.state.incumbent and run.state.incumbent.assignment)
        return state

    def _solve_mip(self, stop: Stop, threads: int) -> None:
        """It ends early: HiGHS is slow to stop, and would take the core that the verifier needs to finish on time."""
        state, clock = self._run.state, stop.clock

        def must_wind_down() -> bool:
            verifying = clock.verifying_pace * state.best_bound().seconds_to_verify
            return clock.seconds_left() <= _MIP_MARGIN * verifying + _MIP_SLACK * clock.elapsed()

        if not must_wind_down():
            from reference_mip.solvers.search import solve_mip

            solve_mip(state, stop.or_when(must_wind_down), threads)

    def _is_near_bound(self) -> bool:
        best = self._search.trace.best_cost
        return best is not None and score(best, self._original.lower_bound, self._original.cost.total) < _NEAR
