"""What a running search tells its caller."""

from typing import NamedTuple

from checker.instance import Array


class Progress(NamedTuple):
    seconds: float
    phase: str
    cost: int  # of the current assignment, which smart-plus allows to be infeasible
    temperature: float
    best_cost: int
    best: Array  # feasible
