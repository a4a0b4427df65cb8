"""A limit on the number of moves. Where the original is infeasible, some are forced, and a start must be found."""

import dataclasses
import math
import time
from typing import Any

from checker import Cluster, Instance, aggregate_bound, check
from checker.clusters.goals import GOALS
from checker.instance import Array
from checker.proof.claim import Scope
from checker.schema import limits
from mrp_jit.stopping import stop_after
from mrp_suite.solving.fullest_first import below_ceiling, fullest_today, relieve_the_fullest
from mrp_suite.solving.minimising import minimise
from mrp_suite.solving.plan import RELIEVING_SHARE
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Progress, Result
from mrp_suite.wording.text import count


def find_solution(instance: Instance, request: Request, share: float = 1.0) -> Result:
    """First a start within `max_moves`, and then the cheapest solution, until this share of the time is up."""
    max_moves = request.max_moves
    if max_moves is not None:
        known = (one for one in (request.start, instance.original) if one is not None)
        request = request._replace(start=next((one for one in known if Scope(instance, max_moves).cost_of(one)), None))
        if request.start is None:
            fewest = _fewest_moves(instance, request, max_moves)
            if not fewest.cost or fewest.cost.total > max_moves:
                return _beyond_the_limit(instance, max_moves, fewest)
            request = request._replace(start=fewest.assignment, began=time.monotonic() - fewest.seconds)
    request = request.with_share_of_time(share)
    if isinstance(instance, Cluster) and GOALS[instance.goal].evens_out:
        return _even_out(instance, request)
    return minimise(instance, request)


def _even_out(cluster: Cluster, request: Request) -> Result:
    """Below a ceiling: today's fullest machine, unless a move is forced; or as low as a budget is found to reach."""
    began = time.monotonic() if request.began is None else request.began
    ceiling = fullest_today(cluster)
    if request.max_moves and not request.is_heuristic_alone:
        stop = stop_after(request.time_limit, request.stop).share(RELIEVING_SHARE)
        start, reached = relieve_the_fullest(cluster, request.start, request.max_moves, stop)
        request = request._replace(start=start)
        ceiling = reached or ceiling
    if not ceiling or cluster.num_resources + len(cluster.levels) > limits.RESOURCES:
        return minimise(cluster, request._replace(began=began))
    result = minimise(cluster, request._replace(began=began), below_ceiling(cluster, ceiling))
    cost = result.cost and check(cluster, result.assignment).cost  # its terms, as the tables' rows have them
    return result._replace(cost=cost, ceiling=ceiling)


def unused_start(scope: Scope, start: Array) -> list[str]:
    """A caveat, if the search cannot begin there."""
    report = check(scope.instance, start)
    if scope.admits(report):
        return []
    fault = f"has {count(report.moved, 'move')}" if report.feasible else "is infeasible"
    return [f"the start is not used: it {fault}, and the search begins at a feasible solution{scope.budget}"]


def _fewest_moves(instance: Instance, request: Request, max_moves: int) -> Result:
    """Minimise the number of moves, until it is within the limit."""
    fewest = math.inf

    def observe(at: Progress) -> None:
        nonlocal fewest
        fewest = fewest if at.cost is None else at.cost

    costs: dict[str, Any] = {"process_move_cost": [1] * instance.num_processes, "process_move_weight": 1}
    costs |= {
        "load_weight": [0] * instance.num_resources,
        "balance": [],
        "machine_move_cost": instance.compact_move_cost,
    }
    counting = dataclasses.replace(instance, service_move_weight=0, machine_move_weight=0, **costs)
    stop = stop_after(None, request.stop).or_when(lambda: fewest <= max_moves)
    without_files = request._replace(output=None, certificate=None, trace=None)
    asking = without_files._replace(gap=0, bound=max_moves, max_moves=None, on_progress=observe, stop=stop)
    return minimise(counting, asking)


def _beyond_the_limit(instance: Instance, max_moves: int, fewest: Result) -> Result:
    """What the search for the fewest moves says of the instance itself."""
    if fewest.lower_bound is None:
        return fewest._replace(certificate=None, max_moves=max_moves)
    forced = fewest.lower_bound
    return fewest._replace(
        status="infeasible" if forced > max_moves else "unknown",
        assignment=None,
        cost=None,
        lower_bound=None if forced > max_moves else aggregate_bound(instance),
        certificate=None,
        nearest=fewest.nearest if fewest.assignment is None else fewest.assignment,
        forced_moves=forced,
        max_moves=max_moves,
    )
