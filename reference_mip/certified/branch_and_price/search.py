"""Branch and price as a part of a search. It begins anew whenever more services must be tracked."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.disaggregation import ServiceRepair
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.branch_and_price.tree import SearchTree
from reference_mip.search_state import SearchState

_FIRST_TRACKED = 3  # services, at once. Mending the worst often mends the others


class BranchAndPrice:
    def __init__(self, state: SearchState, threads: int) -> None:
        self._state, self._threads, instance = state, threads, state.instance
        self._is_tracked = np.full(instance.num_services, not has_few_types(instance))
        at_home = ServiceRepair(state.evaluator, np.arange(instance.num_processes), instance.original, 0)
        self._track(at_home.violated_services())
        self._tree = SearchTree(state, self._is_tracked, self._threads)

    def search(self, stop: Stop) -> None:
        """It may be called again.

        It has a thread of its own. HiGHS fixes its number of threads at the first run on each, and the caller's own
        HiGHS would solve nothing with another number.
        """
        is_left = threading.Event()  # as at Ctrl-C
        with ThreadPoolExecutor(1) as own_thread:
            try:
                own_thread.submit(self._search, stop.or_when(is_left.is_set)).result()
            finally:
                is_left.set()

    def _search(self, stop: Stop) -> None:
        self._tree.search(stop)
        while self._tree.violated_services and not stop():
            self._track(self._tree.violated_services[: max(_FIRST_TRACKED, self._is_tracked.sum())])
            self._tree = SearchTree(self._state, self._is_tracked, self._threads)
            self._tree.search(stop)

    def _track(self, services: list[int]) -> None:
        """A dependency has rows only if both of its services are tracked."""
        links = self._state.instance.dependencies
        self._is_tracked = self._is_tracked.copy()
        self._is_tracked[services] = True
        self._is_tracked[links[np.isin(links, services).any(axis=1)]] = True
