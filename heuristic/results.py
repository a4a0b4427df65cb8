"""What a search tells its caller: on the way, at its end, and if it fails."""

from typing import NamedTuple

from checker.briefness import brief
from checker.instance import Array, Cost

# The phases of a `Progress` that marks a moment of SMaRT:
END_OF = "end of "  # before HC1, HC2 or SA
REHEAT = "reheat"


@brief
class Progress(NamedTuple):
    """`cost` is the current assignment's, which smart-plus allows to be infeasible. `best` is feasible."""

    seconds: float
    phase: str
    cost: int
    temperature: float
    best_cost: int
    best: Array


@brief
class Result(NamedTuple):
    """The best solution, with its cost by the heuristic's own arithmetic."""

    assignment: Array
    cost: Cost
    seconds: float
    iterations: int
    stopped_by: str  # time, iterations, bound, stuck or interrupt


class NoSolutionError(RuntimeError):
    """A repair ended without a feasible solution. `assignment` is the one with the fewest violations that it saw."""

    def __init__(self, assignment: Array) -> None:
        super().__init__(assignment)
        self.assignment = assignment

    def __str__(self) -> str:
        return "no feasible solution was found; checker.check lists what this error's assignment still violates"
