"""The door `exact`: an optimal solution, and its proof."""

import math
import threading
from contextlib import suppress
from functools import partial
from typing import Any, Unpack

from checker import InputError, Instance
from heuristic import NoSolutionError
from heuristic.algorithms import DEFAULT
from mrp_suite.solving.options import Options
from mrp_suite.solving.parts import When, offer_least_move, offer_obstacles, search, search_beside
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from reference_mip import solve_exhaustive
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_sizes
from reference_mip.certified.portfolio import seek_proof, targets_for
from reference_mip.search_state import Claim

EXHAUSTIVE = "exhaustive"
_FIRST_WORK_PER_PAIR = 10_000  # of the heuristic, before any branching
_SHORT_SEARCHES = (2.0, 6.0)  # seconds, at most
_MIP_PAIRS = 20_000  # of a process and a machine, up to which HiGHS joins in
# Shares of the time that is left:
_FIRST_START = 0.03
_SECOND_START = 0.08
_SHORT_SHARE = 0.25
_MIP_AFTER = 2 / 3  # unless the proofs are stuck before


def exact(
    instance: Instance,
    *,
    time_limit: float | None = 300.0,
    solver: str | None = None,
    certified: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Close the gap by every means, or by this `solver`. With `certified` or a file for it, only proofs count."""
    certified = certified or bool(options.get("certificate"))
    if certified and solver:
        raise InputError("a certificate needs the suite's own proof search; name no solver")
    run = Run(instance, time_limit, options, certified=certified)
    run.start_from(options.get("start"))
    if solver == EXHAUSTIVE:
        return run.carry_out(partial(_enumerate, run), preferred=EXHAUSTIVE)
    if solver:
        from reference_mip.exact import solve_by_mip
        from reference_mip.solvers.backend import find_solver

        return run.carry_out(partial(solve_by_mip, run, find_solver(solver)), preferred="mip")
    offer_least_move(run)
    offer_obstacles(run)
    return run.carry_out(partial(_use_every_part, run))


def _enumerate(run: Run) -> None:
    found = solve_exhaustive(run.instance, stop=When(run.is_over))
    if found.assignment is not None:
        run.offer(found.assignment)
    run.offer_bound(Claim(math.inf if found.lower_bound is None else found.lower_bound, EXHAUSTIVE))


def _use_every_part(run: Run) -> None:
    """Where the proof search can branch, it gets all threads first. Elsewhere the heuristic does."""
    instance, proofs_are_stuck = run.instance, threading.Event()
    pairs = instance.num_processes * instance.num_machines
    run.prepare(DEFAULT, *targets_for(instance))

    def prove(threads: int, **hooks: Any) -> None:
        run.attempt("the proof search", lambda: seek_proof(run, run.rest()._replace(threads=threads), **hooks))
        proofs_are_stuck.set()

    others = [run.beside("HiGHS", partial(_ask_mip, run, proofs_are_stuck))] if pairs <= _MIP_PAIRS else []
    if is_small(instance):
        _improve(run, _FIRST_START, iterations=_FIRST_WORK_PER_PAIR * pairs)
        prove(run.threads, meanwhile=partial(_improve, run, _SECOND_START))
    else:
        others.append(prover := run.beside("the proof search", partial(prove, 1)))
        if has_few_sizes(instance):
            run.attempt("the heuristic", lambda: list(search_beside(run, prover)))
    # A search plans for its whole limit, so an easy instance is closed sooner by a short one.
    for seconds in _SHORT_SEARCHES:
        _improve(run, _SHORT_SHARE, seconds)
    _improve(run, 1)
    for thread in others:
        thread.join()


def _improve(run: Run, share: float, most_seconds: float = math.inf, **settings: Any) -> None:
    def is_in_vain() -> bool:
        """Also where the solution is optimal by a solver's word, and only a proof is missing."""
        return run.is_over() or any(claim.value >= run.total for claim in run.claims if not claim.certificate)

    def improve() -> None:
        start = run.incumbent.assignment if run.incumbent else None
        with suppress(NoSolutionError):
            search(
                run, min(most_seconds, run.rest().share(share).seconds), start=start, stop=When(is_in_vain), **settings
            )

    if not is_in_vain():
        run.attempt("the heuristic", improve)


def _ask_mip(run: Run, proofs_are_stuck: threading.Event) -> None:
    proofs_are_stuck.wait(run.rest().share(_MIP_AFTER).seconds)
    if not run.is_over():
        from reference_mip.solvers.search import ask_solver

        ask_solver(run, run.rest())
