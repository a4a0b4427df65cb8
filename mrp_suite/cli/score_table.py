"""`mrp score --table`: the scores of a table of results, their sums by set, and what cannot be."""

import argparse
from fractions import Fraction

from rich.text import Text

from checker.clusters.read.amounts import as_decimal
from checker.official import SET_SIZE
from mrp_suite.cli import display
from mrp_suite.cli.text import emit, warn
from mrp_suite.scoring.judging import Scored, SetSum, scored, sums_by_set
from mrp_suite.scoring.table import ResultTable
from mrp_suite.wording.text import count, points


def execute(args: argparse.Namespace) -> int:
    table = ResultTable(args.table, args.costs, args.bounds)
    for warning in table.warnings:
        warn(warning)
    results = [scored(column, entry) for column in table.columns for entry in column.entries]
    impossible = [one for one in results if not one.possible]
    if args.json:
        rows = [one._asdict() | {"cost": _for_json(one.cost)} for one in results]
        sums = [one._asdict() for one in sums_by_set(results)]
        columns = [{"column": one.title, **one.role._asdict()} for one in table.all_columns]
        emit({"possible": not impossible, "results": rows, "sums": sums, "columns": columns})
    else:
        _show(table, results, impossible)
    return 1 if impossible else 0


def _for_json(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


def _show(table: ResultTable, results: list[Scored], impossible: list[Scored]) -> None:
    if impossible:
        display.say(f"IMPOSSIBLE  {len(impossible):,} of {count(len(results), 'figure')} cannot be", display.BAD)
    else:
        display.say(f"POSSIBLE  the record book rules out none of {count(len(results), 'figure')}", display.GOOD)
    for one in impossible:
        limit = f"below the certified bound {one.certified_bound:,}"
        if one.is_bound:
            limit = f"above a known solution, of cost {one.best_known:,}"
        display.say(f"  {one.column} on {one.instance}: {as_decimal(one.cost)} is {limit}")
    display.show(["column", "taken for", "why"], [[one.title, *one.role] for one in table.all_columns], names=3)
    rows = [[one.column, one.instance, _remark(one), as_decimal(one.cost), *_scores(one)] for one in results]
    display.show(["column", "instance", "", "cost", "ROADEF", "ROADEF_LB"], rows, names=3)
    sums = [[one.column, one.set, f"{one.instances} of {SET_SIZE}", *_scores(one)] for one in sums_by_set(results)]
    if sums:
        display.show(["sum of", "set", "instances", "ROADEF", "ROADEF_LB"], sums, names=2)
    if any(one.new_record for one in results):
        display.say()
        display.say("A record counts once its solution has passed mrp check")


def _scores(one: Scored | SetSum) -> tuple[str, str]:
    return points(one.roadef_score), points(one.roadef_lb_score)


def _remark(one: Scored) -> Text:
    if not one.possible:
        return Text("impossible", display.BAD)
    if one.is_bound:
        return Text("a bound" if one.cost <= one.best_known else "a bound, if rounded")
    if one.cost < one.certified_bound:
        return Text("if rounded")
    return Text("new record" if one.new_record else "optimal" if one.optimal else "", display.GOOD)
