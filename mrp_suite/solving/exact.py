"""`exact`: an optimal solution, and its proof."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from checker import InputError, Instance
from checker.arguments import validated
from mrp_jit.cores import cores
from mrp_suite.guards import require_something_to_even
from mrp_suite.solving.plan import TIGHTENED_SHARE, plan_exact, timetable
from mrp_suite.solving.preparing import offer_bounds_without_search, offer_obstacles, repair_greedily
from mrp_suite.solving.request import FileName, Request
from mrp_suite.solving.result import Progress, Result
from mrp_suite.solving.rounded import in_own_amounts
from mrp_suite.solving.run import Run
from mrp_suite.solving.searching import HeuristicSearch
from mrp_suite.solving.stages import Stages
from mrp_suite.solving.ties import prefer_even
from reference_mip.exhaustive import search_exhaustively
from reference_mip.methods import solve_by_mip

EXHAUSTIVE = "exhaustive"


@validated
def exact(
    instance: Instance,
    *,
    time_limit: float | None = 300.0,
    solver: str | None = None,
    certified: bool = False,
    start: Any = None,
    threads: int | None = None,
    output: FileName | None = None,
    certificate: FileName | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    counts_from: str = "loaded",
    began: float | None = None,
    verbatim: bool = False,
) -> Result:
    """Search for an optimal solution and its proof.

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds, or None.
    solver
        One to use alone: "exhaustive", or any that PuLP finds. By default the heuristic, the proof engines and HiGHS
        all take part.
    certified
        Whether only a bound with a proof counts. A `certificate` file implies it.
    start
        A feasible solution to begin at. By default, the original.
    threads
        How many cores it may use. By default, all.
    output
        A file that keeps the best solution as the run goes.
    certificate
        A file that keeps the best proof likewise.
    on_progress
        A function that gets a `Progress` 20 times a second.
    stop
        An event that ends the run, which then gives what it has.
    counts_from
        What the limit leaves out. "loaded": compiling and loading. "compiled": only compiling. "start": nothing.
    began
        The moment from which the limit counts, by `time.monotonic()`. By default, the call.
    verbatim
        Whether a cluster's names are written as they are, for a script, and not quoted for a spreadsheet.

    Returns
    -------
    Result
        Its `status` says whether the solution is proven optimal.
    """
    request = Request.of(locals(), certified=certified or bool(certificate))
    if request.certified and solver:
        raise InputError("a certificate needs the suite's own proof search; name no solver")
    request.require_sound()
    require_something_to_even(instance)
    return in_own_amounts(_search_and_break_ties, instance, request, TIGHTENED_SHARE)


def _search_and_break_ties(instance: Instance, request: Request) -> Result:
    searching = request.with_share_of_time(timetable(instance, request).search)
    return prefer_even(instance, request, _search(instance, searching))


def _search(instance: Instance, request: Request) -> Result:
    run = Run(instance, request)
    run.state.start_from(request.start)
    solver = request.solver
    if solver == EXHAUSTIVE:
        return run.carry_out(partial(search_exhaustively, run.state, run.stop), preferred=EXHAUSTIVE)
    if solver:
        from reference_mip.solvers.backend import find_solver

        threads = request.threads or cores()
        return run.carry_out(partial(solve_by_mip, run.state, run.stop, threads, find_solver(solver)), "mip")
    offer_bounds_without_search(run)
    return run.carry_out(partial(_use_every_part, run))


def _use_every_part(run: Run) -> None:
    if not run.state.incumbent:
        run.state.offer(repair_greedily(run, run.instance.original))
    offer_obstacles(run)
    Stages(run, HeuristicSearch(run)).carry_out(plan_exact(run.instance, run.request, cores()))
