"""Costs and scores as this field prints them: a row for each instance, and a group of columns for each solver."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from statistics import stdev
from typing import NamedTuple

from checker.official import SET_SIZE
from mrp_suite.campaign.published import PUBLISHED, Published
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.table import FAILED, FAILED_NOTE, SPREAD, Group, Table
from mrp_suite.wording.records import standing

_RANKED = ("mean", "best")  # the statistics whose least is bold

Figures = dict[str, Fraction]  # by statistic


class Entrant(NamedTuple):
    """A solver, a published result, or a single column of reference."""

    title: str
    statistics: Sequence[str]
    figures: dict[str, Figures]  # by row
    failed: Sequence[str] = ()  # the rows that include a failed run


def cost_table(results: Results, published: Sequence[str]) -> Table:
    note = _note(results, published)
    for instance, solver in results.runs:
        if (known := results.official(instance)) and (verdict := standing(known, min(results.costs(instance, solver)))):
            note += f" On {instance}, the best solution of {solver} is {verdict}."
    rows = [name for members in results.sets().values() for name in members]
    return _table("Costs", note, rows, *_entrants(results, published), lambda cost: f"{round(cost):,}")


def score_table(results: Results, published: Sequence[str]) -> Table:
    sets = results.sets()
    references, entrants = ([_scored(results, one) for one in some] for some in _entrants(results, published))
    kinds = {"ROADEF scores" if results.official(name) else "ROADEF_LB scores" for name in results.instances}
    note = "ROADEF scores on official instances, and ROADEF_LB on others" if len(kinds) > 1 else min(kinds)
    rows = [name for members in sets.values() for name in members]
    table = _table(
        "Scores", f"{note}; lower is better. {_note(results, published)}", rows, references, entrants, _points
    )
    for name, members in sets.items():
        table = _with_sum(table, name, members, [*references, *entrants])
    return table


def _points(score: Fraction) -> str:
    return f"{float(score):z.4f}"


def _note(results: Results, published: Sequence[str]) -> str:
    counts = sorted({len(records) for records in results.runs.values()})
    runs = f"{counts[0]} to {counts[-1]} runs" if counts[1:] else f"{counts[0]} {'run' if counts == [1] else 'runs'}"
    sentences = [f"Each solver has {runs} of at most {results.settings['limit']:g} s on an instance."]
    sentences.append("The least mean and the least best are in bold.")
    if counts[-1] > 1:
        sentences.append(f"The column {SPREAD} has the standard deviation.")
    if not all(map(results.official, results.instances)):
        sentences.append("On an unofficial instance, the best known cost is the least of these runs.")
    sentences += [f"{PUBLISHED[name].title} is from {PUBLISHED[name].source}." for name in published]
    if any(results.failures(results.instances, solver) for solver in results.solvers):
        sentences.append(FAILED_NOTE)
    return " ".join(sentences)


def _entrants(results: Results, published: Sequence[str]) -> tuple[list[Entrant], list[Entrant]]:
    """The references, and those that are ranked."""
    best_known, bounds = {}, {}
    for name in results.instances:
        known = results.official(name)
        least = min(cost for solver in results.solvers for cost in results.costs(name, solver))
        best_known[name] = {"best known": Fraction(known.best_known if known else least)}
        if name in results.certified:
            bound = max(results.certified[name], known.certified_bound if known else 0)
            bounds[name] = {"certified bound": Fraction(bound)}
    references = [Entrant("", ["best known"], best_known), Entrant("", ["certified bound"], bounds)]
    ranked = [_of_solver(results, solver) for solver in results.solvers]
    ranked += [_of_publication(results, PUBLISHED[name]) for name in published]
    return [one for one in references if one.figures], [one for one in ranked if one.figures]


def _of_solver(results: Results, solver: str) -> Entrant:
    figures = {}
    for name in results.instances:
        if costs := results.costs(name, solver):
            figures[name] = {"mean": Fraction(sum(costs), len(costs)), "best": Fraction(min(costs))}
            figures[name] |= {SPREAD: Fraction(stdev(costs))} if len(costs) > 1 else {}
    failed = [name for name in results.instances if results.failures([name], solver)]
    has_spread = any(SPREAD in own for own in figures.values())
    return Entrant(solver, ("mean", SPREAD, "best") if has_spread else _RANKED, figures, failed)


def _of_publication(results: Results, published: Published) -> Entrant:
    figures = {}
    for name in results.instances:
        if (known := results.official(name)) and (costs := published.costs.get(known.name)):
            figures[name] = dict(zip(published.statistics, map(Fraction, costs), strict=True))
    return Entrant(published.title, published.statistics, figures)


def _scored(results: Results, entrant: Entrant) -> Entrant:
    def score(name: str, statistic: str, cost: Fraction) -> Fraction:
        return results.score(name, cost) - (results.score(name, 0) if statistic == SPREAD else 0)

    scores = {name: {key: score(name, key, cost) for key, cost in own.items()} for name, own in entrant.figures.items()}
    return entrant._replace(figures=scores)


def _table(
    title: str,
    note: str,
    instances: list[str],
    references: list[Entrant],
    entrants: list[Entrant],
    written: Callable[[Fraction], str],
) -> Table:
    header, groups = ["instance", *(one.statistics[0] for one in references)], []
    for entrant in entrants:
        groups.append(Group(entrant.title, range(len(header), len(header) + len(entrant.statistics))))
        header += entrant.statistics
    rows: list[list[str]] = []
    bold = set()
    for name in instances:
        columns = [(one, statistic) for one in (*references, *entrants) for statistic in one.statistics]
        figures = [one.figures.get(name, {}).get(statistic) for one, statistic in columns]
        marks = [name in one.failed and statistic == "mean" for one, statistic in columns]
        bold |= {(len(rows), column) for column in _least(header, figures)}
        rows.append([name, *_cells(figures, marks, written)])
    return Table(title, note, header, rows, 1, groups, bold)


def _with_sum(table: Table, name: str, members: list[str], entrants: list[Entrant]) -> Table:
    """Only the sums over all of these instances are ranked. Below a partial one stands how many it covers."""
    size = len(members) if name == "unofficial" else SET_SIZE
    figures: list[Fraction | None] = []
    whole: list[Fraction | None] = []
    marks, coverage = [], []
    for entrant in entrants:
        covered = [entrant.figures[one] for one in members if one in entrant.figures]
        for statistic in entrant.statistics:
            has_sum = covered and statistic != SPREAD
            is_first = statistic == entrant.statistics[0]
            figures.append(sum((one[statistic] for one in covered), Fraction(0)) if has_sum else None)
            whole.append(figures[-1] if len(covered) == len(members) else None)
            marks.append(is_first and any(one in entrant.failed for one in members))
            coverage.append(f"{len(covered)} of {size}" if is_first and 0 < len(covered) < size else "")
    bold = {*table.bold, *((len(table.rows), column) for column in _least(table.header, whole))}
    rows = [[f"sum, {name}", *_cells(figures, marks, _points)]]
    rows += [["", *coverage]] if any(coverage) else []
    return table._replace(rows=table.rows + rows, bold=bold, sums=table.sums + len(rows))


def _cells(figures: list[Fraction | None], marks: list[bool], written: Callable[[Fraction], str]) -> list[str]:
    return ["" if one is None else FAILED * mark + written(one) for one, mark in zip(figures, marks, strict=True)]


def _least(header: list[str], figures: list[Fraction | None]) -> Iterator[int]:
    """The columns. The first has the names, and no figure."""
    for statistic in _RANKED:
        own = {column: one for column, one in enumerate(figures, 1) if header[column] == statistic and one is not None}
        yield from (column for column, one in own.items() if one == min(own.values()))
