"""Turn a cost into scores. Exit status 1 means that the cost is below the lower bound, so no solution has it."""

import argparse

from checker import check, score
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit
from mrp_suite.wording.text import points


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    number = arguments.whole(0)
    parser.add_argument("--cost", type=number, required=True, metavar="N", help="the cost to score")
    parser.add_argument("--best", type=number, metavar="N", help="the reference cost (default: the competition's best)")
    parser.add_argument("--bound", type=number, metavar="N", help="the lower bound (default: the aggregate one)")


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args)
    report = check(instance, instance.original)
    bound = report.lower_bound if args.bound is None else args.bound
    best = report.official.competition_best if args.best is None and report.official else args.best
    lb_score = score(args.cost, bound, report.cost.total)
    roadef = None if best is None else score(args.cost, best, report.cost.total)
    floor = max(bound, report.lower_bound)
    possible = args.cost >= floor
    if args.json:
        emit({"roadef_lb_score": lb_score, "roadef_score": roadef, "lower_bound": bound, "possible": possible})
        return 0 if possible else 1
    if not possible:
        display.say(f"IMPOSSIBLE  {args.cost:,} is {floor - args.cost:,} below the lower bound {floor:,}", display.BAD)
    which = "aggregate" if args.bound is None else "given"
    display.say(f"ROADEF_LB {points(lb_score)}, against the {which} bound {bound:,}")
    if best is None:
        display.say("No ROADEF score: this is no official instance, and --best is not given")
    else:
        display.say(f"ROADEF score {points(roadef)}, against the best cost {best:,}")
    return 0 if possible else 1
