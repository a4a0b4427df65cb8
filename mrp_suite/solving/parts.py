"""The parts of a run that do not come from `reference_mip`: the heuristic, and the bounds that need no search."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import heuristic
from checker import CapacityViolation, Certificate, ConflictViolation, check
from checker.instance import Array
from checker.proof.verifier import proven_bound
from mrp_suite.infeasibility import find_obstacles
from mrp_suite.ordering.nearest import place_what_fits
from mrp_suite.solving.run import Run
from reference_mip.search_state import LowerBound, bound_without_tree
from reference_mip.stopping import Stop

_PREPARING_SHARE = 0.5  # of the time that is left, at most, for counting and for the greedy repair
_OFFER_EVERY = 1.0  # seconds, at least
_OFFERING_SHARE = 1 / 50  # of the time, at most

Observer = Callable[[heuristic.Progress], object]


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
    is_infeasible = not run.state.incumbent and any(find_obstacles(run.instance, run.stop.share(_PREPARING_SHARE)))
    if is_infeasible:
        run.state.offer_bound(LowerBound(math.inf, "counting"))
        run.stopped_by = "bound"
    return is_infeasible


def repair_greedily(run: Run, start: Array) -> Array:
    """It needs no compiled code. The result may still be infeasible."""
    run.phase = "repair"
    return place_what_fits(run.instance, start, run.stop.share(_PREPARING_SHARE))


def run_heuristic(
    run: Run, stop: Stop, seconds: float, on_progress: Observer = lambda at: None, **arguments: Any
) -> heuristic.Result:
    """Search for so many seconds, and offer the best now and then. `arguments` are those of `heuristic.solve`."""
    due = 0.0

    def offer(assignment: Array, total: int) -> None:
        cost = run.state.offer(assignment)
        if cost is None or cost.total != total:
            raise AssertionError(f"the checker does not confirm a solution of cost {total:,}")

    def observe(at: heuristic.Progress) -> None:
        nonlocal due
        run.phase = at.phase
        on_progress(at)
        began = time.monotonic()
        is_due = began >= due or run.closes_gap(at.best_cost, run.state.best_bound())
        if is_due and at.best_cost < run.state.upper_bound:
            offer(at.best, at.best_cost)
            due = time.monotonic() + max(_OFFER_EVERY, (time.monotonic() - began) / _OFFERING_SHARE)

    limit = None if seconds == math.inf else seconds
    arguments.setdefault("threads", run.threads)
    result = heuristic.solve(run.narrowed, time_limit=limit, on_progress=observe, stop=stop, repair=True, **arguments)
    offer(result.assignment, result.cost.total)
    return result


def run_heuristic_beside(
    run: Run, prover: threading.Thread, on_progress: Observer = lambda at: None, **arguments: Any
) -> Iterator[heuristic.Result]:
    """Search on one core fewer while the prover works, and anew from each of its solutions that is better."""
    own_best = math.inf

    def observe(at: heuristic.Progress) -> None:
        nonlocal own_best
        own_best = at.best_cost
        on_progress(at)

    stop = run.stop.or_when(lambda: run.state.upper_bound < own_best or not prover.is_alive())
    arguments["threads"] = max(1, run.threads - 1)
    while prover.is_alive() and not run.stop():
        if incumbent := run.state.incumbent:
            own_best, arguments["start"] = incumbent.cost.total, incumbent.assignment
        with suppress(heuristic.NoSolutionError):
            result = run_heuristic(run, stop, run.stop.share(1).seconds_left(), observe, **arguments)
            yield result
            if result.stopped_by not in ("interrupt", "time"):
                return
