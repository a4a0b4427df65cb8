"""Costs and scores as this field prints them: a row for each instance, and a group of columns for each solver."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from statistics import stdev
from typing import NamedTuple

from checker.official import SET_SIZE
from mrp_suite.campaign.published import PUBLISHED, SINGLE_RUN, Published
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.table import FAILED, FAILED_NOTE, SPREAD, Group, Table
from mrp_suite.wording.records import standing

STATISTICS = ("mean", SPREAD, "best", "worst")
_USUAL = STATISTICS[:3]
_RANKED = ("mean", "best")  # the statistics whose least is bold

Figures = dict[str, Fraction]  # by statistic
Score = Callable[[str, int | Fraction], Fraction]  # of a cost on an instance


class Entrant(NamedTuple):
    """A solver, a published result, or a single column of reference."""

    title: str
    statistics: Sequence[str]
    figures: dict[str, Figures]  # by row
    failed: Sequence[str] = ()  # the rows that include a failed run


def cost_table(results: Results, published: Sequence[str], columns: Sequence[str] = ()) -> Table:
    """`columns` are the statistics to show. By default, the usual ones, and all that are published."""
    published = _with_costs(published)
    references, entrants = _references(results), _entrants(results, published, columns)
    note = _note(results, published, entrants)
    for instance, solver in results.runs:
        if (known := results.official(instance)) and (verdict := standing(known, min(results.costs(instance, solver)))):
            note += f" On {instance}, the best solution of {solver} is {verdict}."
    return _table("Costs", note, _rows(results), references, entrants, lambda cost: f"{round(cost):,}")


def score_table(results: Results, published: Sequence[str], columns: Sequence[str] = ()) -> Table:
    kinds = {"ROADEF scores" if results.official(name) else "ROADEF_LB scores" for name in results.instances}
    meaning = "ROADEF scores on official instances, and ROADEF_LB on others" if len(kinds) > 1 else min(kinds)
    return _scores("Scores", meaning, results.score, results, published, columns)


def lb_score_table(results: Results, published: Sequence[str], columns: Sequence[str] = ()) -> Table:
    meaning = "The cost above the aggregate bound, in percent of the original's"
    return _scores("ROADEF_LB scores", meaning, results.lb_score, results, _with_costs(published), columns)


def _scores(
    title: str, meaning: str, score: Score, results: Results, published: Sequence[str], columns: Sequence[str]
) -> Table:
    references = [_scored(one, score) for one in _references(results)]
    entrants = [_scored(one, score) for one in _entrants(results, published, columns)]
    note = f"{meaning}; lower is better. {_note(results, published, entrants)}"
    table = _table(title, note, _rows(results), references, entrants, _points)
    for name, members in results.sets().items():
        table = _with_sum(table, name, members, [*references, *entrants])
    return _with_published_digits(table)


def _rows(results: Results) -> list[str]:
    return [name for members in results.sets().values() for name in members]


def _with_costs(published: Sequence[str]) -> list[str]:
    return [name for name in published if SINGLE_RUN not in PUBLISHED[name].statistics]


def _points(score: Fraction) -> str:
    return f"{float(score):z.4f}"


def _with_published_digits(table: Table) -> Table:
    """A score that was published with three decimals gets no fourth."""

    def shown(cell: str, title: str) -> str:
        return cell[:-1] if title == SINGLE_RUN and "." in cell else cell

    return table._replace(rows=[list(map(shown, row, table.header)) for row in table.rows])


def _note(results: Results, published: Sequence[str], entrants: list[Entrant]) -> str:
    counts = sorted({len(records) for records in results.runs.values()})
    runs = f"{counts[0]} to {counts[-1]} runs" if counts[1:] else f"{counts[0]} {'run' if counts == [1] else 'runs'}"
    sentences = [f"Each solver has {runs} of at most {results.settings['limit']:g} s on an instance."]
    shown = {statistic for one in entrants for statistic in one.statistics}
    if ranked := [one for one in _RANKED if one in shown]:
        sentences.append(f"The least {' and the least '.join(ranked)} {'are' if ranked[1:] else 'is'} in bold.")
    if SPREAD in shown:
        sentences.append(f"The column {SPREAD} has the standard deviation.")
    if not all(map(results.official, results.instances)):
        sentences.append("On an unofficial instance, the best known cost is the least of these runs.")
    if results.certified:
        sentences.append("A certified bound is from a certificate that was verified for this report.")
    if results.certified and any(map(results.official, results.instances)):
        sentences.append("A recorded bound is from the records of mrp-suite.")
    titles = {one.title for one in entrants}
    for source in dict.fromkeys(PUBLISHED[name].source for name in published):
        own = [one.title for name in published if (one := PUBLISHED[name]).source == source and one.title in titles]
        sentences += [f"{', '.join(own)} {'are' if own[1:] else 'is'} from {source}."] if own else []
    if any(results.failures(results.instances, solver) for solver in results.solvers):
        sentences.append(FAILED_NOTE)
    return " ".join(sentences)


def _references(results: Results) -> list[Entrant]:
    found: dict[str, dict[str, int]] = {"best known": {}, "certified bound": results.certified, "recorded bound": {}}
    for name in results.instances:
        known = results.official(name)
        least = min(cost for solver in results.solvers for cost in results.costs(name, solver))
        found["best known"][name] = known.best_known if known else least
        if known and results.certified:
            found["recorded bound"][name] = known.certified_bound
    return [
        Entrant("", [title], {name: {title: Fraction(cost)} for name, cost in costs.items()})
        for title, costs in found.items()
        if costs
    ]


def _entrants(results: Results, published: Sequence[str], columns: Sequence[str]) -> list[Entrant]:
    """Those that are ranked."""
    entrants = [_of_solver(results, solver, columns or _USUAL) for solver in results.solvers]
    entrants += [_of_publication(results, PUBLISHED[name], columns) for name in published]
    return [one for one in entrants if one.figures and one.statistics]


def _of_solver(results: Results, solver: str, columns: Sequence[str]) -> Entrant:
    figures = {}
    for name in results.instances:
        if costs := results.costs(name, solver):
            figures[name] = {"mean": Fraction(sum(costs), len(costs))}
            figures[name] |= {"best": Fraction(min(costs)), "worst": Fraction(max(costs))}
            figures[name] |= {SPREAD: Fraction(stdev(costs))} if len(costs) > 1 else {}
    failed = [name for name in results.instances if results.failures([name], solver)]
    return Entrant(solver, [one for one in columns if any(one in own for own in figures.values())], figures, failed)


def _of_publication(results: Results, published: Published, columns: Sequence[str]) -> Entrant:
    figures = {}
    for name in results.instances:
        if (known := results.official(name)) and (own := published.figures.get(known.name)):
            figures[name] = dict(zip(published.statistics, map(Fraction, own), strict=True))
    chosen = [one for one in (*columns, SINGLE_RUN) if one in published.statistics]
    return Entrant(published.title, chosen if columns else published.statistics, figures)


def _scored(entrant: Entrant, score: Score) -> Entrant:
    def points(name: str, statistic: str, figure: Fraction) -> Fraction:
        if statistic == SINGLE_RUN:  # which is a score already
            return figure
        return score(name, figure) - (score(name, 0) if statistic == SPREAD else 0)

    scores = {name: {key: points(name, key, one) for key, one in own.items()} for name, own in entrant.figures.items()}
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
        marks = [name in one.failed and statistic == one.statistics[0] for one, statistic in columns]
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
