"""The one door to the heuristics: `solve(instance, ...)`."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from checker.errors import InputError, excerpt
from checker.instance import Array, Cost, Instance, smallest_instance
from heuristic.algorithms import ALGORITHMS, DEFAULT, cores
from heuristic.progress import Progress
from heuristic.smart.params import SmartParams
from reference_mip.aggregate import aggregate_bound

if TYPE_CHECKING:
    from heuristic.run import Run

_POLL = 0.05  # seconds between looks at the clock, the stop event and the progress


class Result(NamedTuple):
    assignment: Array
    cost: Cost  # by the heuristic's own arithmetic
    seconds: float
    iterations: int
    stopped_by: str  # time, iterations, bound, stuck or interrupt


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    algorithm: str = DEFAULT,
    threads: int | None = None,
    start: Any = None,
    bound: int = 0,
    params: SmartParams | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search from `start` (default: the original) until a limit is met, `stop` is set, or the cost is down to `bound`.

    `time_limit` counts from the end of compilation. `on_progress` is called on the caller's thread.
    """
    _validate(time_limit, iterations, seed, algorithm, threads, bound, params)
    warm_up(algorithm)
    began = time.monotonic()
    deadline = math.inf if time_limit is None else began + time_limit
    run, search, cost_of = _prepare(instance, start, algorithm, int(seed), int(threads or cores()), params)
    run.limit(began, deadline, None if iterations is None else int(iterations), int(bound))
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(search)
        try:
            while wait([future], _POLL if run.halt[0] else min(_POLL, deadline - time.monotonic())).not_done:
                if stop and stop.is_set():
                    run.stop("interrupt")
                elif time.monotonic() >= deadline:
                    run.stop("time")
                if on_progress:
                    on_progress(run.progress())
        finally:
            run.stop("interrupt")
        future.result()
    if on_progress:
        on_progress(run.progress())
    return Result(run.best, cost_of(run.best), time.monotonic() - began, run.iterations, run.reason)


def _prepare(
    instance: Instance, start: Any, algorithm: str, seed: int, threads: int, params: SmartParams | None
) -> tuple["Run", Callable[[], None], Callable[[Array], Cost]]:
    # Imported here, so that importing the package loads no compiler.
    from heuristic.problem import lay_out
    from heuristic.run import Run
    from heuristic.state import current_cost, faults, new_state, terms

    problem = lay_out(instance)

    def feasible_state(assignment: Array, name: str) -> Any:
        shared = len(np.unique(instance.service * instance.num_machines + assignment)) < len(assignment)
        if shared or faults(state := new_state(problem, assignment)):
            raise InputError(f"the {name} is infeasible; checker.check lists its violations")
        return state

    state = feasible_state(instance.original, "original assignment")
    original_cost = current_cost(problem, state)
    if start is not None:
        state = feasible_state(instance.assignment(start, "start"), "starting solution")
    run = Run(state, aggregate_bound(instance), original_cost, instance.service_move_weight)

    def cost_of(best: Array) -> Cost:
        cost = terms(instance, problem, new_state(problem, best))
        if cost.total != run.best_cost:
            raise AssertionError(f"the incremental cost {run.best_cost} drifted from the true cost {cost.total}")
        return cost

    if algorithm == "smart-plus":
        from heuristic.plus.search import search as plus

        return run, partial(plus, problem, run, seed, threads), cost_of
    from heuristic.smart.search import search as smart

    return (
        run,
        partial(smart, instance, problem, state, run, seed, params or SmartParams(), algorithm == "smart"),
        cost_of,
    )


@cache
def warm_up(algorithm: str = DEFAULT) -> None:
    """Compile the algorithm, or load it from the cache, by running it briefly on two machines."""
    _validate(0, None, 0, algorithm, None, 0, None)
    run, search, _ = _prepare(smallest_instance(), None, algorithm, 0, 1, None)
    run.limit(time.monotonic(), math.inf, 100, 0)
    search()


def _validate(
    time_limit: Any, iterations: Any, seed: Any, algorithm: str, threads: Any, bound: Any, params: Any
) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm: expected one of {', '.join(ALGORITHMS)}, found {excerpt(algorithm)}")
    if time_limit is None and iterations is None:
        raise InputError("give a time limit or a number of iterations")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 <= float(time_limit) < math.inf):
        raise InputError(f"time_limit: expected seconds, at least 0, found {excerpt(time_limit)}")
    for name, value, least in (
        ("iterations", iterations, 0),
        ("seed", seed, 0),
        ("threads", threads, 1),
        ("bound", bound, 0),
    ):
        if value is not None and not (isinstance(value, Integral) and int(value) >= least):
            raise InputError(f"{name}: expected a whole number of at least {least}, found {excerpt(value)}")
    if params is not None and algorithm == "smart-plus":
        raise InputError("SMaRT's parameters apply to the algorithms smart and smart-static, not to smart-plus")
