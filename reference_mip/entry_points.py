"""The package's public functions. Each sets up a search state and a stopping criterion, and runs one method."""

import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from checker.arguments import validated
from checker.errors import InputError
from checker.instance import Instance
from mrp_jit.cores import cores
from mrp_jit.stopping import stop_after
from reference_mip.aggregate import aggregate_bound
from reference_mip.certified.portfolio import run_portfolio
from reference_mip.exhaustive import search_exhaustively
from reference_mip.free_part import free_part
from reference_mip.methods import NOTHING_TO_BOUND, raise_bound, require_method, solve_by_mip
from reference_mip.results import Bound, ExactResult, result_of
from reference_mip.search_state import LowerBound, SearchState

if TYPE_CHECKING:
    from reference_mip.model import Model


@validated
def build_model(
    instance: Instance,
    *,
    around: Any = None,
    processes: Iterable[int] | None = None,
    machines: Iterable[int] | None = None,
    relaxed: bool = False,
) -> "Model":
    """The binary IP (Canales Rojas 2017, 3.3.3) in PuLP: the whole of it, or a part around a solution.

    Parameters
    ----------
    instance
        The problem.
    around
        A solution. All but `processes` stay where it has them, as constants. If they break a rule by themselves, the
        model is infeasible.
    processes
        Those that may move. By default, all that are on `machines`.
    machines
        Those to which they may move; each may also stay where it is. By default, all.
    relaxed
        Whether the assignment may be fractional, for the LP relaxation.

    Returns
    -------
    Model
        With the `problem`, the variables `x` and the cost `terms`. UnsupportedError says that the part is too large.
    """
    from reference_mip.model import Model  # here, so that importing the package does not load PuLP

    return Model(instance, free_part(instance, around, processes, machines), relaxed)


@validated
def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    solver: str = "HiGHS",
    start: Any = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Solve the binary IP (Canales Rojas 2017, 3.3.3).

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds, or None.
    solver
        Any that PuLP finds.
    start
        A feasible assignment to begin at. By default, the original.
    stop
        An event that ends the search, which then gives what it has.

    Returns
    -------
    ExactResult
        The solver's bound counts only if it ran to its end and is trusted on this instance. Otherwise the bound is a
        certified one, and `caveat` says why.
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
    """Try every assignment, for an `ExactResult`. Raises UnsupportedError above 10^9 of them.

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds, or None.
    stop
        An event that ends the search, which then gives what it has.
    """
    state = SearchState(instance)
    search_exhaustively(state, stop_after(time_limit, stop))
    return result_of(state, preferred="exhaustive")._replace(certificate=None)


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
    """Search for an optimum and its certificate, which involves no solver's word.

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds, or None.
    start
        A feasible assignment to begin at. By default, the original.
    threads
        How many cores it may use. By default, all.
    stop
        An event that ends the search, which then gives what it has.
    iterations
        A limit on the nodes of the search. On one thread, it then repeats exactly.

    Returns
    -------
    ExactResult
        The best solution, and the bound that was reached. Pass its `certificate` to `checker.verify`.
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
    """A lower bound on the cost; at worst the aggregate one. Raises InputError if nothing is feasible.

    Parameters
    ----------
    instance
        The problem.
    method
        One of `METHODS`.
    time_limit
        In seconds, or None. It includes compiling, which cannot be interrupted.
    certified
        Whether only a bound with a certificate counts.
    threads
        How many cores it may use. By default, all.
    on_progress
        A function that gets each better value and its method.
    stop
        An event that ends the search, which then gives what it has.
    iterations
        A limit on the nodes of the search. On one thread, it then repeats exactly.

    Returns
    -------
    Bound
        Its `value`, its `method`, and any `certificate`.
    """

    reported = aggregate_bound(instance)

    def report(bound: LowerBound) -> None:
        nonlocal reported
        if on_progress and bound.finite_value is not None and bound.finite_value > reported:
            reported = bound.finite_value
            on_progress(reported, bound.method)

    require_method(method, certified)
    state = SearchState(instance, certified_only=certified, on_bound=report)
    criterion = stop_after(time_limit, stop, iterations).or_when(state.is_closed)
    state.start_from()
    raise_bound(state, criterion, threads or cores(), method)
    best = state.best_bound(preferred=method)
    if best.finite_value is None:
        raise InputError(f"{NOTHING_TO_BOUND}; 'mrp exact' proves that")
    return Bound(best.finite_value, best.method, best.certificate() if best.certificate else None)
