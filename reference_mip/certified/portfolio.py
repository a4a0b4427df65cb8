"""The door to certified optima: `prove(instance)`."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from checker.errors import UnsupportedError
from checker.instance import Instance
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_sizes
from reference_mip.results import ExactResult, result_of
from reference_mip.search_state import Board, Turn

# Shares of the time that is left:
_FIRST_BRANCHING = 0.1
_PATTERNS = 0.8
_PRICING = 0.1  # where there is a tree to search after it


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
    if is_small(instance):
        return ["patterns", "proofs", "bounds"]
    return ["patterns", "bounds"] if has_few_sizes(instance) else ["bounds"]


def seek_proof(board: Board, turn: Turn, meanwhile: Callable[[], object] = lambda: None) -> None:
    """Raise the certified bound by every means that suits the instance, until none gains any more.

    `meanwhile` is called if a first short search does not close the gap: a better solution may be what is missing.
    """
    instance = board.instance
    tree, patterns = _Resumable(board, _proof_tree), _Resumable(board, _pattern_search)
    if is_small(instance):
        (patterns if has_few_sizes(instance) else tree).search(turn.share(_FIRST_BRANCHING))
        meanwhile()
        patterns.search(turn.share(_PATTERNS))
        price_only(board, turn.share(_PRICING))
        tree.search(turn)
        patterns.search(turn)
    elif has_few_sizes(instance):
        patterns.search(turn.share(_PATTERNS))
        price_only(board, turn.share(1))
        patterns.search(turn)
    else:
        price_only(board, turn.share(1))


def patterns_only(board: Board, turn: Turn) -> None:
    _Resumable(board, _pattern_search).search(turn)


def price_only(board: Board, turn: Turn) -> None:
    """The Lagrangian bounds, if the instance allows them."""
    from reference_mip.certified.lagrangian.search import price

    if not board.halts(turn):
        with suppress(UnsupportedError):
            price(board, turn)


class _Resumable:
    """A search that is set up at its first turn, and that is skipped if the instance is beyond it."""

    def __init__(self, board: Board, set_up: Callable[[Board], Any]) -> None:
        self._board, self._search = board, cache(partial(set_up, board))

    def search(self, turn: Turn) -> None:
        if not self._board.halts(turn):
            with suppress(UnsupportedError):
                self._search().search(turn)


def _proof_tree(board: Board) -> Any:
    from reference_mip.certified.branch_and_bound.search import (
        ProofTree,
    )  # here, so that importing the package loads no compiler

    return ProofTree(board)


def _pattern_search(board: Board) -> Any:
    from reference_mip.certified.branch_and_price.search import PatternSearch

    return PatternSearch(board)
