"""What the exact methods and the bounds return."""

from typing import NamedTuple

from checker.briefness import brief
from checker.instance import Array, Cost
from checker.proof.certificate import Certificate
from reference_mip.search_state import SearchState


class _ExactFields(NamedTuple):
    status: str
    assignment: Array | None
    cost: Cost | None
    lower_bound: int | None


@brief
class ExactResult(_ExactFields):
    """A tuple of `status` (optimal, feasible, infeasible or unknown), `assignment`, `cost` and `lower_bound`.

    The bound is None if the instance is infeasible. Beside the tuple stand `certified`: whether no solver's word is in
    the bound; its `certificate`, for `checker.verify`; and a `caveat`: why a solver's own bound was not used.
    """

    certified: bool = False
    certificate: Certificate | None = None
    caveat: str = ""


@brief
class Bound(NamedTuple):
    """A lower bound and the method that gave it. It has no certificate if it rests on a solver's tolerances."""

    value: int
    method: str
    certificate: Certificate | None


def status_of(cost: Cost | None, lower_bound: int | None) -> str:
    if lower_bound is None:
        return "infeasible"
    if cost is None:
        return "unknown"
    return "optimal" if lower_bound >= cost.total else "feasible"


def result_of(state: SearchState, preferred: str = "") -> ExactResult:
    bound = state.best_bound(preferred)
    value = bound.finite_value
    assignment, cost = state.incumbent or (None, None)
    result = ExactResult(status_of(cost, value), assignment, cost, value)
    result.certified = bound.is_exact
    result.certificate = bound.certificate() if bound.certificate else None
    result.caveat = "; ".join(state.caveats)
    if result.certificate and assignment is not None:
        result.certificate = result.certificate._replace(solution=assignment.tolist())
    return result
