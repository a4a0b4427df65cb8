"""Search for a good solution. The best so far is checked and saved as the search goes."""

import argparse
import math
import threading
import time

import heuristic
from checker import Cluster, InputError, Instance, check, read_solution, write_certificate
from checker.instance import Array
from heuristic import PlusParams, Result, SmartParams
from heuristic.algorithms import DEFAULT
from heuristic.problem import require_supported
from mrp_suite import targets
from mrp_suite.cli import arguments, display, solve_view
from mrp_suite.cli.keeper import Keeper, bound_is_cheap, wants_bound
from mrp_suite.cli.parameters import add_parameters, parameters
from mrp_suite.cli.readiness import get_ready
from mrp_suite.cli.signals import stop_requests
from mrp_suite.wording.obstacles import obstacles
from mrp_suite.wording.violations import require_feasible

_DEFAULT_SECONDS = 60.0
# Kept free to wind the search down, and to check and write the result:
_RESERVE = 0.2  # seconds
_RESERVE_PER_PROCESS = 2e-6
_RESERVED_SAVES = 4


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser, optional=True)
    arguments.add_time_limit(parser, None, "wall time of the whole command (default: 60, or none with --iterations)")
    arguments.add_seed(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="where to keep the best solution")
    parser.add_argument("--algorithm", choices=heuristic.ALGORITHMS, default=DEFAULT, help=f"default: {DEFAULT}")
    parser.add_argument("--threads", type=arguments.whole(1), metavar="N", help="for smart-plus (default: all cores)")
    parser.add_argument("--iterations", type=arguments.whole(0), metavar="N", help="a budget that repeats exactly")
    parser.add_argument("--start", metavar="FILE", help="a solution to start from")
    parser.add_argument("--repair", action="store_true", help="accept an infeasible original or start, and mend it")
    parser.add_argument(
        "--gap", type=arguments.points, metavar="POINTS", help="stop once the cost is proven this close"
    )
    parser.add_argument("--certificate", metavar="FILE", help="save the proof of the gap, for mrp verify")
    parser.add_argument(
        "--bound", type=arguments.whole(0), default=0, metavar="N", help="stop once the cost is down to N"
    )
    parser.add_argument("--trace", metavar="FILE", help="save the progress as CSV")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    challenge = parser.add_argument_group("the challenge's flags")
    challenge.add_argument("-p", metavar="MODEL", help="the model file")
    challenge.add_argument("-i", metavar="ORIGINAL", help="the original assignment")
    challenge.add_argument("-name", action="store_true", help="print the solver's identifier")
    add_parameters(parser)


def execute(args: argparse.Namespace) -> int:
    if (args.model and args.p) or (args.original and args.i):
        raise InputError("give the instance either as MODEL ORIGINAL or with -p and -i")
    args.model, args.original = args.model or args.p, args.original or args.i
    if args.name:
        print("mrp-suite")
        if not args.model:
            return 0
    if not args.model:
        raise InputError("no model file is given: mrp solve MODEL [ORIGINAL]")
    if args.time_limit is None and args.iterations is None:
        args.time_limit = _DEFAULT_SECONDS

    with stop_requests() as stop:
        params = parameters(args)
        instance = arguments.load(args, [args.output, args.trace, args.certificate], [args.start, args.params])
        start = _start(args, instance)
        if not check(instance, start).feasible and (reasons := obstacles(instance)):
            solve_view.impossible(args, reasons)
            return 1
        keeper = Keeper(args, instance, stop)
        try:
            result = _search(args, instance, keeper, start, params, stop)
        except heuristic.NoSolutionError as error:
            solve_view.unrepaired(args, instance, error.assignment)
            return 1
        report = keeper.output.finish(result.assignment, result.cost.total)
        try:
            _write_evidence(args, keeper, result)
        finally:
            solve_view.solved(args, instance, result, report, keeper)
    if keeper.output.error:
        raise keeper.output.error
    return 0


def _start(args: argparse.Namespace, instance: Instance) -> Array:
    args.repair = args.repair or isinstance(instance, Cluster)
    start = read_solution(args.start, instance) if args.start else instance.original
    if not args.repair:
        advice = "; --repair starts from it all the same"
        require_feasible(instance, instance.original, f"{args.original or args.model}: the original assignment", advice)
        require_feasible(instance, start, f"{args.start}: the starting solution", advice)
    return start


def _targets(args: argparse.Namespace, instance: Instance, needs_repair: bool) -> list[str]:
    wanted = [args.algorithm] + [DEFAULT] * needs_repair
    if wants_bound(args):
        return wanted + targets.for_certifying(instance)
    # A bound that nobody asked for is not worth any of an absolute limit, nor a wait where it is compiled already.
    return wanted + ["bounds"] * (bound_is_cheap(args, instance) and not args.p and not targets.is_cached("bounds"))


def _search(
    args: argparse.Namespace,
    instance: Instance,
    keeper: Keeper,
    start: Array,
    params: PlusParams | SmartParams,
    stop: threading.Event,
) -> Result:
    require_supported(instance)
    first = check(instance, start)
    if first.feasible:
        keeper.save(start, first.cost.total)
    reserve = _RESERVE + _RESERVED_SAVES * keeper.save_seconds + _RESERVE_PER_PROCESS * len(start)
    span = (args.time_limit or math.inf) - reserve
    wanted = _targets(args, instance, not first.feasible)
    if not get_ready(args, wanted, args.began + span, stop, is_absolute=bool(args.p)):
        if not first.feasible:
            raise heuristic.NoSolutionError(start)
        return Result(start, first.cost, 0.0, 0, "interrupt" if stop.is_set() else "time")

    with display.status(args.time_limit, args.quiet) as update:
        result = heuristic.solve(
            instance,
            time_limit=max(0.0, args.began + span - time.monotonic()) if args.time_limit else None,
            iterations=args.iterations,
            seed=args.seed,
            algorithm=args.algorithm,
            threads=args.threads,
            start=start if args.start else None,
            repair=args.repair,
            bound=args.bound,
            params=params,
            on_progress=lambda at: keeper.observe(at, update),
            stop=keeper.is_over,
        )
    keeper.bound.best_cost = result.cost.total
    keeper.bound.finish(args.began + span if wants_bound(args) and not stop.is_set() else 0)
    if result.stopped_by == "interrupt" and not stop.is_set():
        return result._replace(stopped_by="bound" if keeper.bound.value == result.cost.total else "gap")
    return result


def _write_evidence(args: argparse.Namespace, keeper: Keeper, result: Result) -> None:
    if args.trace:
        keeper.trace.write(args.trace)
    if args.certificate:
        write_certificate(args.certificate, keeper.bound.certificate._replace(solution=result.assignment.tolist()))
