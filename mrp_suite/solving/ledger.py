"""What a run knows for sure: its best solution has passed the checker, and its best proof the verifier."""

import logging
import math
import os
import threading
from fractions import Fraction
from typing import Any

from checker import Certificate, CertificateError, Cost, InputError, Instance, check, verify
from checker.clusters.cluster import together_of
from checker.instance import Array
from reference_mip.search_state import Board, Claim

_STRICT = "MRP_STRICT"  # with this variable set, a part's failure is raised once the results are saved
_log = logging.getLogger(__name__)


def cost_within(instance: Instance, assignment: Array, max_moves: int | None) -> Cost | None:
    """None unless the assignment is feasible and within the budget, if there is one."""
    if max_moves is not None and together_of(instance):
        raise InputError("max_moves: a budget of moves cannot count the members of `together` groups")
    report = check(instance, assignment)
    is_within = max_moves is None or report.moved <= max_moves
    return report.cost if report.feasible and is_within else None


class Ledger(Board):
    """Verifying takes long, so a claim waits for it until the claim would end the run, or `confirm` is called."""

    def __init__(self, instance: Instance, gap: Fraction | None, max_moves: int | None, **options: Any) -> None:
        """The gap counts as closed within `gap` score points; for None, never."""
        self.max_moves = max_moves
        self.failures: list[str] = []
        self.error: BaseException | None = None  # to be raised at the end
        self._verified: tuple[Claim, Certificate] | None = None
        self._verifying = threading.RLock()
        self._rejected: set[str] = set()  # methods
        original = check(instance, instance.original).cost.total
        self._allowed = None if gap is None else gap * original / 100
        super().__init__(instance, **options)

    @property
    def claims(self) -> list[Claim]:
        """A method whose proof was rejected keeps only what was verified before."""
        verified = [self._verified[0]] if self._verified else []
        return verified + [claim for claim in super().claims if claim.method not in self._rejected]

    def evaluate(self, assignment: Array) -> Cost | None:
        return cost_within(self.instance, assignment, self.max_moves)

    def would_close(self, cost: float) -> bool:
        return self._suffices(self.strongest(), cost)

    def is_closed(self) -> bool:
        return self.would_close(self.total) and self._suffices(self.confirm(), self.total)

    def confirm(self, preferred: str = "") -> Claim:
        """The strongest claim that stands, once the verifier has judged its certificate if it has one."""
        with self._verifying:
            while (claim := self.strongest(preferred)).certificate and not self.certificate_of(claim):
                try:
                    certificate = claim.certificate()
                    if verify(self.instance, certificate) != claim.lower_bound:
                        raise CertificateError("it is for another bound than was claimed")
                    self._verified = claim, certificate
                    break
                except Exception as error:
                    if claim.method == "aggregate":  # there is nothing to fall back on
                        raise
                    self._rejected.add(claim.method)
                    self.fail(f"the proof by {claim.method}", error)
            return claim

    def certificate_of(self, claim: Claim) -> Certificate | None:
        """None unless it has been verified."""
        return self._verified[1] if self._verified and self._verified[0] is claim else None

    def fail(self, part: str, error: Exception) -> None:
        cause = (str(error).splitlines() or [""])[0]
        failure = f"{part} failed, which is a bug; the run keeps what it has ({type(error).__name__}: {cause})"
        self.failures.append(failure)
        self.add_caveat(failure)
        _log.debug("%s failed", part, exc_info=error)
        if os.environ.get(_STRICT):
            self.error = self.error or error

    def _suffices(self, claim: Claim, cost: float) -> bool:
        if self._allowed is None:
            return False
        return claim.value >= cost or (cost < math.inf and cost - claim.value <= self._allowed)
