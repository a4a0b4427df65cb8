"""Compute a lower bound on the cost of every feasible solution. Ctrl-C returns the best so far."""

import argparse
import time
from concurrent.futures import wait

from checker import check, score, write_certificate
from heuristic.algorithms import cores
from mrp_suite.cli import arguments, display
from mrp_suite.cli.background import in_background
from mrp_suite.cli.signals import stop_requests
from mrp_suite.cli.text import emit, points, warn
from reference_mip.bounds import METHODS, BoundSearch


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
    with stop_requests() as stop, display.status(args.time_limit, args.quiet) as update:
        instance = arguments.load(args, [args.certificate])
        original = check(instance, instance.original)
        # A longer search leaves a larger proof to write.
        deadline = args.began + 0.98 * args.time_limit - 0.3
        left = max(0.0, 0.98 * (deadline - time.monotonic()) - 0.1)
        search = BoundSearch(instance, args.method, left, bool(args.certificate), args.threads or cores(), None, stop)
        running = in_background(search.run)
        while wait([running], 0.05).not_done and time.monotonic() < deadline:
            update(
                f"bound {search.value:,}, {search.value - original.lower_bound:,} above the aggregate",
                time.monotonic() - args.began,
            )
            if stop.is_set():
                deadline = min(deadline, time.monotonic() + 1)
        if running.done():
            running.result()
        bound = search.best()
        if args.certificate and bound.certificate:
            write_certificate(args.certificate, bound.certificate)

    if bound.method == "aggregate" and args.method in ("lp", "mip"):
        warn(f"the method {args.method} gave nothing better in time, so this is the aggregate bound")
    certified, seconds = bound.certificate is not None, round(time.monotonic() - args.began, 3)
    if args.json:
        fields = {"lower_bound": bound.value, "method": bound.method, "certified": certified}
        emit({**fields, "aggregate_bound": original.lower_bound, "seconds": seconds})
        return 0
    display.say(f"Lower bound {bound.value:,}, by the method {bound.method} in {seconds:.1f} s", display.GOOD)
    gain = points(score(bound.value, original.lower_bound, original.cost.total))
    display.say(f"{bound.value - original.lower_bound:,} above the aggregate bound ({gain} score points)")
    if not certified:
        display.say("Not certified: it rests on a floating-point solver's tolerances", display.NOTE)
    else:
        saved = f"the proof is in {args.certificate}" if args.certificate else "--certificate FILE saves the proof"
        display.say(f"Certified in integer arithmetic; {saved}")
    return 0
