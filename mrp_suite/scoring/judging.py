"""What the record book says of a table's entries."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from mrp_suite.scoring.figures import Reported
from mrp_suite.scoring.table import ResultColumn


class Scored(NamedTuple):
    column: str
    instance: str
    cost: Fraction  # or a lower bound, in a column of those
    is_bound: bool
    possible: bool
    roadef_score: float | None
    roadef_lb_score: float | None
    best_known: int
    certified_bound: int
    optimal: bool
    new_record: bool


class SetSum(NamedTuple):
    column: str
    set: str
    instances: int  # that it covers. An impossible cost is left out
    roadef_score: float
    roadef_lb_score: float


def scored(column: ResultColumn, entry: Reported) -> Scored:
    known, value, rounding = entry
    is_score = not column.is_bound and entry.may_be_cost

    def points(reference: int) -> float | None:
        return float(100 * (value - reference) / known.original_cost) if is_score else None

    return Scored(
        column=column.title,
        instance=known.name,
        cost=value,
        is_bound=column.is_bound,
        possible=entry.may_be_bound if column.is_bound else is_score,
        roadef_score=points(known.competition_best),
        roadef_lb_score=points(known.aggregate_bound),
        best_known=known.best_known,
        certified_bound=known.certified_bound,
        optimal=is_score and value == known.certified_bound and rounding < 1,
        new_record=is_score and value + rounding < known.best_known,
    )


def sums_by_set(results: list[Scored]) -> Iterator[SetSum]:
    def set_of(one: Scored) -> str:
        return one.instance[0].upper()

    for column, own in groupby(results, key=lambda one: one.column):
        with_score = sorted((one for one in own if one.roadef_score is not None), key=set_of)
        for name, group in groupby(with_score, key=set_of):
            scores = [(one.roadef_score or 0.0, one.roadef_lb_score or 0.0) for one in group]
            yield SetSum(column, name, len(scores), *map(sum, zip(*scores, strict=True)))
