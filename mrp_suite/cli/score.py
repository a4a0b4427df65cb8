"""Turn a cost, or a table of them, into scores. Exit status 1 means that no solution can have such a cost.

An official instance needs no file: its name will do, as in `mrp score a2_2 --cost 707237541`.
"""

import argparse
import os
from typing import Any

from checker import InputError, check, score
from checker.official import Official
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit
from mrp_suite.scoring.names import official_named
from mrp_suite.wording.records import against_records, merits, record_fields, standing
from mrp_suite.wording.text import points


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser, optional=True)
    number, what = arguments.whole(0), parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--cost", type=number, metavar="N", help="the cost to score")
    what.add_argument("--table", metavar="FILE", help="a column of official instances' names, and columns of costs")
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "COLUMN"}
    parser.add_argument("--costs", help="the table's columns of costs, by title or number; none is guessed", **columns)
    parser.add_argument("--bounds", help="the same for its columns of lower bounds", **columns)
    parser.add_argument("--best", type=number, metavar="N", help="the reference cost (default: the competition's best)")
    parser.add_argument("--bound", type=number, metavar="N", help="the lower bound (default: the aggregate one)")


def execute(args: argparse.Namespace) -> int:
    if args.table is not None:
        from mrp_suite.cli import score_table

        if args.model or args.goal or args.best is not None or args.bound is not None:
            raise InputError("--table names its own instances, and goes with none of MODEL, --goal, --best and --bound")
        return score_table.execute(args)
    if args.costs or args.bounds:
        raise InputError("--costs and --bounds name the columns of a --table; for one figure, use --cost and --bound")
    known, original_cost, aggregate = _instance(args)
    bound = aggregate if args.bound is None else args.bound
    best = known.competition_best if args.best is None and known else args.best
    lb_score = score(args.cost, bound, original_cost)
    roadef = None if best is None else score(args.cost, best, original_cost)
    floor = max(bound, known.certified_bound if known else aggregate)
    possible = args.cost >= floor
    if args.json:
        fields = {"roadef_lb_score": lb_score, "roadef_score": roadef, "lower_bound": bound, "possible": possible}
        emit(fields | (record_fields(known) | merits(known, args.cost) if known else {}))
        return 0 if possible else 1
    if not possible:
        which = "certified" if known and floor == known.certified_bound else "lower"
        finding = f"{args.cost:,} is {floor - args.cost:,} below the {which} bound {floor:,}"
        display.say(f"IMPOSSIBLE  {finding}", display.BAD)
        return 1
    which = "aggregate" if args.bound is None else "given"
    display.say(f"ROADEF_LB {points(lb_score)}, against the {which} bound {bound:,}")
    if best is None:
        display.say("No ROADEF score: this is no official instance, and --best is not given")
    else:
        display.say(f"ROADEF score {points(roadef)}, against the best cost {best:,}")
    if known:
        display.say(against_records(known, args.cost))
    if known and (verdict := standing(known, args.cost)):
        display.say(f"A solution of this cost is {verdict}, if it passes mrp check", display.GOOD)
    return 0


def _instance(args: argparse.Namespace) -> tuple[Official | None, int, int]:
    """Which official one it is, if any; its original cost; and its aggregate bound."""
    if not args.model:
        raise InputError("no instance is given: mrp score MODEL --cost N, where MODEL is a file or a name such as a2_2")
    is_name = not (os.path.exists(args.model) or args.original or args.goal or args.model.endswith(".txt"))
    if is_name and (known := official_named(args.model)):
        return known, known.original_cost, known.aggregate_bound
    instance = arguments.load(args)
    report = check(instance, instance.original)
    return report.official, report.cost.total, report.lower_bound
