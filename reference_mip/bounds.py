"""The one door to lower bounds: `lower_bound(instance, method)`."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from checker.errors import InputError, UnsupportedError, excerpt
from checker.instance import Instance
from checker.proof.certificate import Certificate
from reference_mip.aggregate import aggregate_bound
from reference_mip.evaluation import Evaluator
from reference_mip.incumbent import Incumbent
from reference_mip.proving.rows import require_small
from reference_mip.results import Bound

METHODS = ("auto", "aggregate", "lp", "mip", "prices", "decomposition", "branching")
_BRANCHING_SHARE = 0.3  # of the time, that `auto` gives to branching where the instance is small enough
_INFEASIBLE = "the instance has no feasible solution, so there is nothing to bound; 'mrp exact' proves that"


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
    search = BoundSearch(instance, method, time_limit, certified, threads, on_progress, stop)
    search.run()
    return search.best()


class BoundSearch:
    """Runs the methods one after another. `best` may be called from another thread at any time."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        time_limit: float,
        certified: bool,
        threads: int | None,
        on_progress: Callable[[int, str], object] | None,
        stop: threading.Event | None,
    ) -> None:
        if method not in METHODS:
            raise InputError(f"method: expected one of {', '.join(METHODS)}, found {excerpt(method)}")
        if not 0 <= time_limit < math.inf:
            raise InputError(f"time_limit: expected seconds, at least 0, found {excerpt(time_limit)}")
        if certified and method == "mip":
            raise InputError("the method mip gives no certificate; branching and decomposition do")
        self.instance, self.certified, self.on_progress = instance, certified, on_progress
        self.method = "prices" if certified and method == "lp" else method
        self.threads, self.stop = threads or os.cpu_count() or 1, stop or threading.Event()
        self.deadline = time.monotonic() + time_limit
        self.suffices: Callable[[int], bool] = lambda value: False  # the search ends at such a bound
        self.caveat = ""  # why a solver's own bound was not used
        self.value = value = aggregate_bound(instance)
        self.best: Callable[[], Bound] = lambda: Bound(
            value, "aggregate", Certificate(instance.digest, value, 1, [], [])
        )

    def run(self) -> None:
        if self.method == "lp":
            self._lp()
        elif self.method == "mip":
            self._mip()
        elif self.method == "branching":
            self._branch((time.monotonic() + self.deadline) / 2)  # verifying the tree takes as long again
        elif self.method == "auto":
            closed, now = False, time.monotonic()
            with suppress(UnsupportedError):
                closed = self._branch(now + _BRANCHING_SHARE * (self.deadline - now))
            with suppress(UnsupportedError):
                if not closed:
                    self.lagrangian()
        elif self.method != "aggregate":
            self.lagrangian()

    def _halted(self, deadline: float) -> bool:
        return self.stop.is_set() or time.monotonic() >= deadline or self.suffices(self.value)

    def _offer(self, value: int, method: str, bound: Callable[[], Bound], always: bool = False) -> None:
        if always or value > self.value:
            self.value, self.best = value, bound
            if self.on_progress:
                self.on_progress(value, method)

    def _lp(self) -> None:
        from reference_mip.mip import backend
        from reference_mip.mip.model import Model
        from reference_mip.mip.trust import distrust

        model = Model(self.instance, relaxed=True)
        self.caveat = distrust(self.instance, backend.HIGHS)
        if self.caveat:
            self.method = "prices"
            with suppress(UnsupportedError):
                self.lagrangian()
            return
        bound = backend.run(model, backend.HIGHS, self.deadline, None, self.stop).bound
        if bound == math.inf:
            raise InputError(_INFEASIBLE)
        if math.isfinite(bound):
            value = backend.whole_bound(bound)
            self._offer(value, "lp", lambda: Bound(value, "lp", None), always=True)

    def _mip(self) -> None:
        from reference_mip.exact import solve_exact

        result = solve_exact(self.instance, time_limit=max(0.0, self.deadline - time.monotonic()), stop=self.stop)
        value, self.caveat, certificate = result.lower_bound, result.caveat, result.certificate
        if value is None:
            raise InputError(_INFEASIBLE)
        method = "mip" if certificate is None else "branching" if certificate.assignment_tree else "prices"
        bound = Bound(value, method, certificate and certificate._replace(solution=()))
        self._offer(value, method, lambda: bound, always=certificate is None)

    def _branch(self, deadline: float) -> bool:
        """True if the bound is the optimum."""
        require_small(self.instance)
        from reference_mip.proving.tree import ProofTree

        tree = ProofTree(Incumbent(Evaluator(self.instance)))
        tree.search(self.threads, lambda: self._halted(deadline) or self.suffices(tree.bound or 0))
        value = tree.bound
        if value is None:
            raise InputError(_INFEASIBLE)
        self._offer(value, "branching", lambda: Bound(value, "branching", tree.certificate()))
        return value >= tree.incumbent.total

    def lagrangian(self) -> None:
        """Prices, and then the decomposition."""
        from reference_mip.lagrangian.decomposition import decompose, is_decomposable, require_decomposable
        from reference_mip.lagrangian.prices import climb
        from reference_mip.lagrangian.rows import Relaxation

        relaxation = Relaxation(self.instance)
        if self.method == "decomposition":
            require_decomposable(relaxation)
        second = self.method != "prices" and is_decomposable(relaxation)
        plain = relaxation.bound("prices", relaxation.aggregate, 0, np.zeros(0, np.int64), [])
        self._offer(plain.value, "prices", lambda: plain)
        # Unless the second stage was asked for, the first stops only in time to round and evaluate its prices.
        left, pairs = self.deadline - time.monotonic(), self.instance.num_processes * self.instance.num_machines
        rounding = 2e-9 * pairs * self.instance.num_resources
        until = self.deadline - (0.6 * left if self.method == "decomposition" else rounding)
        centre, excess = relaxation.rows.need @ relaxation.aggregate_prices, 0.0
        with ThreadPoolExecutor(self.threads) as pool:
            for priced in climb(relaxation, pool, lambda: self._halted(until), rough=second):
                centre, excess = priced.process_prices, priced.excess
                self._offer(priced.bound.value, "prices", priced.bound._replace)
            if second and self.value < relaxation.original_cost and time.monotonic() < self.deadline - 2 * rounding:
                for value, bound in decompose(relaxation, centre, excess, pool, self.deadline, self._halted):
                    self._offer(value, "decomposition", bound)
