"""The error that a search raises on purpose."""

from checker.instance import Array


class NoSolutionError(RuntimeError):
    """A repair ended without a feasible solution. `assignment` is the one with the fewest violations that it saw."""

    def __init__(self, assignment: Array) -> None:
        super().__init__(assignment)
        self.assignment = assignment

    def __str__(self) -> str:
        return "no feasible solution was found; checker.check lists what this error's assignment still violates"
