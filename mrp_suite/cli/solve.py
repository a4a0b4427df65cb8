"""Search for a good solution. The best so far is checked and saved as the search goes."""

import argparse
import dataclasses
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait

import heuristic
from checker import InputError, Instance, Report, check, read_solution, score, write_solution
from checker.instance import Array
from heuristic import Progress, Result, SmartParams
from heuristic.algorithms import DEFAULT
from mrp_suite.cli import arguments, display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.explain import require_feasible
from mrp_suite.cli.signals import stop_requests
from mrp_suite.cli.text import emit, points, warn
from mrp_suite.trace import Trace

_DEFAULT_SECONDS = 60.0
_ENDINGS = {
    "time": "the time limit",
    "iterations": "the iteration limit",
    "bound": "a lower bound",
    "stuck": "a solution with no feasible move",
    "interrupt": "an interrupt",
}


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser, optional=True)
    arguments.add_time_limit(parser, None, "wall time of the whole command (default: 60, or none with --iterations)")
    arguments.add_seed(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="where to keep the best solution")
    parser.add_argument("--algorithm", choices=heuristic.ALGORITHMS, default=DEFAULT, help=f"default: {DEFAULT}")
    parser.add_argument("--threads", type=arguments.whole(1), metavar="N", help="for smart-plus (default: all cores)")
    parser.add_argument("--iterations", type=arguments.whole(0), metavar="N", help="a budget that repeats exactly")
    parser.add_argument("--start", metavar="FILE", help="a feasible solution to start from")
    parser.add_argument(
        "--bound", type=arguments.whole(0), default=0, metavar="N", help="stop once the cost is down to N"
    )
    parser.add_argument("--trace", metavar="FILE", help="save the progress as CSV")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    challenge = parser.add_argument_group("the challenge's flags")
    challenge.add_argument("-p", metavar="MODEL", help="the model file")
    challenge.add_argument("-i", metavar="ORIGINAL", help="the original assignment")
    challenge.add_argument("-name", action="store_true", help="print the solver's identifier")
    smart = parser.add_argument_group("parameters of smart and smart-static")
    smart.add_argument("--params", metavar="FILE", help="a TOML file; the flags below override it")
    for item in dataclasses.fields(SmartParams):
        smart.add_argument(
            "--" + item.name.replace("_", "-"),
            type=arguments.whole(1) if item.type is int else float,
            metavar="N",
            help=f"{item.metadata['meaning']} (default: {item.default:g})",
        )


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
        params = _params(args)
        instance = arguments.load(args, [args.output, args.trace], [args.start, args.params])
        require_feasible(instance, instance.original, f"{args.original or args.model}: the original assignment")
        start = read_solution(args.start, instance) if args.start else instance.original
        keeper = _Keeper(args, instance, require_feasible(instance, start, f"{args.start}: the starting solution"))
        result = _search(args, keeper, start, params, stop)
        report = keeper.save(result.assignment, result.cost.total)
    _print(args, result, report)
    return 0


def _params(args: argparse.Namespace) -> SmartParams | None:
    given = {item.name: getattr(args, item.name) for item in dataclasses.fields(SmartParams)}
    given = {name: value for name, value in given.items() if value is not None}
    if not given and not args.params:
        return None
    if args.algorithm == "smart-plus":
        raise InputError("SMaRT's parameters need --algorithm smart or smart-static; smart-plus has none")
    return dataclasses.replace(SmartParams.from_toml(args.params) if args.params else SmartParams(), **given)


class _Keeper:
    """Shows the progress, and keeps the best solution and the trace on disk."""

    def __init__(self, args: argparse.Namespace, instance: Instance, first: Report) -> None:
        self.args, self.instance, self.first = args, instance, first
        self.trace = Trace()
        self.saved_cost, self.save_seconds, self.due = math.inf, 0.0, 0.0

    def save(self, assignment: Array, cost: int) -> Report:
        began = time.monotonic()
        report = check(self.instance, assignment)
        if not report.feasible or report.cost.total != cost:
            raise AssertionError("the checker rejects the heuristic's solution, so it was not written; this is a bug")
        if self.args.output and cost < self.saved_cost:
            write_solution(self.args.output, assignment)
        if self.args.trace:
            self.trace.write(self.args.trace)
        self.saved_cost, self.save_seconds = cost, time.monotonic() - began
        self.due = time.monotonic() + max(1.0, 50 * self.save_seconds)
        return report

    def observe(self, at: Progress, update: Callable[[str, float], None]) -> None:
        elapsed = time.monotonic() - self.args.began
        self.trace.add(elapsed, at)
        lb_score = score(at.best_cost, self.first.lower_bound, self.first.original_cost.total)
        update(f"{at.phase}  best {at.best_cost:,}  ROADEF_LB {lb_score:.4f}  T {at.temperature:.2g}", elapsed)
        if time.monotonic() >= self.due and (self.args.trace or at.best_cost < self.saved_cost):
            self.save(at.best, at.best_cost)


def _search(
    args: argparse.Namespace, keeper: _Keeper, start: Array, params: SmartParams | None, stop: threading.Event
) -> Result:
    from heuristic.problem import require_supported

    require_supported(keeper.instance)
    keeper.save(start, keeper.first.cost.total)
    keeper.due = 0.0
    # Leave time to wind the search down, and to check and write its result.
    reserve = 0.2 + 4 * keeper.save_seconds + 2e-6 * len(start)
    deadline = args.began + (args.time_limit or math.inf) - reserve
    with display.status(args.time_limit, args.quiet) as update:
        compiling = in_background(lambda: heuristic.warm_up(args.algorithm))
        while wait([compiling], 0.02).not_done:
            update("compiling the search; this happens once, and takes under 30 s", time.monotonic() - args.began)
            if stop.is_set() or time.monotonic() >= deadline:
                warn("the run ended before the search was compiled or loaded; 'mrp compile' compiles it ahead of time")
                return Result(start, keeper.first.cost, 0.0, 0, "interrupt" if stop.is_set() else "time")
        compiling.result()
        return heuristic.solve(
            keeper.instance,
            time_limit=max(0.0, deadline - time.monotonic()) if args.time_limit else None,
            iterations=args.iterations,
            seed=args.seed,
            algorithm=args.algorithm,
            threads=args.threads,
            start=start if args.start else None,
            bound=args.bound,
            params=params,
            on_progress=lambda at: keeper.observe(at, update),
            stop=stop,
        )


def _print(args: argparse.Namespace, result: Result, report: Report) -> None:
    seconds = round(time.monotonic() - args.began, 3)
    if args.json:
        scores = {"roadef_lb_score": report.roadef_lb_score, "roadef_score": report.roadef_score}
        run = {"seconds": seconds, "iterations": result.iterations, "stopped_by": result.stopped_by}
        emit({"cost": report.cost.total, **scores, **run, "output": args.output})
        return
    display.say(f"Feasible solution of cost {report.cost.total:,}", display.GOOD)
    official = f", ROADEF score {points(report.roadef_score)}" if report.official else ""
    display.say(f"Original {report.original_cost.total:,}, ROADEF_LB {points(report.roadef_lb_score)}{official}")
    display.say(f"{args.algorithm} stopped at {_ENDINGS[result.stopped_by]} after {seconds:.1f} s")
    display.say(f"Saved to {args.output}" if args.output else "Not saved: -o FILE keeps the solution")
