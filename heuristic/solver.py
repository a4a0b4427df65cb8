"""The entry point of the heuristics: `solve(instance, ...)`."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TYPE_CHECKING, Any

from checker.arguments import validated
from checker.errors import InputError, require_choice
from checker.instance import Instance, smallest_instance
from heuristic.algorithms import ALGORITHMS, DEFAULT
from heuristic.plus.params import PlusParams
from heuristic.results import NoSolutionError, Progress, Result
from heuristic.smart.params import SmartParams
from mrp_jit.cores import cores
from mrp_jit.stopping import Stop

if TYPE_CHECKING:
    from heuristic.monitor import Monitor

_WARMING_ITERATIONS = 100
_POLL = 0.05  # seconds between looks at the clock, the stop event and the progress


@validated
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
    repair: bool = False,
    max_moves: int | None = None,
    params: PlusParams | SmartParams | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | Stop | None = None,
) -> Result:
    """Search for a cheap solution with one heuristic.

    Parameters
    ----------
    instance
        The problem.
    time_limit, iterations
        Seconds after any compiling, or an amount of work, which repeats exactly. At least one is needed.
    seed
        Of the random numbers.
    algorithm
        "smart-plus"; or SMaRT (Canales Rojas 2017), as "smart" or "smart-static".
    threads
        How many cores smart-plus may use. By default, all.
    start
        An assignment to begin at. By default, the original.
    bound
        Stop once the cost is down to this.
    repair
        Whether the original and the start may be infeasible. NoSolutionError says that the repair failed.
    max_moves
        Move at most so many processes.
    params
        `PlusParams` or `SmartParams`.
    on_progress
        A function that gets a `Progress` 20 times a second, on the caller's thread; and of SMaRT, one for the end of
        each phase and for each reheat.
    stop
        An event that ends the search, which then gives what it has.

    Returns
    -------
    Result
        The best solution, with its cost by the heuristic's own arithmetic.
    """
    require_sound(algorithm, params, time_limit, iterations)
    warm_up(algorithm)
    began = time.monotonic()
    deadline = math.inf if time_limit is None else began + time_limit
    from heuristic.setup import Setup  # here, so that importing the package loads no compiler

    setup = Setup(instance, start, repair, max_moves)
    monitor = setup.monitor
    monitor.set_limits(began, deadline, None if iterations is None else int(iterations), int(bound))
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(setup.search, algorithm, int(seed), int(threads or cores()), params)
        try:
            while wait([future], _POLL if monitor.halt[0] else min(_POLL, deadline - time.monotonic())).not_done:
                if stop and stop.is_set():
                    monitor.stop("interrupt")
                elif time.monotonic() >= deadline:
                    monitor.stop("time")
                _report(monitor, on_progress)
        finally:
            monitor.stop("interrupt")
        future.result()
    if not monitor.has_solution:
        raise NoSolutionError(monitor.best)
    _report(monitor, on_progress)
    return Result(monitor.best, setup.best_cost(), time.monotonic() - began, monitor.iterations, monitor.reason)


def _report(monitor: "Monitor", on_progress: Callable[[Progress], object] | None) -> None:
    """The marks up to now, and then the present. A mark that is made meanwhile waits for the next call."""
    has_solution = monitor.has_solution
    now = monitor.progress()
    while monitor.marks and monitor.marks[0].seconds <= now.seconds:
        mark = monitor.marks.popleft()
        if on_progress:
            on_progress(mark)
    if on_progress and has_solution:
        on_progress(now)


@cache
def warm_up(algorithm: str = DEFAULT) -> None:
    """Compile a heuristic now, or load it from the cache.

    Parameters
    ----------
    algorithm
        One of `ALGORITHMS`.
    """
    require_choice("algorithm", algorithm, ALGORITHMS)
    from heuristic.setup import Setup

    setup = Setup(smallest_instance(), None, repair=False)
    setup.monitor.set_limits(time.monotonic(), math.inf, _WARMING_ITERATIONS, 0)
    setup.search(algorithm, 0, 1, None)
    if algorithm == DEFAULT:
        from heuristic.plus.search import warm_up_the_rest

        warm_up_the_rest()


def require_sound(algorithm: str, params: object, time_limit: float | None, iterations: int | None) -> None:
    require_choice("algorithm", algorithm, ALGORITHMS)
    if time_limit in (None, math.inf) and iterations is None:
        raise InputError("time_limit: a heuristic plans for its end, so give a time limit or a number of iterations")
    wanted = PlusParams if algorithm == DEFAULT else SmartParams
    if params is not None and not isinstance(params, wanted):
        raise InputError(f"params: {algorithm} takes {wanted.__name__}, not {type(params).__name__}")
