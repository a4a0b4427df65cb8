"""The one door to certified optima: `prove(instance)`."""

import math
import os
import threading
import time
from contextlib import suppress
from typing import Any

from checker.errors import InputError, UnsupportedError
from checker.instance import Instance
from reference_mip.bounds import BoundSearch
from reference_mip.evaluation import Evaluator
from reference_mip.incumbent import Incumbent
from reference_mip.proving.tree import ProofTree
from reference_mip.results import ExactResult, conclude

_FIRST_BRANCHING, _PRICING = 0.15, 0.05  # shares of the time, where there is a tree to search after them
_UNLIMITED = 60.0  # seconds that those are shares of, if there is no limit


def prove(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Any = None,
    threads: int | None = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Search for an optimum and its certificate. A run that is stopped has a certificate of the bound that it reached.

    No solver is involved. `checker.verify` has the last word on the certificate.
    """
    search = ProofSearch(instance, stop)
    if start is not None and not search.incumbent.offer(instance.assignment(start, "start").tolist(), strictly=False):
        raise InputError("the starting solution is infeasible; checker.check lists its violations")
    search.run(math.inf if time_limit is None else time.monotonic() + time_limit, threads or os.cpu_count() or 1)
    return search.result()


class ProofSearch:
    """Two ways to a certified bound: a tree over the assignments, if the instance is small, and process prices."""

    def __init__(self, instance: Instance, stop: threading.Event | None) -> None:
        self.instance, self.stop = instance, stop or threading.Event()
        self.incumbent = Incumbent(Evaluator(instance))
        self.priced = BoundSearch(instance, "aggregate", 0, True, 1, None, None).best()
        self.tree: ProofTree | None = None
        with suppress(UnsupportedError):
            self.tree = ProofTree(self.incumbent)

    @property
    def bound(self) -> int | None:
        """None if nothing is feasible."""
        branched = self.tree.bound if self.tree else 0
        return None if branched is None else max(branched, self.priced.value)

    @property
    def is_closed(self) -> bool:
        return self.bound is None or self.bound >= self.incumbent.total

    def run(self, deadline: float, threads: int) -> None:
        began = time.monotonic()
        span = _UNLIMITED if deadline == math.inf else deadline - began
        self.branch(began + _FIRST_BRANCHING * span, threads)
        self.price(time.monotonic() + _PRICING * span if self.tree else began + span, threads)
        self.branch(deadline, threads)

    def branch(self, deadline: float, threads: int, seconds_per_leaf: float = 0.0) -> None:
        """Grow the tree. `seconds_per_leaf` are kept free before the deadline, to verify it."""
        tree = self.tree
        if tree and not self.is_closed:

            def halted() -> bool:
                is_late = time.monotonic() + tree.lists * seconds_per_leaf >= deadline
                return is_late or self.stop.is_set() or self.priced.value >= self.incumbent.total

            tree.search(threads, halted)

    def price(self, deadline: float, threads: int) -> None:
        if not self.is_closed and not self.stop.is_set():
            search = BoundSearch(
                self.instance, "auto", max(0, deadline - time.monotonic()), True, threads, None, self.stop
            )
            search.suffices = lambda value: value >= self.incumbent.total
            with suppress(UnsupportedError):
                search.lagrangian()
            if search.value > self.priced.value:
                self.priced = search.best()

    def result(self) -> ExactResult:
        best, cost = self.incumbent.best, self.incumbent.cost
        certificate = self.priced.certificate
        if self.tree and self.bound != self.priced.value:
            certificate = self.tree.certificate()
        assert certificate
        certificate = certificate._replace(solution=best or ())
        return conclude(best, cost, certificate.lower_bound, certified=True, certificate=certificate)
