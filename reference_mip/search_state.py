"""The blackboard of one search. Its parts offer solutions and bounds here, and ask here when to stop."""

import math
import os
import threading
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from checker.errors import InputError
from checker.instance import Array, Cost, Instance
from checker.proof.certificate import Certificate
from reference_mip.aggregate import aggregate_bound
from reference_mip.evaluation import Evaluator

_UNLIMITED = 60.0  # seconds that shares of the time are taken of, if there is no limit


class Claim(NamedTuple):
    """That no feasible assignment costs less than `value`."""

    value: float  # a whole number; or infinity, if nothing is feasible
    method: str
    certificate: Callable[[], Certificate] | None = None  # writes out the proof, which may take a while
    verifying: float = 0.0  # seconds, about, to write it out and verify it
    is_exact: bool = True  # False if it rests on a floating-point solver's word

    @property
    def lower_bound(self) -> int | None:
        return None if self.value == math.inf else int(self.value)


class Incumbent(NamedTuple):
    assignment: Array
    cost: Cost


class Turn(NamedTuple):
    """What a part may use."""

    until: float  # on the monotonic clock
    threads: int

    @property
    def seconds(self) -> float:
        """That are left."""
        return max(0.0, self.until - time.monotonic())

    def share(self, fraction: float) -> "Turn":
        """So much of what is left."""
        now = time.monotonic()
        return self._replace(until=now + fraction * (_UNLIMITED if self.until == math.inf else self.until - now))


class Board:
    """It starts with the aggregate bound, and with the original if that is feasible. Any thread may use it."""

    def __init__(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        certified: bool = False,
        stop: threading.Event | None = None,
    ) -> None:
        """If `certified`, only a claim with a certificate counts."""
        self.instance = instance
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self.threads = threads or os.cpu_count() or 1
        self.certified = certified
        self.stop = stop or threading.Event()
        self.incumbent: Incumbent | None = None
        self.caveats: list[str] = []
        self.is_sealed = False
        self._lock = threading.RLock()
        self._claims = {"aggregate": plain_claim(instance, aggregate_bound(instance))}  # each method's best
        self.offer(instance.original)

    @cached_property
    def rules(self) -> Evaluator:
        return Evaluator(self.instance)

    @property
    def deadline(self) -> float:
        return self._deadline

    @property
    def total(self) -> float:
        """The incumbent's cost: a whole number, or infinity."""
        return self.incumbent.cost.total if self.incumbent else math.inf

    @property
    def claims(self) -> list[Claim]:
        return list(self._claims.values())

    def strongest(self, preferred: str = "") -> Claim:
        """Of equal claims, that of the preferred method; or else the first one with a certificate."""
        usable = [claim for claim in self.claims if claim.certificate or not self.certified]
        return max(usable, key=lambda claim: (claim.value, claim.method == preferred, bool(claim.certificate)))

    def evaluate(self, assignment: Array) -> Cost | None:
        return self.rules.cost(assignment.tolist())

    def offer(self, machines: Any) -> Cost | None:
        """Keep the assignment if it is the cheapest feasible one so far. Returns its cost; None if it is infeasible."""
        assignment = self.instance.assignment(machines, "start")
        cost = self.evaluate(assignment)
        with self._lock:
            if cost and cost.total < self.total and not self.is_sealed:
                self.incumbent = Incumbent(assignment, cost)
                self._drop_refuted()
        return cost

    def start_from(self, start: Any) -> None:
        if start is not None and self.offer(start) is None:
            raise InputError("the starting solution is infeasible; checker.check lists its violations")

    def offer_bound(self, claim: Claim) -> None:
        with self._lock:
            known = self._claims.get(claim.method)
            if (known is None or claim.value > known.value) and not self.is_sealed:
                self._claims[claim.method] = claim
                self._drop_refuted()

    def seal(self) -> None:
        """Take no more offers, from any part that was left behind."""
        with self._lock:
            self.is_sealed = True

    def add_caveat(self, caveat: str) -> None:
        if caveat not in self.caveats:
            self.caveats.append(caveat)

    def prepare(self, *targets: str) -> None:
        """Called before a part whose compiled code may not be needed at all. Here it compiles at its first use."""

    def is_closed(self) -> bool:
        return self.strongest().value >= self.total

    def is_over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline or self.is_closed()

    def halts(self, turn: Turn, verifying: float = 0.0) -> bool:
        """Whether a part must end its turn, if its proof would take so many seconds to verify."""
        return time.monotonic() >= turn.until or self.is_over()

    def rest(self) -> Turn:
        return Turn(self.deadline, self.threads)

    def _drop_refuted(self) -> None:
        """A certificate is left for the verifier to judge."""
        for claim in self.claims:
            if claim.value > self.total and not claim.certificate:
                del self._claims[claim.method]
                self.add_caveat(f"the {claim.method} bound is dropped, as a solution of cost {self.total:,} refutes it")


def plain_claim(instance: Instance, value: int) -> Claim:
    """One that needs no tree."""
    return Claim(value, "aggregate", lambda: Certificate(instance.digest, value, 1, [], []))
