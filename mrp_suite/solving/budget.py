"""A budget of moves. Where the original is infeasible, some are forced, and a first solution must be found."""

import dataclasses
import math
import threading
from collections.abc import Callable
from typing import Any

from checker import Instance, aggregate_bound
from mrp_suite.ordering.nearest import displaced
from mrp_suite.solving.options import Options
from mrp_suite.solving.parts import When
from mrp_suite.solving.result import Progress, Result


def first_within(instance: Instance, max_moves: int, search: Callable[..., Result], options: Options) -> Result:
    """Minimise the number of moves until it is within the budget. If that fails, the result is the caller's own."""
    fewest, request = math.inf, options.get("stop") or threading.Event()

    def observe(at: Progress) -> None:
        nonlocal fewest
        fewest = fewest if at.cost is None else at.cost

    kept = {key: value for key, value in options.items() if key in ("threads", "began", "counts_from")}
    stop = When(lambda: request.is_set() or fewest <= max_moves)
    found = search(_counting_moves(instance), gap=0, bound=max_moves, on_progress=observe, stop=stop, **kept)
    if found.cost and found.cost.total <= max_moves:
        return found
    if found.lower_bound is None:
        return found._replace(certificate=None)
    forced = max(found.lower_bound, int(displaced(instance, instance.original).sum()))
    return found._replace(
        status="infeasible" if forced > max_moves else "unknown",
        assignment=None,
        cost=None,
        lower_bound=None if forced > max_moves else aggregate_bound(instance),
        certificate=None,
        nearest=found.nearest if found.assignment is None else found.assignment,
        forced_moves=forced,
    )


def _counting_moves(instance: Instance) -> Instance:
    costs: dict[str, Any] = {"process_move_cost": [1] * instance.num_processes, "process_move_weight": 1}
    costs |= {"load_weight": 0 * instance.load_weight, "balance": []}
    return dataclasses.replace(instance, service_move_weight=0, machine_move_weight=0, **costs)
