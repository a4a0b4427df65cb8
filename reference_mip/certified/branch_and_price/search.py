"""Branch and price as a part of a search. It begins anew whenever more services must be tracked."""

import numpy as np

from reference_mip.certified.branch_and_price.disaggregation import Trader
from reference_mip.certified.branch_and_price.repetition import has_few_sizes
from reference_mip.certified.branch_and_price.tree import PatternTree
from reference_mip.search_state import Board, Turn

_FIRST_TRACKED = 3  # services, at once. Mending the worst often mends the others


class PatternSearch:
    def __init__(self, board: Board) -> None:
        self._board, instance = board, board.instance
        self._is_tracked = np.full(instance.num_services, not has_few_sizes(instance))
        at_home = Trader(board.rules, np.arange(instance.num_processes), instance.original, 0)
        self._track(at_home.discontent())
        self._tree = PatternTree(board, self._is_tracked)

    def search(self, turn: Turn) -> None:
        """It may be called again."""
        self._tree.search(turn)
        while self._tree.discontent and not self._board.halts(turn):
            self._track(self._tree.discontent[: max(_FIRST_TRACKED, self._is_tracked.sum())])
            self._tree = PatternTree(self._board, self._is_tracked)
            self._tree.search(turn)

    def _track(self, services: list[int]) -> None:
        """A dependency has rows only if both of its services are tracked."""
        links = self._board.instance.dependencies
        self._is_tracked = self._is_tracked.copy()
        self._is_tracked[services] = True
        self._is_tracked[links[np.isin(links, services).any(axis=1)]] = True
