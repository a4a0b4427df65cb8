"""What the exact methods and the bounds return."""

from typing import NamedTuple

from checker.briefness import brief
from checker.instance import Array, Cost
from checker.proof.certificate import Certificate
from reference_mip.search_state import SearchState


@brief
class ExactResult(NamedTuple):
    """What an exact method has found, and what it has shown."""

    status: str  # optimal, feasible, infeasible or unknown
    assignment: Array | None
    cost: Cost | None
    lower_bound: int | None  # None if the instance is infeasible
    certified: bool  # whether no solver's word is in the bound
    certificate: Certificate | None  # for `checker.verify`
    caveat: str  # why a solver's own bound was not used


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
    certificate = bound.certificate() if bound.certificate else None
    if certificate and assignment is not None:
        certificate = certificate._replace(solution=assignment.tolist())
    caveat = "; ".join(state.caveats)
    return ExactResult(status_of(cost, value), assignment, cost, value, bound.is_exact, certificate, caveat)
