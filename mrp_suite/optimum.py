"""The best answer that the suite has: the heuristic, a certified bound, and the proof search or the MIP."""

import math
import threading
import time
from contextlib import suppress

import heuristic
from checker import Instance, UnsupportedError
from checker.instance import Array
from mrp_suite.side_bound import SideBound
from reference_mip import ExactResult
from reference_mip.proving.search import ProofSearch
from reference_mip.results import Bound, conclude

_SECONDS_PER_LEAF = 8e-5  # kept free to verify and write the proof
_FIRST_WORK_PER_PAIR = 10_000  # of the heuristic, before any branching
# Shares of the time, for an instance that is small enough to branch on:
_FIRST_START, _FIRST_BRANCHING, _SECOND_START, _PRICING = 0.03, 0.1, 0.07, 0.05
_SHORT_SEARCHES, _SHORT_SHARE, _WINDING_DOWN = (2.0, 6.0), 0.25, 0.05  # for a larger one: seconds, and shares
_MIP_FROM = 2 / 3  # the share of the time after which the MIP joins in
_MIP_PAIRS = 20_000


class OptimumSearch:
    """The certificate of `result()` has yet to pass the verifier."""

    def __init__(self, instance: Instance, start: Array | None, threads: int, stop: threading.Event) -> None:
        self._instance, self._threads, self._stop = instance, threads, stop
        self.proof = ProofSearch(instance, stop)
        self._mip_bound = 0.0
        if start is not None:
            self.proof.incumbent.offer(start.tolist())

    def run(self, seconds: float, may_ask_mip: bool) -> None:
        deadline, done = time.monotonic() + seconds, threading.Event()
        if may_ask_mip and self._instance.num_processes * self._instance.num_machines <= _MIP_PAIRS:
            threading.Thread(target=self._ask_mip, args=(_MIP_FROM * seconds, deadline, done), daemon=True).start()
        try:
            if self.proof.tree:
                self._branch(seconds, deadline)
            else:
                self._search_beside_prices(seconds, deadline)
        finally:
            done.set()

    def result(self) -> ExactResult:
        incumbent, certified = self.proof.incumbent, self.proof.result()
        if certified.status == "feasible" and self._mip_bound == incumbent.total:
            return conclude(incumbent.best, incumbent.cost, int(incumbent.total), certified=False)
        return certified

    def _branch(self, seconds: float, deadline: float) -> None:
        proof, pairs = self.proof, self._instance.num_processes * self._instance.num_machines
        self._improve(_FIRST_START * seconds, iterations=_FIRST_WORK_PER_PAIR * pairs)
        proof.branch(time.monotonic() + _FIRST_BRANCHING * seconds, self._threads)
        self._improve(_SECOND_START * seconds)
        proof.price(time.monotonic() + _PRICING * seconds, self._threads)
        proof.branch(deadline, self._threads, _SECONDS_PER_LEAF)

    def _search_beside_prices(self, seconds: float, deadline: float) -> None:
        bound, closed = SideBound(self._instance), threading.Event()
        bound.best_cost = self.proof.incumbent.total
        bound.start(seconds, may_branch=False)

        def observe(at: heuristic.Progress) -> None:
            bound.best_cost = at.best_cost
            if bound.is_close_enough or self._stop.is_set():
                closed.set()

        # A search plans for its whole limit, so an easy instance is closed sooner by a short one.
        for most in (*_SHORT_SEARCHES, math.inf):
            share = _SHORT_SHARE if most < math.inf else 1
            span = min(most, share * (deadline - _WINDING_DOWN * seconds - time.monotonic()))
            if not closed.is_set():
                self._improve(max(0.0, span), on_progress=observe, stop=closed, threads=self._threads)
        bound.finish(deadline)
        self.proof.priced = Bound(bound.value, "prices", bound.certificate)

    def _improve(self, seconds: float, **options: object) -> None:
        incumbent = self.proof.incumbent
        if self.proof.is_closed or self._stop.is_set():
            return
        settings: dict = {"threads": self._threads, "stop": self._stop, "bound": self.proof.bound, **options}
        with suppress(UnsupportedError, heuristic.NoSolutionError):
            found = heuristic.solve(self._instance, time_limit=seconds, start=incumbent.best, repair=True, **settings)
            incumbent.offer(found.assignment.tolist())

    def _ask_mip(self, delay: float, deadline: float, done: threading.Event) -> None:
        if done.wait(delay):
            return
        from reference_mip import exact
        from reference_mip.mip import backend, trust
        from reference_mip.mip.model import Model

        with suppress(UnsupportedError):
            bound = exact.search(Model(self._instance), backend.HIGHS, self.proof.incumbent, deadline, done)
            self._mip_bound = 0 if trust.distrust(self._instance, backend.HIGHS) else bound
