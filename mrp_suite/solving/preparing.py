"""What a run does before its search, with no compiled code: simple bounds, counting, and a greedy repair."""

import math

from checker import CapacityViolation, Certificate, ConflictViolation, check
from checker.instance import Array
from checker.proof.verifier import proven_bound
from mrp_suite.ordering.greedy_repair import place_what_fits
from mrp_suite.solving.infeasibility import find_obstacles
from mrp_suite.solving.run import Run
from reference_mip.search_state import LowerBound, bound_without_tree

_SHARE = 0.5  # of the time that is left, at most, for counting and for the greedy repair


def offer_bounds_without_search(run: Run) -> None:
    """The aggregate bound with the service move that all but the original pay for, and that of the forced moves.

    Under a budget of no moves, the original's cost is the bound.
    """
    without_trees = Certificate("", 0, 1, [], [], max_moves=run.state.max_moves)
    run.state.offer_bound(bound_without_tree(run.instance, int(proven_bound(run.instance, without_trees))))
    offer_forced_moves(run)


def offer_forced_moves(run: Run) -> None:
    """The aggregate bound, and the moves off the machines that are overfull or have a conflict now."""
    instance = run.instance
    violations = check(instance, instance.original).violations
    machines = sorted({one.machine for one in violations if isinstance(one, CapacityViolation | ConflictViolation)})
    if machines:
        proof = Certificate("", 0, 1, [], [], forced_from=machines)
        value = int(proven_bound(instance, proof))
        run.state.offer_bound(
            LowerBound(value, "forced", lambda: proof._replace(instance=instance.digest, lower_bound=value))
        )


def offer_obstacles(run: Run) -> bool:
    """True if counting shows that nothing is feasible."""
    is_infeasible = not run.state.incumbent and any(find_obstacles(run.instance, run.stop.share(_SHARE)))
    if is_infeasible:
        run.state.offer_bound(LowerBound(math.inf, "counting"))
        run.stopped_by = "bound"
    return is_infeasible


def repair_greedily(run: Run, start: Array) -> Array:
    """The result may still be infeasible."""
    run.phase = "repair"
    return place_what_fits(run.instance, start, run.stop.share(_SHARE))
