"""`solve`: the cheapest solution that the time allows, and a bound where that is asked for or cheap."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from checker import Cluster, InputError, Instance
from checker.arguments import validated
from checker.proof.claim import Scope
from heuristic import PlusParams, SmartParams
from heuristic.algorithms import DEFAULT
from heuristic.problem import require_supported
from heuristic.solver import require_sound
from mrp_suite.guards import require_feasible, require_something_to_even
from mrp_suite.ordering.widths import Widths
from mrp_suite.solving import stepping
from mrp_suite.solving.move_limit import find_solution, unused_start
from mrp_suite.solving.plan import TIGHTENED_SHARE, timetable
from mrp_suite.solving.request import DEFAULT_SECONDS, FileName, Request
from mrp_suite.solving.result import Progress, Result
from mrp_suite.solving.rounded import in_own_amounts
from mrp_suite.solving.ties import prefer_even


@validated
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
    moves_per_step: int | None = None,
    moves_per_machine: int | None = None,
    start: Any = None,
    threads: int | None = None,
    output: FileName | None = None,
    certificate: FileName | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    counts_from: str = "loaded",
    began: float | None = None,
    verbatim: bool = False,
) -> Result:
    """Search for a cheap solution.

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds. By default 60, or none with `iterations`.
    gap
        Stop once the cost is proven within so many score points of the optimum.
    iterations
        A limit on the heuristic's work. With the same seed and threads, the run then repeats exactly.
    seed
        Of the heuristic's random numbers.
    algorithm
        One of `heuristic.ALGORITHMS`. With this or `iterations`, the solution is that heuristic's own.
    params
        The algorithm's parameters.
    bound
        Stop once the cost is down to this.
    repair
        Whether the original and the start may be infeasible.
    trace
        A CSV file for the progress.
    steps
        True, or a CSV file, for a solution whose moves have an order, if any such is found.
    max_moves
        At most so many moves, parked ones included. The status and the lower bound then hold only within that budget.
    moves_per_step
        With `steps`, at most so many moves in one step.
    moves_per_machine
        Likewise, into or out of one machine.
    start
        A solution to begin at. By default, the original.
    threads
        How many cores it may use. By default, all.
    output
        A file that keeps the best solution as the run goes.
    certificate
        A file that keeps the best proof likewise.
    on_progress
        A function that gets a `Progress` 20 times a second.
    stop
        An event that ends the run, which then gives what it has.
    counts_from
        What the limit leaves out. "loaded": compiling and loading. "compiled": only compiling. "start": nothing.
    began
        The moment from which the limit counts, by `time.monotonic()`. By default, the call.
    verbatim
        Whether a cluster's names are written as they are, for a script, and not quoted for a spreadsheet.

    Returns
    -------
    Result
        Its solution has passed the checker, and its lower bound the verifier.
    """
    request = Request.of(
        locals(),
        time_limit=DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit,
        steps=steps or False,
        widths=Widths(moves_per_step, moves_per_machine),
        start=instance.original if start is None else instance.assignment(start, "start"),
    )
    require_sound(algorithm or DEFAULT, params, request.time_limit, iterations)
    if any(request.widths) and not steps:
        raise InputError("moves_per_step and moves_per_machine shape the steps, so they need `steps`")
    request.require_sound()
    require_supported(instance)
    require_something_to_even(instance)
    if not repair:
        require_feasible(instance, instance.original, "the original assignment")
        require_feasible(instance, request.start, "the starting solution")

    result = in_own_amounts(_search, instance, request, TIGHTENED_SHARE if request.asks_for_bound else 1)
    if max_moves is not None and (request.start != instance.original).any():
        result.caveats.extend(unused_start(Scope(instance, max_moves), request.start))
    if steps:
        return stepping.add_order(instance, request, result)
    return stepping.prefer_easy_order(instance, request, result) if isinstance(instance, Cluster) else result


def _search(instance: Instance, request: Request) -> Result:
    result = find_solution(instance, request, timetable(instance, request).search)
    return prefer_even(instance, request, result)
