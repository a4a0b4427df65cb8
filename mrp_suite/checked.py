"""What `mrp check` knows of one solution."""

from typing import TYPE_CHECKING, NamedTuple

from checker import Report
from checker.instance import Array

if TYPE_CHECKING:
    from checker.proof.certificate import Certificate
    from checker.steps import Move, Replay


class Checked(NamedTuple):
    name: str
    assignment: Array
    report: Report
    explanations: list[str]  # of a false claim
    moves: "list[Move] | None" = None  # if it was given as steps
    replay: "Replay | None" = None
    proof: "Certificate | None" = None  # that has passed the verifier

    @property
    def feasible(self) -> bool:
        return self.replay.feasible if self.replay else self.report.feasible

    @property
    def proven_gap(self) -> int | None:
        """None if there is no proof that speaks of this solution."""
        proof, report = self.proof, self.report
        if not proof or proof.lower_bound is None or not report.feasible:
            return None
        is_covered = proof.max_moves is None or report.moved <= proof.max_moves
        return report.cost.total - proof.lower_bound if is_covered else None
