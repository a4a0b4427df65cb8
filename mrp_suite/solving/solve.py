"""`solve`: the cheapest solution that the time allows, and a bound where that is asked for or cheap."""

from fractions import Fraction
from typing import Unpack

from checker import Cluster, InputError, Instance
from checker.errors import require_number
from checker.files.atomic import require_distinct
from checker.proof.claim import Scope
from heuristic import PlusParams, SmartParams
from heuristic.algorithms import DEFAULT
from heuristic.problem import require_supported
from heuristic.solver import validate
from mrp_suite.ordering.widths import valid_widths
from mrp_suite.solving import stepping
from mrp_suite.solving.minimising import DEFAULT_SECONDS, Request
from mrp_suite.solving.move_limit import find_solution, unused_start
from mrp_suite.solving.options import FileName, Options, files_of
from mrp_suite.solving.result import Result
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
    moves_per_step: int | None = None,
    moves_per_machine: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Search for a cheap solution. The result's has passed the checker, and its lower bound the verifier.

    time_limit: seconds; by default 60, or none with `iterations`.
    gap, bound: stop once the cost is proven within so many score points, or is down to `bound`.
    iterations, seed, algorithm, params: as for `heuristic.solve`. With `iterations` or an `algorithm`, the solution
        is that heuristic's own.
    repair: accept an infeasible original or start.
    trace: a CSV file for the progress.
    steps: True, or a CSV file, for a solution whose moves have an order, if any such is found.
    max_moves: at most so many moves, parked ones included. The lower bound is then for that budget.
    moves_per_step, moves_per_machine: with `steps`, at most so many moves in one step, and into or out of one machine.

    The `options` are those of `exact` and `bound` too:
    start, threads: an assignment to begin at (default: the original), and the cores to use (default: all).
    output, certificate: files that keep the best solution and the best proof as the run goes.
    on_progress, stop: a function that gets a `Progress` 20 times a second, and an Event that ends the run.
    counts_from: "loaded" (the default) leaves compiling and loading out of the limit, "compiled" only compiling,
        and "start" nothing.
    """
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    validate(time_limit, iterations, seed, algorithm or DEFAULT, None, bound, max_moves, params)
    widths = valid_widths(moves_per_step, moves_per_machine)
    if any(widths) and not steps:
        raise InputError("moves_per_step and moves_per_machine shape the steps, so they need `steps`")
    require_number("gap", gap, "score points")
    require_distinct(files_of(options) | {"trace": trace, "steps": None if isinstance(steps, bool) else steps})
    require_supported(instance)
    start = instance.original if options.get("start") is None else instance.assignment(options["start"], "start")
    options["start"] = start
    if not repair:
        require_feasible(instance, instance.original, "the original assignment")
        require_feasible(instance, start, "the starting solution")

    request = Request(time_limit, iterations, seed, algorithm, params, max_moves, gap, bound, trace, widths)
    result = find_solution(instance, request, options, share=1 - stepping.SHARE if steps else 1)
    if max_moves is not None and (start != instance.original).any():
        result.caveats.extend(unused_start(Scope(instance, max_moves), start))
    if steps:
        return stepping.add_order(instance, request, options, result, steps)
    return stepping.prefer_easy_order(instance, request, options, result) if isinstance(instance, Cluster) else result
