"""What the exact methods and the bounds return."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from checker.instance import Array, Cost
from checker.proof.certificate import Certificate
from reference_mip.search_state import Board


class _Answer(NamedTuple):
    status: str  # optimal, feasible, infeasible or unknown
    assignment: Array | None
    cost: Cost | None  # by this package's own integer arithmetic
    lower_bound: int | None  # None if infeasible


class ExactResult(_Answer):
    """A tuple of the four fields above. The evidence for them stands beside it, as attributes."""

    certified: bool = False  # whether the bound was reached with no solver's word in it
    certificate: Certificate | None = None  # for `checker.verify`
    caveat: str = ""  # why a solver's own bound was not used


def conclude(
    assignment: Sequence[int] | Array | None,
    cost: Cost | None,
    bound: int | None,
    *,
    certified: bool,
    certificate: Certificate | None = None,
    caveat: str = "",
) -> ExactResult:
    """The result of a best solution, if there is one, and a bound, which is None if nothing is feasible."""
    if cost is None or bound is None:
        result = ExactResult("infeasible" if bound is None else "unknown", None, None, bound)
    else:
        status = "optimal" if bound >= cost.total else "feasible"
        result = ExactResult(status, np.array(assignment), cost, min(bound, cost.total))
    result.certified, result.certificate, result.caveat = certified, certificate, caveat
    return result


def result_of(board: Board, preferred: str = "") -> ExactResult:
    assignment, cost = board.incumbent or (None, None)
    claim = board.strongest(preferred)
    certificate = claim.certificate() if claim.certificate else None
    if certificate and assignment is not None:
        certificate = certificate._replace(solution=assignment.tolist())
    caveat = "; ".join(board.caveats)
    return conclude(
        assignment, cost, claim.lower_bound, certified=claim.is_exact, certificate=certificate, caveat=caveat
    )


class Bound(NamedTuple):
    value: int
    method: str
    certificate: Certificate | None  # None if the value rests on a floating-point solver's tolerances
