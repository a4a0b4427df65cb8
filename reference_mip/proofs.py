"""The door to certified optima: `prove(instance)`."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from checker.errors import UnsupportedError
from checker.instance import Instance
from reference_mip.board import Board, Turn
from reference_mip.proving.rows import is_small
from reference_mip.results import ExactResult, result_of

# Shares of the time that is left, where there is a tree to search after them:
_FIRST_BRANCHING = 0.12
_PRICING = 0.1


def prove(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Any = None,
    threads: int | None = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Search for an optimum and its certificate. A run that is stopped has a certificate of the bound that it reached.

    No solver's word is involved. `checker.verify` has the last word on the certificate.
    """
    board = Board(instance, time_limit=time_limit, threads=threads, stop=stop)
    board.start_from(start)
    seek_proof(board, board.rest())
    return result_of(board)


def targets_for(instance: Instance) -> list[str]:
    """The compiled code that `seek_proof` needs."""
    return ["bounds", "proofs"] if is_small(instance) else ["bounds"]


def seek_proof(board: Board, turn: Turn, meanwhile: Callable[[], object] = lambda: None) -> None:
    """Raise the certified bound by every means that suits the instance, until none gains any more.

    `meanwhile` is called if a first short search does not close the gap: a better solution may be what is missing.
    """
    if board.halts(turn):
        return
    from reference_mip.proving.tree import ProofTree  # here, so that importing the package loads no compiler

    with suppress(UnsupportedError):
        tree = ProofTree(board)
        tree.search(turn.share(_FIRST_BRANCHING))
        meanwhile()
        price_only(board, turn.share(_PRICING))
        tree.search(turn)
    price_only(board, turn.share(1))


def price_only(board: Board, turn: Turn) -> None:
    """The Lagrangian bounds, if the instance allows them."""
    from reference_mip.lagrangian.search import price

    if not board.halts(turn):
        with suppress(UnsupportedError):
            price(board, turn)
