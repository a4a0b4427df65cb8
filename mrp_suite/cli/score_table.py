"""`mrp score --table`: the scores of a table of results, their sums by set, and what cannot be."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rich.text import Text

from checker.clusters.read.amounts import as_decimal
from checker.official import SET_SIZE
from mrp_suite.cli import display
from mrp_suite.cli.text import emit
from mrp_suite.scoring.figures import Reported
from mrp_suite.scoring.roles import BOUNDS
from mrp_suite.scoring.table import ResultColumn, ResultTable
from mrp_suite.wording.records import record_fields
from mrp_suite.wording.text import count, points

_Fields = dict[str, Any]
_SCORES = ("roadef_score", "roadef_lb_score")


def execute(args: argparse.Namespace) -> int:
    table = ResultTable(args.table, args.costs, args.bounds)
    results = [_fields(one, entry) for one in table.columns for entry in one.entries]
    impossible = [one for one in results if not one["possible"]]
    if args.json:
        fields = {
            "possible": not impossible,
            "results": [one | {"cost": _for_json(one["cost"])} for one in results],
            "sums": list(_sums(results)),
            "columns": [{"column": one.title, **one.role._asdict()} for one in table.all_columns],
            "unscored": [dict(zip(("where", "text", "taken_for"), one, strict=True)) for one in table.unscored],
        }
        emit(fields)
    else:
        _show(table, results, impossible)
    return 1 if impossible else 0


def _fields(column: ResultColumn, entry: Reported) -> _Fields:
    known, value, rounding, row = entry
    is_bound = column.role.taken_for == BOUNDS
    is_score = not is_bound and entry.may_be_cost

    def score(reference: int) -> float | None:
        return float(100 * (value - reference) / known.original_cost) if is_score else None

    return {
        "column": column.title,
        "row": row,
        "instance": known.name,
        "cost": value,
        "is_bound": is_bound,
        "possible": entry.may_be_bound if is_bound else is_score,
        "roadef_score": score(known.competition_best),
        "roadef_lb_score": score(known.aggregate_bound),
        **record_fields(known),
        "optimal": is_score and value == known.certified_bound and rounding < 1,
        "new_record": is_score and value + rounding < known.best_known,
    }


def _sums(results: list[_Fields]) -> Iterator[_Fields]:
    """By column and set. An impossible cost is left out, and no sum counts an instance twice."""
    groups = defaultdict(list)
    for one in results:
        if one["roadef_score"] is not None:
            groups[one["column"], one["row"], one["instance"][0].upper()].append(one)
    for (column, row, name), own in groups.items():
        if len({one["instance"] for one in own}) == len(own):
            sums = {score: sum(one[score] for one in own) for score in _SCORES}
            yield {"column": column, "row": row, "set": name, "instances": len(own), **sums}


def _for_json(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


def _show(table: ResultTable, results: list[_Fields], impossible: list[_Fields]) -> None:
    if impossible:
        display.say(f"IMPOSSIBLE  {len(impossible):,} of {count(len(results), 'figure')} cannot be", display.BAD)
    else:
        display.say(f"POSSIBLE  the record book rules out none of {count(len(results), 'figure')}", display.GOOD)
    for one in impossible:
        limit = f"below the certified bound {one['certified_bound']:,}"
        if one["is_bound"]:
            limit = f"above a known solution, of cost {one['best_known']:,}"
        display.say(f"  {_name(one)} on {one['instance']}: {as_decimal(one['cost'])} is {limit}")
    display.show(["column", "taken for", "why"], [[one.title, *one.role] for one in table.all_columns], names=3)
    if table.unscored:
        display.show(["not scored", "", "taken for"], table.unscored, names=3)
    rows = [[_name(one), one["instance"], _remark(one), as_decimal(one["cost"]), *_scores(one)] for one in results]
    display.show(["column", "instance", "", "cost", "ROADEF", "ROADEF_LB"], rows, names=3)
    sums = [[_name(one), one["set"], f"{one['instances']} of {SET_SIZE}", *_scores(one)] for one in _sums(results)]
    if sums:
        display.show(["sum of", "set", "instances", "ROADEF", "ROADEF_LB"], sums, names=2)
    if any(one["new_record"] for one in results):
        display.say()
        display.say("A record counts once its solution has passed mrp check")


def _name(one: _Fields) -> str:
    return f"{one['column']}, {one['row']}" if one["row"] else one["column"]


def _scores(one: _Fields) -> list[str]:
    return [points(one[score]) for score in _SCORES]


def _remark(one: _Fields) -> Text:
    if not one["possible"]:
        return Text("impossible", display.BAD)
    if one["is_bound"]:
        return Text("a bound" if one["cost"] <= one["best_known"] else "a bound, if rounded")
    if one["cost"] < one["certified_bound"]:
        return Text("if rounded")
    return Text("new record" if one["new_record"] else "optimal" if one["optimal"] else "", display.GOOD)
