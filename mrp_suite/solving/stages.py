"""Carrying out a plan, stage by stage."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from checker import check, score
from checker.proof.verifier import verified_claim
from mrp_jit.stopping import Stop
from mrp_suite.solving.dives import cost_of_moving_all, dive, locked_excess
from mrp_suite.solving.plan import Moment, Part, RunPlan, Stage
from mrp_suite.solving.run import POLL, Run
from mrp_suite.solving.searching import HeuristicSearch
from mrp_suite.solving.targets import is_cached
from reference_mip.certified import portfolio
from reference_mip.certified.engines import ENGINES, LAGRANGIAN
from reference_mip.search_state import SearchState

_NEAR = 0.01  # score points above the aggregate bound, from which a bound may well meet the cost
_MIP_MARGIN = 2  # times the verifier's time, that HiGHS leaves free at the end
_MIP_SLACK = 0.03  # and this share of the run
_LEAST_TO_DIVE = 22.0  # seconds, for prices and one dive. With less, the heuristic does better
_SECONDS_TO_DIVE = 1.8e-4  # for each pair of a process and a machine, if that is more
_SMALL_GAP = 0.05  # of the cost of moving every process
_SEARCHING = (Part.HEURISTIC, Part.RESTARTS, Part.DIVES)


class Stages:
    def __init__(self, run: Run, search: HeuristicSearch) -> None:
        self._run = run
        self._search = search
        self._proofs_are_stuck = threading.Event()
        self._moments: dict[Moment, Callable[[], bool]] = {
            Moment.FIRST_SOLUTION: lambda: search.trace.best_cost is not None,
            Moment.NEAR_BOUND: self._is_near_bound,
            Moment.PROOFS_STUCK: self._proofs_are_stuck.is_set,
            Moment.SMALL_GAP: self._is_gap_small,
            Moment.LOCKED: self._is_locked,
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
            waiting = run.stop if stage.waiting_share is None else run.stop.share(stage.waiting_share)
            while not waiting() and not (self._moments[stage.after]() and self._has_code_for(stage)):
                time.sleep(POLL)
        stop = run.stop
        if stage.until:
            has_had_its_share = stop.share(stage.least_share)
            has_come = self._moments[stage.until]
            stop = stop.or_when(lambda: has_had_its_share() and has_come())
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
                dive(self._run, self._search.trace, sliced, stage.threads)
            case Part.HIGHS:
                self._solve_mip(sliced, stage.threads)
            case _:
                try:
                    self._prove(stage, sliced)
                finally:
                    self._proofs_are_stuck.set()

    def _has_code_for(self, stage: Stage) -> bool:
        """A bound that nobody has asked for is not worth compiling within an absolute limit."""
        if not stage.is_optional:
            return True
        if self._run.request.counts_from == "start":
            return is_cached(LAGRANGIAN)
        return self._run.loader.is_ready(LAGRANGIAN)

    def _prove(self, stage: Stage, stop: Stop) -> None:
        part = stage.part
        if not self._has_code_for(stage):
            return
        if stage.is_optional and not is_cached(*ENGINES):
            part = Part.LAGRANGIAN
        run = self._run
        state = self._state_for_proofs()
        if run.narrowed is run.instance or run.request.is_heuristic_alone:
            self._search_with(part, stage, state, stop if state is run.state else stop.or_when(state.is_closed))
            return

        def is_in_vain() -> bool:
            """A solution that the run may not take keeps the bound below the incumbent's cost."""
            if (incumbent := run.state.incumbent) and incumbent.cost.total < state.upper_bound:
                state.offer(incumbent.assignment)  # to prune by
            return state.upper_bound < run.state.upper_bound and not run.request.asks_for_bound

        self._search_with(part, stage, state, stop.or_when(state.is_closed).or_when(is_in_vain))
        if state.upper_bound < run.state.upper_bound:
            self._prove_narrowed(part, stage, stop)

    def _prove_narrowed(self, part: Part, stage: Stage, stop: Stop) -> None:
        run = self._run
        max_moves = run.state.max_moves
        state = SearchState(run.narrowed, max_moves=max_moves, on_solution=lambda found, _: run.state.offer(found))
        state.start_from(run.state.incumbent and run.state.incumbent.assignment)

        def is_closed() -> bool:
            return state.best_bound().value >= run.state.upper_bound

        self._search_with(part, stage, state, stop.or_when(is_closed))
        if is_closed() and (write_out := state.best_bound().certificate):
            with suppress(TimeoutError):
                claim = verified_claim(run.narrowed, write_out()._replace(max_moves=max_moves), run.stop)
                if claim.bound_for(claim.scope) == run.state.upper_bound:
                    run.close_narrowed(int(run.state.upper_bound))

    def _search_with(self, part: Part, stage: Stage, state: SearchState, stop: Stop) -> None:
        if part == Part.PROOFS:
            meanwhile = partial(self._attempt, stage.meanwhile) if stage.meanwhile else lambda: None
            portfolio.run_portfolio(state, stop, stage.threads, meanwhile)
        else:
            engine = portfolio.lagrangian if part == Part.LAGRANGIAN else portfolio.branch_and_price
            portfolio.resumable(engine, state, stage.threads)(stop)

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
        state, budget = self._run.state, stop.budget

        def must_wind_down() -> bool:
            verifying = budget.verifying_pace * state.best_bound().seconds_to_verify
            return budget.seconds_left() <= _MIP_MARGIN * verifying + _MIP_SLACK * budget.elapsed()

        if not must_wind_down():
            from reference_mip.solvers.search import solve_mip

            solve_mip(state, stop.or_when(must_wind_down), threads)

    def _is_locked(self) -> bool:
        run = self._run
        if run.narrowed is not run.instance:  # a dive would not keep to the further constraints
            return False
        pairs = run.instance.num_processes * run.instance.num_machines
        if run.stop.seconds_left() < max(_LEAST_TO_DIVE, _SECONDS_TO_DIVE * pairs) or not run.state.incumbent:
            return False
        best = min(run.state.upper_bound, self._search.trace.best_cost or math.inf)
        return best - self._original.lower_bound > self._locked_excess and run.loader.is_ready(LAGRANGIAN)

    def _is_gap_small(self) -> bool:
        state = self._run.state
        gap = state.upper_bound - state.best_bound().value
        return self._proofs_are_stuck.is_set() and gap <= _SMALL_GAP * self._cost_of_moving_all

    @cached_property
    def _cost_of_moving_all(self) -> float:
        return cost_of_moving_all(self._run.instance)

    @cached_property
    def _locked_excess(self) -> float:
        return locked_excess(self._run.instance)

    def _is_near_bound(self) -> bool:
        best = self._search.trace.best_cost
        return best is not None and score(best, self._original.lower_bound, self._original.cost.total) < _NEAR
