"""The methods of `lower_bound`, by name. Each imports its own code, so only those that need it load PuLP or numba."""

from contextlib import suppress

from checker.errors import InputError, UnsupportedError, require_choice
from mrp_jit.stopping import Stop
from reference_mip.certified import portfolio
from reference_mip.certified.branch_and_bound.rows import require_small
from reference_mip.certified.engines import BRANCH_AND_BOUND, BRANCH_AND_PRICE, ENGINES, LAGRANGIAN
from reference_mip.search_state import SearchState

METHODS = ("auto", "aggregate", "lp", "mip", "prices", "decomposition", *ENGINES)
NOTHING_TO_BOUND = "the instance has no feasible solution, so there is nothing to bound"
# Shares of the time for a MIP solver. The rest is for a certified bound.
_TRUSTED_SHARE = 0.85
_DISTRUSTED_SHARE = 0.5


def require_method(method: str, certified: bool) -> None:
    require_choice("method", method, METHODS)
    if certified and method == "mip":
        raise InputError(f"the method mip gives no certificate; {BRANCH_AND_BOUND} and {LAGRANGIAN} do")


def raise_bound(state: SearchState, stop: Stop, threads: int, method: str) -> None:
    if method == "auto":
        state.load_code(*portfolio.targets_for(state.instance))
        portfolio.run_portfolio(state, stop, threads)
    elif method == BRANCH_AND_BOUND:
        require_small(state.instance)
        state.load_code(method)
        portfolio.branch_and_bound(state, threads).search(stop)
    elif method == BRANCH_AND_PRICE:
        state.load_code(method)
        portfolio.branch_and_price(state, threads).search(stop)
    elif method == "mip":
        solve_by_mip(state, stop, threads, "HiGHS")
    elif method == "lp" and not state.certified_only:
        _solve_lp(state, stop, threads)
    elif method != "aggregate":
        state.load_code(LAGRANGIAN)
        portfolio.lagrangian(state, threads, "prices" if method == "lp" else method).search(stop)


def solve_by_mip(state: SearchState, stop: Stop, threads: int, solver: str) -> None:
    """Where the solver's bound does not count, a certified one takes its place."""
    from reference_mip.solvers import backend, search, trust

    solver = backend.find_solver(solver)
    share = _DISTRUSTED_SHARE if trust.reason_to_distrust(state.instance, solver) else _TRUSTED_SHARE
    reason = search.solve_mip(state, stop, threads, solver, share)
    if reason and not state.is_closed():
        state.add_caveat(f"the solver's own bound is not used: {reason}")
        if not stop():
            raise_bound(state, stop, threads, "auto")


def _solve_lp(state: SearchState, stop: Stop, threads: int) -> None:
    from reference_mip.solvers import search

    if reason := search.solve_lp(state, stop, threads):
        state.add_caveat(f"the solver's own bound is not used: {reason}")
        with suppress(UnsupportedError):
            raise_bound(state, stop, threads, "prices")
