"""Find an optimal solution, and prove it. Exit status 1 means that no feasible solution was found."""

import argparse
from contextlib import nullcontext

from checker import Cluster, InputError, Instance
from mrp_suite.cli import arguments, display, watching
from mrp_suite.cli.silence import silenced
from mrp_suite.cli.text import emit
from mrp_suite.guards import require_something_to_even
from mrp_suite.solving.exact import exact
from mrp_suite.solving.obstacles import obstacles
from mrp_suite.solving.result import Result
from mrp_suite.wording.naming import Naming

_REASONS = 5  # that are shown


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    arguments.add_time_limit(parser, 300.0, "seconds, after which the incumbent and the bound are given (default: 300)")
    watching.add_run(parser)
    parser.add_argument("--solver", metavar="NAME", help="use only this: HiGHS, any that PuLP finds, or exhaustive")
    parser.add_argument("--write-model", metavar="FILE", help="write the MIP as FILE.lp or FILE.mps, and do not solve")


def execute(args: argparse.Namespace) -> int:
    if args.certificate and (args.solver or args.write_model):
        raise InputError("--certificate needs the suite's own proof search; drop --solver and --write-model")
    outputs = [args.output, args.write_model, args.certificate]
    if args.write_model:
        return _write_model(args, arguments.load(args, outputs, [args.start]))
    with watching.stop_requests() as stop:
        instance = arguments.load(args, outputs, [args.start])
        require_something_to_even(instance, args.model)
        start = arguments.feasible_start(args, instance)
        with watching.watched(args, instance, stop, start) as options, silenced() if args.solver else nullcontext():
            result = exact(instance, time_limit=args.time_limit, solver=args.solver, **options)
        _show(args, instance, result)
        watching.note_on_plan(args, instance, result)
    return watching.exit_status(result, result.cost is not None, stop.is_set())


def _write_model(args: argparse.Namespace, instance: Instance) -> int:
    from reference_mip import write_model

    arguments.note_rounding(instance)
    with silenced():
        write_model(instance, args.write_model)
    display.conclude(args.json, {"model": args.write_model}, f"Wrote the model to {args.write_model}")
    return 0


def _show(args: argparse.Namespace, instance: Instance, result: Result) -> None:
    cost, bound = result.cost.total if result.cost else None, result.lower_bound
    if args.json:
        fields = {"status": result.status, "cost": cost, "lower_bound": bound, "certified": result.certified}
        emit(fields | watching.ending_fields(result))
        return
    in_words = Naming(instance).cost
    if bound is None:
        display.say("INFEASIBLE  the instance has no feasible solution", display.BAD)
    elif cost is None:
        display.say(f"UNKNOWN  no feasible solution was found; lower bound {in_words(bound)}", display.NOTE)
    elif result.status == "optimal":
        display.say(f"OPTIMAL  cost {in_words(cost)}, and the lower bound meets it", display.GOOD)
    elif not bound and isinstance(instance, Cluster):
        display.say(f"FEASIBLE  cost {in_words(cost)}, which is not proven optimal", display.NOTE)
        watching.show_ending(args, result)
        return
    else:
        figures = f"cost {in_words(cost)}, lower bound {in_words(bound)}"
        display.say(f"FEASIBLE  {figures}: a gap of {in_words(cost - bound)} is open", display.NOTE)
    reasons = obstacles(instance) if cost is None else []
    for reason in reasons[:_REASONS]:
        display.say(f"  {reason}")
    watching.show_evidence(args, result)
    watching.show_ending(args, result)
