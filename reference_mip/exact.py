"""The door to the MIP: `solve_exact(instance)`."""

import math
import threading
from typing import Any

from checker.instance import Instance
from reference_mip.certified.portfolio import seek_proof, targets_for
from reference_mip.results import ExactResult, result_of
from reference_mip.search_state import Board
from reference_mip.solvers import backend
from reference_mip.solvers.search import ask_solver
from reference_mip.solvers.trust import distrust

# Shares of the time for the solver. The rest is for a certified bound.
_TRUSTED_SHARE = 0.85
_DISTRUSTED_SHARE = 0.5


def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    solver: str = backend.HIGHS,
    start: Any = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Solve the IP from `start` (default: the original). The status is `optimal` only if the bound meets the cost.

    The solver's bound counts only if it ran to its end and is trusted on this instance. Otherwise the bound is a
    certified one, and the result's `caveat` says why.
    """
    board = Board(instance, time_limit=time_limit, stop=stop)
    board.start_from(start)
    solve_by_mip(board, solver)
    return result_of(board, preferred="mip")


def solve_by_mip(board: Board, solver: str = backend.HIGHS) -> None:
    solver, turn = backend.find_solver(solver), board.rest()
    if turn.until < math.inf:
        turn = turn.share(_DISTRUSTED_SHARE if distrust(board.instance, solver) else _TRUSTED_SHARE)
    reason = ask_solver(board, turn, solver)
    if reason and not board.is_closed():
        board.add_caveat(f"the solver's own bound is not used: {reason}")
        board.prepare(*targets_for(board.instance))
        seek_proof(board, board.rest())
