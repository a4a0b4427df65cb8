"""The file that keeps a run's certificate. No proof that it held is lost, nor a cheaper solution."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from checker import Certificate, Instance, Report, check, read_certificate, write_certificate
from checker.proof.claim import Claim, Scope
from checker.proof.verifier import verified_claim
from mrp_suite.keeping.output import OutputFile
from mrp_suite.solving.request import FileName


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

    def described(self, new: "Proof") -> tuple[str, str]:
        scope = self.claim.scope
        label = "any-moves" if scope.max_moves is None else f"max-moves-{scope.max_moves}"
        return label, f"a proof for the solutions{scope.budget or ' with any number of moves'}"


def proof_file(path: FileName, instance: Instance, is_late: Callable[[], bool]) -> OutputFile[Proof]:
    """Its own proof is verified only until `is_late()`."""
    return OutputFile(path, partial(_proof_in, instance, is_late))


def save_proof(file: OutputFile[Proof], new: Proof) -> bool:
    """False if the file keeps a stronger proof instead."""
    with file.turn() as held:
        best = new.with_solution_of(held) if held else new
        if held and (merged := held.with_solution_of(new)).supersedes(held) and merged.supersedes(new):
            best = merged
        if best is not held:
            file.replace(best, lambda path: write_certificate(path, best.certificate))
    return new.claim.implies(best.claim)


def _proof_in(instance: Instance, is_late: Callable[[], bool], path: str) -> Proof | None:
    certificate = read_certificate(path)
    if certificate.instance != instance.digest:
        return None
    return Proof(certificate, verified_claim(instance, certificate, is_late)).with_solution(certificate.solution)
