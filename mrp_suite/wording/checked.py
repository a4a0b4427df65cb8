"""What `mrp check` knows of one solution."""

from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from checker import Report
from checker.instance import Array

if TYPE_CHECKING:
    from checker.proof.claim import Claim
    from checker.steps import Move, Replay


class Checked(NamedTuple):
    name: str
    assignment: Array
    report: Report
    explanations: list[str]  # of a false claim
    moves: "list[Move] | None" = None  # if it was given as steps
    replay: "Replay | None" = None
    proof: "Claim | None" = None  # of a certificate that has passed the verifier
    stated_objective: Decimal | None = None  # in a MIP solver's file

    @property
    def feasible(self) -> bool:
        return self.replay.feasible if self.replay else self.report.feasible

    @property
    def proven_gap(self) -> int | None:
        """None if there is no proof that speaks of this solution."""
        return self.proof.gap_of(self.replay or self.report) if self.proof else None
