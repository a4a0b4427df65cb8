"""The file that keeps a run's certificate. No proof that it held is lost, nor a cheaper solution."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from checker import (
    Certificate,
    CertificateError,
    InputError,
    Instance,
    Report,
    check,
    read_certificate,
    write_certificate,
)
from checker.files.atomic import taking_turns
from checker.proof.claim import Claim, Scope
from checker.proof.verifier import verified_claim
from mrp_suite.solving.aside import Stamp, keep_aside, stamp_of

_log = logging.getLogger(__name__)


class Proof(NamedTuple):
    """A certificate that has passed the verifier, and what it shows."""

    certificate: Certificate
    claim: Claim
    report: Report | None = None  # on the certificate's solution

    def with_solution(self, solution: Sequence[int]) -> "Proof":
        report = check(self.claim.scope.instance, solution) if solution else None
        return Proof(self.certificate._replace(solution=solution), self.claim, report)

    def with_solution_of(self, other: "Proof") -> "Proof":
        """If that is cheaper."""
        if other.cost_in(self.claim.scope) >= self.cost_in(self.claim.scope):
            return self
        return Proof(self.certificate._replace(solution=other.certificate.solution), self.claim, other.report)

    def cost_in(self, scope: Scope) -> float:
        """Of its solution; infinity if it has none in that scope."""
        return self.report.cost.total if self.report and scope.admits(self.report) else math.inf

    def supersedes(self, other: "Proof") -> bool:
        """Whether it tells all that the other does: as high a bound, and as cheap a solution, in that one's scope."""
        scope = other.claim.scope
        return self.claim.implies(other.claim) and self.cost_in(scope) <= other.cost_in(scope)


class ProofFile:
    """Another run, or its user, may change the file at any time, so it is looked at again before each write."""

    def __init__(self, path: str, instance: Instance) -> None:
        self.path = path
        self.kept: str | None = None  # where a proof went that the file held
        self._instance = instance
        self._stamp: Stamp = ()
        self._held: Proof | None = None  # None also if the file holds anything but a verified proof for the instance

    def save(self, new: Proof, is_late: Callable[[], bool]) -> bool:
        """False if the file keeps a stronger proof instead. Its own is verified only until `is_late()`."""
        self._look_again(is_late)  # which may take long, and so comes before the lock too
        with taking_turns(self.path):
            self._look_again(is_late)
            best = self._best_with(new)
            if best is not self._held:
                write_certificate(self.path, best.certificate)
                self._stamp = stamp_of(self.path)
                self._held = best
        return new.claim.implies(best.claim)

    def _best_with(self, new: Proof) -> Proof:
        """One proof in place of both, if there is one. Otherwise the file's is kept beside it."""
        held = self._held
        if held is None:
            if self._stamp:
                self._keep_aside("other", "something that was not verified for this instance and goal")
            return new
        for merged in (held.with_solution_of(new), new.with_solution_of(held)):
            if merged.supersedes(held) and merged.supersedes(new):
                return merged
        scope = held.claim.scope
        label = "any-moves" if scope.max_moves is None else f"max-moves-{scope.max_moves}"
        self._keep_aside(label, f"a proof for the solutions{scope.budget or ' with any number of moves'}")
        return new.with_solution_of(held)

    def _keep_aside(self, label: str, content: str) -> None:
        if kept := keep_aside(self.path, label):
            self.kept = kept
            _log.info("%s held %s; it is kept as %s", self.path, content, kept)

    def _look_again(self, is_late: Callable[[], bool]) -> None:
        stamp = stamp_of(self.path)
        if stamp == self._stamp:
            return
        self._stamp = stamp
        self._held = None
        with suppress(CertificateError, InputError, TimeoutError):
            certificate = read_certificate(self.path)
            if certificate.instance == self._instance.digest:
                claim = verified_claim(self._instance, certificate, is_late)
                self._held = Proof(certificate, claim).with_solution(certificate.solution)
