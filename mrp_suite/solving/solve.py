"""The door `solve`: the cheapest solution that the time allows, and a bound where that is asked for or cheap."""

import math
import threading
import time
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, Unpack

from checker import InputError, Instance
from checker.errors import excerpt
from heuristic import PlusParams, SmartParams
from heuristic.algorithms import DEFAULT
from heuristic.problem import require_supported
from heuristic.solver import require_budget, validate
from mrp_suite.ordering.nearest import place_what_fits
from mrp_suite.solving import budget, stepping
from mrp_suite.solving.ledger import cost_within
from mrp_suite.solving.options import FileName, Options
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from mrp_suite.solving.solve_plan import DEFAULT_SECONDS, SolvePlan
from mrp_suite.wording.violations import require_feasible


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    gap: float | Fraction | None = None,
    iterations: int | None = None,
    seed: int = 0,
    algorithm: str | None = None,
    params: PlusParams | SmartParams | None = None,
    bound: int = 0,
    repair: bool = True,
    trace: FileName | None = None,
    steps: FileName | bool = False,
    max_moves: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Search until a limit is met, the cost is proven within `gap` score points, or it is down to `bound`.

    The limit is 60 s unless `iterations` are given. With those or an `algorithm`, the solution is that heuristic's own.
    With `steps`, true or a file for them, it is one whose moves have an order, if any such is found.
    It has at most `max_moves` moves, parked ones included. The lower bound is for solutions with any number.
    """
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    validate(time_limit, iterations, seed, algorithm or DEFAULT, None, bound, params)
    require_supported(instance)
    require_budget(max_moves)
    start = instance.original if options.get("start") is None else instance.assignment(options["start"], "start")
    if not repair:
        require_feasible(instance, instance.original, "the original assignment")
        require_feasible(instance, start, "the starting solution")
    stop = options.get("stop") or threading.Event()
    searching: dict[str, Any] = {"iterations": iterations, "seed": seed, "algorithm": algorithm, "params": params}
    if max_moves is not None and cost_within(instance, start, max_moves) is None:
        start = instance.original
        if cost_within(instance, start, max_moves) is None:
            search = partial(solve, time_limit=time_limit, **searching)
            fewest = budget.first_within(instance, max_moves, search, options)
            if fewest.assignment is None:
                return fewest
            start, options["began"] = fewest.assignment, time.monotonic() - fewest.seconds

    # A number of iterations repeats only if no other thread ends the search.
    allowed_gap = None if gap is None and iterations is not None else _points(gap)
    own_limit = time_limit and time_limit * (1 - stepping.SHARE * bool(steps))
    run = Run(instance, own_limit, options, gap=allowed_gap, max_moves=max_moves)
    plan = SolvePlan(
        run,
        searching | {"algorithm": algorithm or DEFAULT, "bound": bound, "start": start, "max_moves": max_moves},
        wants_bound=gap is not None or bool(options.get("certificate")),
        is_alone=algorithm is not None or iterations is not None,
        trace=trace,
    )
    result = run.carry_out(plan.follow)
    plan.end_trace(result)
    result = result._replace(iterations=plan.iterations)
    if result.assignment is None:
        return result._replace(nearest=place_what_fits(instance, plan.nearest))
    if not steps:
        return result
    search = partial(solve, threads=options.get("threads"), stop=stop, **searching)
    left = math.inf if time_limit is None else time_limit - result.seconds
    ordered = stepping.Stepping(instance, search, left, max_moves, stop).order_of(result.assignment)
    return run.revise(result, ordered, steps)


def _points(gap: object) -> Fraction:
    if gap is not None and not (isinstance(gap, Real) and 0 <= float(gap) < math.inf):
        raise InputError(f"gap: expected score points, at least 0, found {excerpt(gap)}")
    return Fraction(str(gap or 0))
