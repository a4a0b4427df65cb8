"""What `mrp check` knows of one solution."""

from typing import TYPE_CHECKING, NamedTuple

from checker import Report
from checker.instance import Array

if TYPE_CHECKING:
    from checker.steps import Move, Replay


class Checked(NamedTuple):
    name: str
    assignment: Array
    report: Report
    explanations: list[str]  # of a false claim
    moves: "list[Move] | None" = None  # if it was given as steps
    replay: "Replay | None" = None

    @property
    def feasible(self) -> bool:
        return self.replay.feasible if self.replay else self.report.feasible
