"""What `solve`, `exact` and `bound` return, and what they tell their caller meanwhile."""

from typing import NamedTuple

from checker import Certificate, Cost, Instance
from checker.briefness import brief
from checker.instance import Array
from checker.proof.claim import Claim, Scope
from mrp_suite.ordering.order import Order


@brief
class Result(NamedTuple):
    """Of `solve`, `exact` or `bound`. `status` is optimal, feasible, infeasible or unknown; see docs/runs.md."""

    status: str
    assignment: Array | None  # it has passed the checker
    cost: Cost | None
    lower_bound: int | None  # None if infeasible
    certificate: Certificate | None  # of that bound; it has passed the verifier
    certified: bool  # False if the bound rests on a floating-point solver's word
    method: str  # that gave the bound
    stopped_by: str  # bound, gap, time, iterations, interrupt, or stuck: no part could gain any more
    seconds: float
    caveats: list[str]  # the claims that were dropped or not used, and the failures
    failures: list[str]  # of our own parts: each is a bug
    kept: str | None  # where the content of the output file went, if the result does not supersede it
    unsaved: dict[str, str]  # for each file that could not be written, why not
    iterations: int = 0  # of the heuristic of `solve`
    nearest: Array | None = None  # if that found no feasible assignment, the one with the fewest violations
    order: Order | None = None  # of the moves, if `solve` was asked for steps
    forced_moves: int | None = None  # if no solution keeps to `max_moves`: every solution has at least so many
    max_moves: int | None = None  # the budget within which `status` and `lower_bound` hold
    kept_proof: str | None = None  # where a proof went that the certificate file held, and that ours does not imply
    ceiling: float | None = None  # under the goal even, the share that no machine above its band was allowed to pass
    ceiling_bound: int | None = None  # verified, on the solutions below the ceiling; only if that closed the gap


class Progress(NamedTuple):
    """What `on_progress` gets. The lower bound may not be verified yet."""

    seconds: float
    phase: str
    cost: int | None
    lower_bound: int | None


def claim_of(instance: Instance, result: Result) -> Claim:
    """What the run has shown."""
    return Claim(Scope(instance, result.max_moves), result.lower_bound)
