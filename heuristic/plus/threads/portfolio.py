"""All threads of a run: one parallel search on a large instance, and independent searches on a small one."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from checker.instance import Array
from heuristic.monitor import Monitor
from heuristic.plus.kernels.domains import find_domains
from heuristic.plus.params import PlusParams
from heuristic.plus.scales import measure
from heuristic.plus.threads.parallel_search import ParallelSearch
from heuristic.plus.threads.partition import max_parts
from heuristic.problem import Problem


class Portfolio:
    def __init__(
        self, problem: Problem, monitor: Monitor, params: PlusParams, seed: int, threads: int, pool: Executor
    ) -> None:
        self._monitor, self._pool = monitor, pool
        scales = measure(problem)
        domains = find_domains(problem, params.small_domain, monitor.halt)
        size = min(threads, max_parts(problem))
        streams = (np.random.default_rng([seed, index]) for index in range(threads // size))
        self._searches = [ParallelSearch(problem, scales, domains, monitor, params, rng, size, pool) for rng in streams]
        self.leader = self._searches[0]  # the search whose last round ended best

    def for_each(self, work: Callable[[ParallelSearch], None], start: Array | None) -> None:
        """Every search works from `start`, or the best solution; without either, from where it is."""
        if start is None and self._monitor.has_solution:
            start = self._monitor.best

        def one(search: ParallelSearch) -> None:
            if start is not None:
                search.go_to(start)
            work(search)

        first, *rest = self._searches
        others = [self._pool.submit(one, search) for search in rest]
        one(first)
        for other in others:
            other.result()
        self.leader = min(self._searches, key=lambda search: (not search.is_feasible, search.cost))
        # The searches race to publish, so their order settles a tie: a number of iterations then repeats exactly.
        winner = min(self._searches, key=lambda search: search.best_cost)
        if self._monitor.has_solution:
            self._monitor.best = winner.best()
        self._monitor.iterations = max(search.clock.worked for search in self._searches)
        for search in self._searches:
            search.clock.worked = self._monitor.iterations
