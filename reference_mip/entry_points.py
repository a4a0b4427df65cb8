"""The package's public functions. Each sets up a search state and a stopping criterion, and runs one method."""

import threading
from collections.abc import Callable
from typing import Any

from checker.arguments import validated
from checker.errors import InputError
from checker.instance import Instance
from mrp_jit.cores import cores
from mrp_jit.stopping import stop_after
from reference_mip.aggregate import aggregate_bound
from reference_mip.certified.engines import as_reported, method_named
from reference_mip.certified.portfolio import run_portfolio
from reference_mip.exhaustive import search_exhaustively
from reference_mip.methods import NOTHING_TO_BOUND, raise_bound, require_method, solve_by_mip
from reference_mip.results import Bound, ExactResult, result_of
from reference_mip.search_state import LowerBound, SearchState


@validated
def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    solver: str = "HiGHS",
    start: Any = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Solve the binary IP (Canales Rojas 2017, 3.3.3) with any `solver` that PuLP finds.

    It begins at `start`, a feasible assignment (default: the original), and returns its best after `time_limit`
    seconds or once `stop` is set. The solver's bound counts only if it ran to its end and is trusted on this
    instance. Otherwise the bound is a certified one, and the result's `caveat` says why.
    """
    state = SearchState(instance)
    criterion = stop_after(time_limit, stop).or_when(state.is_closed)
    state.start_from(start)
    solve_by_mip(state, criterion, cores(), solver)
    return result_of(state, preferred="mip")


@validated
def solve_exhaustive(
    instance: Instance, time_limit: float | None = None, *, stop: threading.Event | None = None
) -> ExactResult:
    """The optimum of a tiny instance by exhaustive search; or the best after `time_limit` seconds, or at `stop`.

    Raises UnsupportedError above 10^9 assignments.
    """
    state = SearchState(instance)
    search_exhaustively(state, stop_after(time_limit, stop))
    result = result_of(state, preferred="exhaustive")
    result.certificate = None
    return result


@validated
def prove(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Any = None,
    threads: int | None = None,
    stop: threading.Event | None = None,
    iterations: int | None = None,
) -> ExactResult:
    """Search for an optimum and its certificate, which involves no solver's word. Pass that to `checker.verify`.

    It begins at `start`, a feasible assignment (default: the original), on so many `threads` (default: all cores).
    After `time_limit` seconds, after so many `iterations` (nodes) or once `stop` is set, it returns its best solution
    and a certificate of the bound that it reached. On one thread, a number of iterations repeats exactly.
    """
    state = SearchState(instance)
    criterion = stop_after(time_limit, stop, iterations).or_when(state.is_closed)
    state.start_from(start)
    run_portfolio(state, criterion, threads or cores())
    return result_of(state)


@validated
def lower_bound(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = 60.0,
    certified: bool = False,
    threads: int | None = None,
    on_progress: Callable[[int, str], object] | None = None,
    stop: threading.Event | None = None,
    iterations: int | None = None,
) -> Bound:
    """The best bound that `method`, one of METHODS, reaches; at worst the aggregate one.

    With `certified`, only a bound that has a certificate is returned. `on_progress` gets each better value and its
    method. The other arguments are as for `prove`; the time limit includes compilation, which cannot be interrupted.
    Raises InputError if the instance is infeasible.
    """

    reported = aggregate_bound(instance)

    def report(bound: LowerBound) -> None:
        nonlocal reported
        if on_progress and bound.finite_value is not None and bound.finite_value > reported:
            reported = bound.finite_value
            on_progress(reported, as_reported(bound.method, method))

    require_method(method, certified)
    state = SearchState(instance, certified_only=certified, on_bound=report)
    criterion = stop_after(time_limit, stop, iterations).or_when(state.is_closed)
    state.start_from()
    raise_bound(state, criterion, threads or cores(), method)
    best = state.best_bound(preferred=method_named(method))
    if best.finite_value is None:
        raise InputError(f"{NOTHING_TO_BOUND}; 'mrp exact' proves that")
    return Bound(best.finite_value, as_reported(best.method, method), best.certificate() if best.certificate else None)
