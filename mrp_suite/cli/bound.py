"""Compute a lower bound on the cost of every feasible solution. Ctrl-C returns the best so far."""

import argparse

from checker import InputError, Instance, check, score
from mrp_suite.cli import arguments, display, watching
from mrp_suite.cli.text import emit, warn
from mrp_suite.solving.bound import bound
from mrp_suite.solving.obstacles import obstacles
from mrp_suite.solving.request import DEFAULT_SECONDS
from mrp_suite.solving.result import Result
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import points
from reference_mip.methods import METHODS, NOTHING_TO_BOUND


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", metavar="METHOD", help="see below (default: auto)")
    arguments.add_time_limit(parser, None, "wall time of the whole command (default: 60, or none with --iterations)")
    arguments.add_number(parser, "--iterations", 0, "stop after N search nodes; on one thread this repeats exactly")
    watching.add_run(parser)


def execute(args: argparse.Namespace) -> int:
    if args.time_limit is None and args.iterations is None:
        args.time_limit = DEFAULT_SECONDS
    with watching.stop_requests() as stop:
        instance = arguments.load(args, [args.output, args.certificate], [args.start])
        with watching.watched(args, instance, stop, arguments.feasible_start(args, instance)) as options:
            limits = {"time_limit": args.time_limit, "iterations": args.iterations}
            result = bound(instance, method=args.method, **limits, **options)
        if result.lower_bound is None:
            raise InputError(": ".join([args.model, NOTHING_TO_BOUND, *obstacles(instance)[:1]]))
        _show(args, instance, result, result.lower_bound)
        if args.output:
            watching.note_on_plan(args, instance, result)
    return watching.exit_status(result, is_yes=True, is_interrupted=stop.is_set())


def _show(args: argparse.Namespace, instance: Instance, result: Result, value: int) -> None:
    original, naming = check(instance, instance.original), Naming(instance)
    if result.method == "aggregate" and args.method in ("lp", "mip") and result.status != "optimal":
        warn(f"the method {args.method} gave nothing better in time, so this is the aggregate bound")
    if args.json:
        fields = {"lower_bound": value, "method": result.method, "certified": result.certified}
        emit({**fields, "aggregate_bound": original.lower_bound, **watching.ending_fields(result)})
        return
    display.say(f"Lower bound {naming.cost(value)}, by the method {result.method}", display.GOOD)
    gain = "" if naming.names else f" ({points(score(value, original.lower_bound, original.cost.total))} score points)"
    display.say(f"{naming.cost(value - original.lower_bound)} above the aggregate bound{gain}")
    watching.show_evidence(args, result)
    watching.show_ending(args, result)
