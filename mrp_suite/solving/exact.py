"""`exact`: an optimal solution, and its proof."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Unpack

from checker import InputError, Instance
from checker.instance import Array
from checker.schema import limits
from heuristic import NoSolutionError
from heuristic.algorithms import DEFAULT
from mrp_suite.solving.completing import complete_dives
from mrp_suite.solving.options import Options
from mrp_suite.solving.parts import (
    offer_bounds_without_search,
    offer_obstacles,
    repair_greedily,
    run_heuristic,
    run_heuristic_beside,
)
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.portfolio import run_portfolio, targets_for
from reference_mip.exhaustive import search_exhaustively
from reference_mip.methods import solve_by_mip

EXHAUSTIVE = "exhaustive"
_FIRST_WORK_PER_PAIR = 10_000  # of the heuristic, before any branching
_SHORT_SEARCHES = (2.0, 6.0)  # seconds, at most
_MIP_PAIRS = 20_000  # of a process and a machine, up to which HiGHS joins in
_MIP_MARGIN = 2  # times the verifier's time, that HiGHS leaves free at the end
_MIP_SLACK = 0.03  # and this share of the run
# Shares of the time that is left:
_FIRST_START = 0.03
_SECOND_START = 0.08
_SHORT_SHARE = 0.25
_COMPLETING_SHARE = 0.96
_MIP_AFTER = 2 / 3  # unless the proofs are stuck before


def exact(
    instance: Instance,
    *,
    time_limit: float | None = 300.0,
    solver: str | None = None,
    certified: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Search for an optimal solution and its proof, for at most `time_limit` seconds.

    By default the heuristic, the proof engines and HiGHS all take part. A `solver` is used alone: "exhaustive", or any
    that PuLP finds. With `certified` or a `certificate` file, only proofs count. `solve` explains the `options`.
    """
    certified = certified or bool(options.get("certificate"))
    if certified and solver:
        raise InputError("a certificate needs the suite's own proof search; name no solver")
    run = Run(instance, time_limit, options, certified=certified)
    run.state.start_from(options.get("start"))
    if solver == EXHAUSTIVE:
        return run.carry_out(partial(search_exhaustively, run.state, run.stop), preferred=EXHAUSTIVE)
    if solver:
        from reference_mip.solvers.backend import find_solver

        return run.carry_out(partial(solve_by_mip, run.state, run.stop, run.threads, find_solver(solver)), "mip")
    offer_bounds_without_search(run)
    return run.carry_out(partial(_use_every_part, run))


def _use_every_part(run: Run) -> None:
    """Where branch and bound applies, the proof search gets all threads first. Elsewhere the heuristic does."""
    instance, proofs_are_stuck = run.instance, threading.Event()
    pairs = instance.num_processes * instance.num_machines
    if not run.state.incumbent:
        run.state.offer(repair_greedily(run, instance.original))
    offer_obstacles(run)
    run.loader.load(DEFAULT, *targets_for(instance))

    def prove(threads: int, **hooks: Any) -> None:
        run.attempt("the proof search", lambda: run_portfolio(run.state, run.stop, threads, **hooks))
        proofs_are_stuck.set()

    others = []
    partials: deque[Array] = deque()
    if pairs <= _MIP_PAIRS:
        others.append(run.start_thread("HiGHS", partial(_solve_mip, run, proofs_are_stuck)))
    if is_small(instance):
        _improve(run, _FIRST_START, iterations=_FIRST_WORK_PER_PAIR * pairs)
        prove(run.threads, meanwhile=partial(_improve, run, _SECOND_START))
    else:
        has_spare_resources = 2 * instance.num_resources < limits.RESOURCES  # which completing a dive takes
        if has_spare_resources and not has_few_types(instance):  # branch and price has dives of its own
            run.state.on_partial = partials.append
        prover = run.start_thread("the proof search", partial(prove, 1))
        others.append(prover)
        if has_few_types(instance):
            run.attempt("the heuristic", lambda: list(run_heuristic_beside(run, prover)))
    # A search plans for its whole limit, so an easy instance is closed sooner by a short one.
    for seconds in _SHORT_SEARCHES:
        _improve(run, _SHORT_SHARE, seconds)
    _improve(run, 1, until=lambda: run.state.is_diving)
    if run.state.is_diving:  # which then has a core to itself
        _improve(run, 1, until=lambda: bool(partials), threads=max(1, run.threads - 1))
    if partials:
        run.attempt("the heuristic", partial(complete_dives, run, partials, run.stop.share(_COMPLETING_SHARE)))
        _improve(run, 1)
    for thread in others:
        thread.join()


def _improve(
    run: Run, share: float, max_seconds: float = math.inf, until: Callable[[], bool] = lambda: False, **arguments: Any
) -> None:
    state = run.state

    def lacks_only_a_proof() -> bool:
        return any(bound.value >= state.upper_bound for bound in state.lower_bounds() if not bound.certificate)

    def improve() -> None:
        start = state.incumbent.assignment if state.incumbent else None
        with suppress(NoSolutionError):
            run_heuristic(run, stop, min(max_seconds, stop.share(share).seconds_left()), start=start, **arguments)

    stop = run.stop.or_when(lacks_only_a_proof).or_when(until)
    if not stop():
        run.attempt("the heuristic", improve)


def _solve_mip(run: Run, proofs_are_stuck: threading.Event) -> None:
    """It ends early: HiGHS is slow to stop, and would take the core that the verifier needs to finish on time."""

    def seconds_to_wind_down() -> float:
        return (
            _MIP_MARGIN * run.budget.verifying_pace * run.state.best_bound().seconds_to_verify
            + _MIP_SLACK * run.budget.elapsed()
        )

    proofs_are_stuck.wait(run.stop.share(_MIP_AFTER).seconds_left())
    stop = run.stop.or_when(lambda: run.stop.seconds_left() <= seconds_to_wind_down())
    if not stop():
        from reference_mip.solvers.search import solve_mip

        solve_mip(run.state, stop, threads=1)  # the heuristic and the proof search have the others
