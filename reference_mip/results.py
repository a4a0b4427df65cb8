"""What the exact methods and the bounds return."""

from typing import NamedTuple

from checker.certificate import Certificate
from checker.instance import Array, Cost


class ExactResult(NamedTuple):
    status: str  # optimal, feasible, infeasible or unknown
    assignment: Array | None
    cost: Cost | None  # by this package's own integer arithmetic
    lower_bound: int | None  # None if infeasible


class Bound(NamedTuple):
    value: int
    method: str
    certificate: Certificate | None  # None if the value rests on a floating-point solver's tolerances
