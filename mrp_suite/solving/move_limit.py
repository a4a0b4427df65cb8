"""A limit on the number of moves. Where the original is infeasible, some are forced, and a start must be found."""

import dataclasses
import math
import time
from typing import Any

from checker import Cluster, Instance, aggregate_bound, check
from checker.instance import Array
from checker.proof.claim import Scope
from mrp_suite.solving.fullest_first import relieve_the_fullest
from mrp_suite.solving.minimising import Request, minimise
from mrp_suite.solving.options import Options
from mrp_suite.solving.result import Progress, Result
from mrp_suite.wording.text import count
from reference_mip.stopping import stop_after

_RELIEVING_SHARE = 0.3  # of the time, at most


def find_solution(instance: Instance, request: Request, options: Options, share: float = 1.0) -> Result:
    """First a start within `max_moves`, and then the cheapest solution, until this share of the time is up."""
    options = options.copy()
    if request.max_moves is not None:
        known = (one for one in (options.get("start"), instance.original) if one is not None)
        options["start"] = next((one for one in known if Scope(instance, request.max_moves).cost_of(one)), None)
        if options["start"] is None:
            fewest = _fewest_moves(instance, request, request.max_moves, options)
            if not fewest.cost or fewest.cost.total > request.max_moves:
                return _beyond_the_limit(instance, request.max_moves, fewest)
            options["start"], options["began"] = fewest.assignment, time.monotonic() - fewest.seconds
    time_limit = None if request.time_limit is None else share * request.time_limit
    narrowed = None
    max_moves = 0 if request.is_heuristic_alone else request.max_moves
    if max_moves and isinstance(instance, Cluster) and instance.goal == "even":
        options.setdefault("began", time.monotonic())
        stop = stop_after(time_limit, options.get("stop")).share(_RELIEVING_SHARE)
        options["start"], narrowed = relieve_the_fullest(instance, options["start"], max_moves, stop)
    return minimise(instance, request._replace(time_limit=time_limit), options, narrowed)


def unused_start(scope: Scope, start: Array) -> list[str]:
    """A caveat, if the search cannot begin there."""
    report = check(scope.instance, start)
    if scope.admits(report):
        return []
    fault = f"has {count(report.moved, 'move')}" if report.feasible else "is infeasible"
    return [f"the start is not used: it {fault}, and the search begins at a feasible solution{scope.budget}"]


def _fewest_moves(instance: Instance, request: Request, max_moves: int, options: Options) -> Result:
    """Minimise the number of moves, until it is within the limit."""
    fewest = math.inf

    def observe(at: Progress) -> None:
        nonlocal fewest
        fewest = fewest if at.cost is None else at.cost

    costs: dict[str, Any] = {"process_move_cost": [1] * instance.num_processes, "process_move_weight": 1}
    costs |= {"load_weight": [0] * instance.num_resources, "balance": []}
    counting = dataclasses.replace(instance, service_move_weight=0, machine_move_weight=0, **costs)
    kept: Any = {key: value for key, value in options.items() if key in ("threads", "began", "counts_from")}
    stop = stop_after(None, options.get("stop")).or_when(lambda: fewest <= max_moves)
    request = request._replace(gap=0, bound=max_moves, max_moves=None, trace=None)
    return minimise(counting, request, kept | {"on_progress": observe, "stop": stop})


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
