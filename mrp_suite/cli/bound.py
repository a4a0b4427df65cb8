"""Compute a lower bound on the cost of every feasible solution. Ctrl-C returns the best so far."""

import argparse
import threading
import time
from concurrent.futures import wait

from checker import InputError, Instance, Report, check, score, verify, write_certificate
from heuristic.algorithms import cores
from mrp_suite.cli import arguments, display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.readiness import get_ready
from mrp_suite.cli.signals import stop_requests
from mrp_suite.cli.text import emit, warn
from mrp_suite.targets import for_certifying
from mrp_suite.wording.obstacles import obstacles
from mrp_suite.wording.text import points
from reference_mip.bounds import METHODS, BoundSearch
from reference_mip.results import Bound

_SEARCH_SHARE, _RESERVE = 0.98, 0.3  # a longer search leaves a larger proof to write


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="default: auto, the best within the time")
    arguments.add_time_limit(parser, 60.0, "wall time of the whole command (default: 60)")
    parser.add_argument(
        "--certificate", metavar="FILE", help="write a proof for mrp verify; gzipped if FILE ends in .gz"
    )
    parser.add_argument("--threads", type=arguments.whole(1), metavar="N", help="default: all cores")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def execute(args: argparse.Namespace) -> int:
    with stop_requests() as stop:
        instance = arguments.load(args, [args.certificate])
        original = check(instance, instance.original)
        if not original.feasible and (reasons := obstacles(instance)):
            raise InputError(f"{args.model}: no feasible solution exists, so there is nothing to bound: {reasons[0]}")
        search = _search(args, instance, original.lower_bound, stop)
        bound = search.best()
        if bound.certificate and bound.certificate.assignment_tree:  # its leaves were judged in floating point
            verify(instance, bound.certificate)
        try:
            if args.certificate and bound.certificate:
                write_certificate(args.certificate, bound.certificate)
        except InputError:
            args.certificate = None
            raise
        finally:
            _print(args, original, bound, search.caveat)
    return 0


def _targets(args: argparse.Namespace, instance: Instance) -> list[str]:
    if args.method == "aggregate" or (args.method in ("lp", "mip") and not args.certificate):
        return []
    return for_certifying(instance, may_branch=args.method in ("auto", "branching"))


def _search(args: argparse.Namespace, instance: Instance, aggregate: int, stop: threading.Event) -> BoundSearch:
    span = _SEARCH_SHARE * args.time_limit - _RESERVE
    is_ready = get_ready(args, _targets(args, instance), args.began + span, stop)
    deadline = args.began + span
    left = max(0.0, _SEARCH_SHARE * (deadline - time.monotonic()) - 0.1)
    search = BoundSearch(instance, args.method, left, bool(args.certificate), args.threads or cores(), None, stop)
    if is_ready:
        running = in_background(search.run)
        with display.status(args.time_limit, args.quiet) as update:
            while wait([running], 0.05).not_done and time.monotonic() < deadline:
                elapsed = time.monotonic() - args.began
                update(f"bound {search.value:,}, {search.value - aggregate:,} above the aggregate", elapsed)
                if stop.is_set():
                    deadline = min(deadline, time.monotonic() + 1)
        if running.done():
            running.result()
    return search


def _print(args: argparse.Namespace, original: Report, bound: Bound, caveat: str) -> None:
    if caveat:
        warn(f"the solver's own bound is not used: {caveat}")
    if bound.method == "aggregate" and args.method in ("lp", "mip"):
        warn(f"the method {args.method} gave nothing better in time, so this is the aggregate bound")
    certified, seconds = bound.certificate is not None, round(time.monotonic() - args.began, 3)
    if args.json:
        fields = {"lower_bound": bound.value, "method": bound.method, "certified": certified}
        emit({**fields, "aggregate_bound": original.lower_bound, "seconds": seconds})
        return
    display.say(f"Lower bound {bound.value:,}, by the method {bound.method} in {seconds:.1f} s", display.GOOD)
    gain = points(score(bound.value, original.lower_bound, original.cost.total))
    display.say(f"{bound.value - original.lower_bound:,} above the aggregate bound ({gain} score points)")
    if not certified:
        display.say("Not certified: it rests on a floating-point solver's tolerances", display.NOTE)
    else:
        saved = f"the proof is in {args.certificate}" if args.certificate else "--certificate FILE saves the proof"
        display.say(f"Certified in integer arithmetic; {saved}")
