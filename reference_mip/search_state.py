"""The state of one search: its incumbent and its lower bounds. The parts of the search offer their results to it."""

import math
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from checker.errors import InputError, UnsupportedError
from checker.instance import Array, Cost, Instance
from checker.proof.certificate import Certificate, keeps_to
from reference_mip.aggregate import aggregate_bound
from reference_mip.evaluation import Evaluator


class LowerBound(NamedTuple):
    value: float  # a whole number; or infinity, if nothing is feasible
    method: str
    certificate: Callable[[], Certificate] | None = None  # writes out the proof, which may take a while
    seconds_to_verify: float = 0.0  # about, the writing included
    is_exact: bool = True  # False if it rests on a floating-point solver's word

    @property
    def finite_value(self) -> int | None:
        return None if self.value == math.inf else int(self.value)


class Incumbent(NamedTuple):
    assignment: Array
    cost: Cost


class SearchState:
    """It starts with the aggregate bound and no solution. Any thread may use it."""

    def __init__(
        self,
        instance: Instance,
        *,
        certified_only: bool = False,
        max_moves: int | None = None,
        evaluate: Callable[[Array], Cost | None] | None = None,
        on_solution: Callable[[Array, Cost], object] | None = None,
        on_bound: Callable[[LowerBound], object] = lambda _: None,
        load_code: Callable[..., object] = lambda *_: None,
    ) -> None:
        """`evaluate` gives a cost, or None if infeasible; by default this package's evaluator does.

        With `max_moves`, the solutions and the bounds are those of the assignments with at most so many moves.
        `on_solution` gets each feasible offer, and `on_bound` each method's better bounds. `load_code` gets the
        targets of `mrp compile` that the next part needs; without it they are compiled at their first use.
        """
        if instance.is_rounded:
            advice = "mrp_suite.exact and mrp_suite.bound answer for its own"
            raise UnsupportedError(f"its amounts have too many digits, and are rounded in its arrays; {advice}")
        self.instance = instance
        self.max_moves = max_moves
        self.certified_only = certified_only  # whether a bound counts only with a certificate
        self.load_code = load_code
        self.incumbent: Incumbent | None = None
        self.verified: LowerBound | None = None  # the latest bound that passed the verifier, if one is asked
        self.rejected_methods: set[str] = set()  # whose proof it rejected. They keep only what was verified before
        self.caveats: list[str] = []
        self._evaluate = evaluate or (lambda assignment: self.evaluator.cost(assignment.tolist()))
        self._on_solution, self._on_bound = on_solution or (lambda *_: None), on_bound
        self._by_method = {"aggregate": bound_without_tree(instance, aggregate_bound(instance))}
        self._is_sealed = False
        self._lock = threading.RLock()

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.instance)

    @property
    def upper_bound(self) -> float:
        """The incumbent's cost: a whole number, or infinity."""
        return self.incumbent.cost.total if self.incumbent else math.inf

    def lower_bounds(self) -> list[LowerBound]:
        standing = [bound for bound in list(self._by_method.values()) if bound.method not in self.rejected_methods]
        return [self.verified, *standing] if self.verified else standing

    def best_bound(self, preferred: str = "") -> LowerBound:
        """Of equal bounds, that of the preferred method; or else the first one with a certificate."""
        usable = [bound for bound in self.lower_bounds() if bound.certificate or not self.certified_only]
        return max(usable, key=lambda bound: (bound.value, bound.method == preferred, bool(bound.certificate)))

    def is_closed(self) -> bool:
        return self.best_bound().value >= self.upper_bound

    def start_from(self, start: Any = None) -> None:
        """Offer the original, which may be infeasible, and the caller's `start`, which may not."""
        self.offer(self.instance.original)
        if start is not None and self.offer(start) is None:
            raise InputError("the starting solution is infeasible; checker.check lists its violations")

    def offer(self, machines: Any) -> Cost | None:
        """Keep the assignment if it is the cheapest feasible one so far. Returns its cost; None if it is infeasible."""
        assignment = self.instance.assignment(machines, "start")
        cost = self._evaluate(assignment) if keeps_to(self.max_moves, self.instance, assignment) else None
        with self._lock:
            if cost and not self._is_sealed:
                if cost.total < self.upper_bound:
                    self.incumbent = Incumbent(assignment, cost)
                    self._drop_refuted_bounds()
                self._on_solution(assignment, cost)
        return cost

    def offer_bound(self, bound: LowerBound) -> None:
        with self._lock:
            known = self._by_method.get(bound.method)
            if not self._is_sealed and (known is None or bound.value > known.value):
                self._by_method[bound.method] = bound
                self._drop_refuted_bounds()
                self._on_bound(bound)

    def seal(self) -> None:
        """Take no more offers, from any part that was left behind."""
        with self._lock:
            self._is_sealed = True

    def add_caveat(self, caveat: str) -> None:
        if caveat not in self.caveats:
            self.caveats.append(caveat)

    def _drop_refuted_bounds(self) -> None:
        """A certificate is left for the verifier to judge."""
        for method, bound in list(self._by_method.items()):
            if bound.value > self.upper_bound and not bound.certificate:
                del self._by_method[method]
                self.add_caveat(f"the {method} bound is dropped, as a solution of cost {self.upper_bound:,} refutes it")


def bound_without_tree(instance: Instance, value: int, method: str = "aggregate") -> LowerBound:
    """One that the verifier derives by itself."""
    return LowerBound(value, method, lambda: Certificate(instance.digest, value, 1, [], []))
