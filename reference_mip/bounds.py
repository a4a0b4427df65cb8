"""The one door to lower bounds: `lower_bound(instance, method)`."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from checker.certificate import Certificate
from checker.errors import InputError, UnsupportedError, excerpt
from checker.instance import Instance, smallest_instance
from reference_mip.aggregate import aggregate_bound
from reference_mip.results import Bound

METHODS = ("auto", "aggregate", "lp", "mip", "prices", "decomposition")
_MIP_PAIRS = 2_000  # up to so many process-machine pairs, `auto` also tries the MIP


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


def warm_up() -> None:
    """Compile the bounds' inner loops, or load them from the cache."""
    lower_bound(smallest_instance(), "decomposition", time_limit=3600, threads=1)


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
            raise InputError("the method mip gives no certificate; the strongest one that does is decomposition")
        self.instance, self.certified, self.on_progress = instance, certified, on_progress
        self.method = "prices" if certified and method == "lp" else method
        self.threads, self.stop = threads or os.cpu_count() or 1, stop or threading.Event()
        self.deadline = time.monotonic() + time_limit
        self.value = value = aggregate_bound(instance)
        self.best: Callable[[], Bound] = lambda: Bound(
            value, "aggregate", Certificate(instance.digest, value, 1, [], [])
        )

    def run(self) -> None:
        if self.method == "lp":
            self._lp()
        elif self.method == "mip":
            self._mip(self.deadline)
        elif self.method == "auto":
            closed = False
            if not self.certified and self.instance.num_processes * self.instance.num_machines <= _MIP_PAIRS:
                with suppress(UnsupportedError):
                    closed = self._mip((time.monotonic() + self.deadline) / 2)
            with suppress(UnsupportedError):
                if not closed:
                    self._lagrangian()
        elif self.method != "aggregate":
            self._lagrangian()

    def _offer(self, value: int, method: str, bound: Callable[[], Bound], always: bool = False) -> None:
        if always or value > self.value:
            self.value, self.best = value, bound
            if self.on_progress:
                self.on_progress(value, method)

    def _lp(self) -> None:
        from reference_mip import backend
        from reference_mip.model import Model

        answer = backend.run(Model(self.instance, relaxed=True), backend.HIGHS, self.deadline, None, self.stop)
        if answer.bound == math.inf:
            raise InputError("the instance has no feasible solution, so there is nothing to bound")
        if answer.finished:
            value = backend.whole_bound(answer.bound)
            self._offer(value, "lp", lambda: Bound(value, "lp", None), always=True)

    def _mip(self, deadline: float) -> bool:
        from reference_mip.exact import solve_exact

        result = solve_exact(self.instance, time_limit=max(0.0, deadline - time.monotonic()), stop=self.stop)
        if (value := result.lower_bound) is None:
            raise InputError("the instance has no feasible solution, so there is nothing to bound")
        self._offer(value, "mip", lambda: Bound(value, "mip", None), always=self.method == "mip")
        return result.status == "optimal"

    def _lagrangian(self) -> None:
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
            for priced in climb(
                relaxation, pool, lambda: self.stop.is_set() or time.monotonic() >= until, rough=second
            ):
                centre, excess = priced.process_prices, priced.excess
                self._offer(priced.bound.value, "prices", priced.bound._replace)
            if second and self.value < relaxation.original_cost and time.monotonic() < self.deadline - 2 * rounding:
                for value, bound in decompose(relaxation, centre, excess, pool, self.deadline, self.stop):
                    self._offer(value, "decomposition", bound)
