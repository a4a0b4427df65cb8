"""The door to lower bounds: `lower_bound(instance, method)`."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from checker.errors import InputError, UnsupportedError, excerpt
from checker.instance import Instance
from reference_mip.certified.branch_and_bound.rows import require_small
from reference_mip.certified.portfolio import seek_proof, targets_for
from reference_mip.results import Bound
from reference_mip.search_state import Board, Claim

METHODS = ("auto", "aggregate", "lp", "mip", "prices", "decomposition", "branching", "patterns")
NOTHING_TO_BOUND = "the instance has no feasible solution, so there is nothing to bound"


def lower_bound(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float = 60.0,
    certified: bool = False,
    threads: int | None = None,
    on_progress: Callable[[int, str], object] | None = None,
    stop: threading.Event | None = None,
) -> Bound:
    """The best bound that the method reaches in time; at worst the aggregate one.

    With `certified`, only a bound that has a certificate is returned. `on_progress` gets each better value and its
    method. The time limit includes compilation, which cannot be interrupted.
    """
    require_method(method, certified)
    if not 0 <= time_limit < math.inf:
        raise InputError(f"time_limit: expected seconds, at least 0, found {excerpt(time_limit)}")
    board = _Watched(instance, on_progress, time_limit=time_limit, threads=threads, certified=certified, stop=stop)
    raise_bound(board, method)
    claim = board.strongest(preferred=method)
    if claim.lower_bound is None:
        raise InputError(f"{NOTHING_TO_BOUND}; 'mrp exact' proves that")
    return Bound(claim.lower_bound, claim.method, claim.certificate() if claim.certificate else None)


def require_method(method: str, certified: bool) -> None:
    if method not in METHODS:
        raise InputError(f"method: expected one of {', '.join(METHODS)}, found {excerpt(method)}")
    if certified and method == "mip":
        raise InputError("the method mip gives no certificate; branching and decomposition do")


def raise_bound(board: Board, method: str) -> None:
    """Each method imports its own code, so that only those that need them load PuLP or numba."""
    if method == "auto":
        board.prepare(*targets_for(board.instance))
        seek_proof(board, board.rest())
    elif method == "branching":
        _branch(board)
    elif method == "patterns":
        board.prepare("patterns")
        from reference_mip.certified.branch_and_price.search import PatternSearch

        PatternSearch(board).search(board.rest())
    elif method == "mip":
        from reference_mip.exact import solve_by_mip

        solve_by_mip(board)
    elif method == "lp" and not board.certified:
        _relax(board)
    elif method != "aggregate":
        _price(board, "prices" if method == "lp" else method)


def _branch(board: Board) -> None:
    require_small(board.instance)
    board.prepare("proofs")
    from reference_mip.certified.branch_and_bound.search import ProofTree

    ProofTree(board).search(board.rest())


def _relax(board: Board) -> None:
    from reference_mip.solvers.search import relax

    if reason := relax(board, board.rest()):
        board.add_caveat(f"the solver's own bound is not used: {reason}")
        with suppress(UnsupportedError):
            _price(board, "prices")


def _price(board: Board, method: str) -> None:
    board.prepare("bounds")
    from reference_mip.certified.lagrangian.search import price

    price(board, board.rest(), method)


class _Watched(Board):
    def __init__(self, instance: Instance, on_progress: Callable[[int, str], object] | None, **options: Any) -> None:
        super().__init__(instance, **options)
        self._on_progress = on_progress

    def offer_bound(self, claim: Claim) -> None:
        is_better = claim.value > self.strongest().value
        super().offer_bound(claim)
        if is_better and self._on_progress and claim.lower_bound is not None:
            self._on_progress(claim.lower_bound, claim.method)
