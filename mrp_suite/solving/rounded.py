"""A run on tables whose amounts the solvers must round. Its answer holds for the tables' own amounts.

A first search has the needs rounded up, so its solutions fit. A second has them rounded down, so its bounds hold.
The checker judges the solutions of both.
"""

import time
from collections.abc import Callable
from typing import Any

from checker import Cluster, Instance, aggregate_bound, check
from checker.proof.claim import Scope
from mrp_jit.stopping import stop_after
from mrp_suite.solving.infeasibility import find_obstacles
from mrp_suite.solving.keeper import with_solution
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import allowed_gap
from reference_mip.results import status_of

_RESERVED_CHECKS = 5
Search = Callable[[Instance, Request], Result]


def in_own_amounts(search: Search, instance: Instance, request: Request, share: float) -> Result:
    """`share` of the time is for the first search. With all of it, the second follows only if the first ends early."""
    if not (isinstance(instance, Cluster) and instance.is_rounded):
        return search(instance, request)
    request = _with_time_for_checking(instance, request)
    first = _tight(search, instance, request, share) if share else None
    known = [request.start, instance.original, first and first.assignment]
    if first and (first.stopped_by == "interrupt" or (share == 1 and not _has_left_time(request, first))):
        return _judged(instance, request, _with_aggregate_bound(instance, first), known)
    second = _loose(search, instance, request, first, _cheapest(Scope(instance, request.max_moves), known))
    if first:
        second = second._replace(
            seconds=first.seconds + second.seconds,
            iterations=first.iterations + second.iterations,
            caveats=list(dict.fromkeys(first.caveats + second.caveats)),
            failures=first.failures + second.failures,
            kept=first.kept,
            unsaved=first.unsaved | second.unsaved,
        )
    return _judged(instance, request, second, [*known, second.assignment])


def _with_time_for_checking(cluster: Cluster, request: Request) -> Request:
    """Sums of fractions take long, and the result is checked, ordered and explained in them."""
    began = time.monotonic()
    check(cluster, cluster.original)
    if request.time_limit is None:
        return request
    reserve = min(_RESERVED_CHECKS * (time.monotonic() - began), request.time_limit / 2)
    return request._replace(time_limit=request.time_limit - reserve)


def _tight(search: Search, cluster: Cluster, request: Request, share: float) -> Result:
    tightened = cluster.tightened
    start = request.start
    if start is not None and check(cluster, start).feasible and not check(tightened, start).feasible:
        start = None
    request = _hiding(request, lower_bound=None).with_share_of_time(share)
    return search(tightened, request._replace(start=start, certificate=None))


def _loose(search: Search, cluster: Cluster, request: Request, first: Result | None, start: Any) -> Result:
    request = _hiding(request, cost=None)._replace(output=None, trace=None)
    if first:
        request = request._replace(time_limit=request.seconds_left_after(first), began=None, start=start)
    return search(cluster.loosened, request)


def _hiding(request: Request, **figures: Any) -> Request:
    """Its progress shows only what holds for the tables."""
    show = request.on_progress
    return request._replace(on_progress=show and (lambda at: show(at._replace(**figures))))


def _has_left_time(request: Request, first: Result) -> bool:
    is_ended = first.stopped_by in ("bound", "gap", "stuck")
    return is_ended and not (first.cost and request.is_heuristic_alone)


def _with_aggregate_bound(cluster: Cluster, result: Result) -> Result:
    bound = aggregate_bound(cluster)
    return result._replace(lower_bound=bound, method="aggregate", certified=True, certificate=None, forced_moves=None)


def _cheapest(scope: Scope, solutions: list[Any]) -> Any:
    """Of equal ones, the last. None if none is in the scope."""
    costs = [(cost.total, one) for one in reversed(solutions) if one is not None and (cost := scope.cost_of(one))]
    return scope.instance.assignment(min(costs, key=lambda pair: pair[0])[1]) if costs else None


def _judged(cluster: Cluster, request: Request, result: Result, solutions: list[Any]) -> Result:
    """The result's bound holds for the tables, but its solution may not."""
    best = _cheapest(Scope(cluster, request.max_moves), solutions)
    nearest = result.nearest if result.assignment is None else result.assignment
    result = result._replace(assignment=None, cost=None, ceiling_bound=None)
    if best is not None:
        result = result._replace(nearest=None, forced_moves=None)
        result = with_solution(cluster, request, result, best, check(cluster, best).cost, own=solutions)
    elif result.lower_bound is not None and not request.certified and _has_obstacle(cluster, request, result):
        result = result._replace(lower_bound=None, method="counting", certified=True, certificate=None)
    if best is None:
        result = result._replace(status=status_of(None, result.lower_bound), nearest=nearest)
    if result.stopped_by in ("bound", "gap") and not _is_closed(cluster, request, result):
        return result._replace(stopped_by="stuck")
    return result


def _has_obstacle(cluster: Cluster, request: Request, result: Result) -> bool:
    """Counting in the tables' own amounts may show what no rounding does."""
    stop = stop_after(request.seconds_left_after(result), request.stop)
    return not stop() and any(find_obstacles(cluster, stop))


def _is_closed(cluster: Cluster, request: Request, result: Result) -> bool:
    if result.lower_bound is None or not result.cost:
        return result.status == "infeasible"
    return result.cost.total <= max(request.bound, result.lower_bound + (allowed_gap(cluster, request) or 0))
