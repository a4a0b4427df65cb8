"""Solve a small instance with the binary IP. Exit status 1 means that no feasible solution was found."""

import argparse
import threading
import time

from checker import check, read_solution, write_solution
from mrp_suite.cli import arguments, display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.explain import require_feasible
from mrp_suite.cli.signals import stop_requests
from mrp_suite.cli.text import emit
from reference_mip import ExactResult, solve_exact, solve_exhaustive, write_model


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    arguments.add_time_limit(parser, 300.0, "seconds, after which the incumbent and the bound are given (default: 300)")
    parser.add_argument("-o", "--output", metavar="FILE", help="where to write the solution")
    parser.add_argument("--solver", default="HiGHS", metavar="NAME", help="HiGHS, any that PuLP finds, or exhaustive")
    parser.add_argument("--start", metavar="FILE", help="a feasible solution to start from (default: the original)")
    parser.add_argument(
        "--write-model", metavar="FILE", help="write the model as FILE.lp or FILE.mps, and do not solve"
    )


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args, [args.output, args.write_model], [args.start])
    if args.write_model:
        write_model(instance, args.write_model)
        if args.json:
            emit({"model": args.write_model})
        else:
            display.say(f"Wrote the model to {args.write_model}")
        return 0
    start = read_solution(args.start, instance) if args.start else None
    if start is not None:
        require_feasible(instance, start, f"{args.start}: the starting solution")

    left = max(0.0, args.began + args.time_limit - 0.5 - time.monotonic())
    with display.status() as update:
        update(f"solving with {args.solver}", 0)
        if args.solver == "exhaustive":
            result = solve_exhaustive(instance, left)
        else:
            with stop_requests() as stop:
                in_background(lambda: _stop_after(stop, left + 0.1))  # in case HiGHS overlooks its limit
                result = solve_exact(instance, time_limit=left, solver=args.solver, start=start, stop=stop)
    if result.assignment is not None:
        report = check(instance, result.assignment)
        if not report.feasible or report.cost != result.cost:
            raise AssertionError("the checker rejects the MIP's solution, so it was not written; this is a bug")
        if args.output:
            write_solution(args.output, result.assignment)
    _print(args, result)
    return 0 if result.cost else 1


def _stop_after(stop: threading.Event, seconds: float) -> None:
    stop.wait(seconds)
    stop.set()


def _print(args: argparse.Namespace, result: ExactResult) -> None:
    cost, bound = result.cost.total if result.cost else None, result.lower_bound
    if args.json:
        emit(
            {
                "status": result.status,
                "cost": cost,
                "lower_bound": bound,
                "seconds": round(time.monotonic() - args.began, 3),
            }
        )
    elif bound is None:
        display.say("INFEASIBLE  the instance has no feasible solution", display.BAD)
    elif cost is None:
        display.say(f"UNKNOWN  no feasible solution was found; lower bound {bound:,}", display.NOTE)
    elif result.status == "optimal":
        display.say(f"OPTIMAL  cost {cost:,}, and the lower bound meets it", display.GOOD)
    else:
        display.say(f"FEASIBLE  cost {cost:,}, lower bound {bound:,}: a gap of {cost - bound:,} is open", display.NOTE)
    if args.output and cost is not None and not args.json:
        display.say(f"Saved to {args.output}")
