"""Find an optimal solution, and prove it. Exit status 1 means that no feasible solution was found."""

import argparse
import threading
import time
from concurrent.futures import wait

from checker import InputError, Instance, read_solution, verify, write_certificate
from checker.instance import Array
from heuristic.algorithms import DEFAULT, cores
from mrp_suite.cli import arguments, display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.readiness import get_ready
from mrp_suite.cli.signals import stop_requests
from mrp_suite.cli.silence import silenced
from mrp_suite.cli.solution_file import SolutionFile
from mrp_suite.cli.text import emit
from mrp_suite.targets import for_certifying
from mrp_suite.wording.obstacles import obstacles
from mrp_suite.wording.violations import require_feasible
from reference_mip import ExactResult, solve_exhaustive

_RESERVE = 0.5  # seconds, to check and write the result
_EXHAUSTIVE = "exhaustive"


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    arguments.add_time_limit(parser, 300.0, "seconds, after which the incumbent and the bound are given (default: 300)")
    parser.add_argument("-o", "--output", metavar="FILE", help="where to write the solution")
    parser.add_argument("--certificate", metavar="FILE", help="write the proof for mrp verify; gzipped if FILE.gz")
    parser.add_argument("--solver", metavar="NAME", help="use only this: HiGHS, any that PuLP finds, or exhaustive")
    parser.add_argument("--start", metavar="FILE", help="a feasible solution to start from (default: the original)")
    parser.add_argument("--threads", type=arguments.whole(1), metavar="N", help="default: all cores")
    parser.add_argument("--write-model", metavar="FILE", help="write the MIP as FILE.lp or FILE.mps, and do not solve")


def execute(args: argparse.Namespace) -> int:
    if args.certificate and (args.solver or args.write_model):
        raise InputError("--certificate needs the suite's own proof search; drop --solver and --write-model")
    instance = arguments.load(args, [args.output, args.write_model, args.certificate], [args.start])
    if args.write_model:
        return _write_model(args, instance)
    start = read_solution(args.start, instance) if args.start else None
    if start is not None:
        require_feasible(instance, start, f"{args.start}: the starting solution")
    output = SolutionFile(args.output, instance)

    with stop_requests() as stop:
        result = (_ask_solver if args.solver else _prove)(args, instance, start, stop)
        if result.assignment is not None and result.cost:
            output.finish(result.assignment, result.cost.total)
        if result.certificate:
            verify(instance, result.certificate)
        try:
            if args.certificate and result.certificate:
                write_certificate(args.certificate, result.certificate)
        except InputError as error:
            output.error = error
    _print(args, instance, result, is_saved=not output.error)
    if output.error:
        raise output.error
    return 0 if result.cost else 1


def _write_model(args: argparse.Namespace, instance: Instance) -> int:
    from reference_mip import write_model

    with silenced():
        write_model(instance, args.write_model)
    if args.json:
        emit({"model": args.write_model})
    else:
        display.say(f"Wrote the model to {args.write_model}")
    return 0


def _left(args: argparse.Namespace) -> float:
    return max(0.0, args.began + args.time_limit - _RESERVE - time.monotonic())


def _prove(args: argparse.Namespace, instance: Instance, start: Array | None, stop: threading.Event) -> ExactResult:
    is_ready = get_ready(args, [DEFAULT, *for_certifying(instance)], time.monotonic() + _left(args), stop)
    from mrp_suite.optimum import OptimumSearch

    search = OptimumSearch(instance, start, args.threads or cores(), stop)
    if is_ready:
        running = in_background(lambda: search.run(_left(args), may_ask_mip=not args.certificate))
        with display.status(args.time_limit) as update:
            while wait([running], 0.05).not_done:
                figures = f"cost {search.proof.incumbent.total:,}, lower bound {search.proof.bound or 0:,}"
                update(figures, time.monotonic() - args.began)
        running.result()
    return search.result()


def _ask_solver(
    args: argparse.Namespace, instance: Instance, start: Array | None, stop: threading.Event
) -> ExactResult:
    if args.solver == _EXHAUSTIVE:
        return solve_exhaustive(instance, _left(args), stop=stop)
    with silenced():
        from reference_mip import exact, prove

        first = exact.ask_solver(instance, args.solver, _left(args), start, stop)
    if not first.caveat or stop.is_set():
        return first
    # Only now is it known that a certified bound is needed, and so the compiled code.
    if not get_ready(args, for_certifying(instance), time.monotonic() + _left(args), stop):
        return first
    # Half of the time stays free to verify it.
    result = prove(instance, time_limit=_left(args) / 2, start=first.assignment, threads=args.threads, stop=stop)
    result.caveat = first.caveat
    return result


def _print(args: argparse.Namespace, instance: Instance, result: ExactResult, is_saved: bool) -> None:
    cost, bound = result.cost.total if result.cost else None, result.lower_bound
    if args.json:
        fields = {"status": result.status, "cost": cost, "lower_bound": bound, "certified": result.certified}
        emit({**fields, "caveat": result.caveat or None, "seconds": round(time.monotonic() - args.began, 3)})
        return
    if bound is None:
        display.say("INFEASIBLE  the instance has no feasible solution", display.BAD)
    elif cost is None:
        display.say(f"UNKNOWN  no feasible solution was found; lower bound {bound:,}", display.NOTE)
    elif result.status == "optimal":
        display.say(f"OPTIMAL  cost {cost:,}, and the lower bound meets it", display.GOOD)
    else:
        display.say(f"FEASIBLE  cost {cost:,}, lower bound {bound:,}: a gap of {cost - bound:,} is open", display.NOTE)
    for reason in obstacles(instance)[:5] if cost is None else ():
        display.say(f"  {reason}")
    if not result.certified:
        display.say("Not certified: it rests on a floating-point solver's tolerances", display.NOTE)
    elif args.certificate and is_saved:
        display.say(f"Certified in integer arithmetic; the proof is in {args.certificate}")
    else:
        display.say(f"Certified in integer arithmetic{'' if args.solver else '; --certificate FILE saves the proof'}")
    if result.caveat:
        display.say(f"The solver's own bound is not used: {result.caveat}", display.NOTE)
    if args.output and cost is not None and is_saved:
        display.say(f"Saved to {args.output}")
