"""The tables of a campaign's report, as plain text cells."""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from mrp_suite.campaign.results import Results
from mrp_suite.campaign.store import machines
from mrp_suite.wording.records import standing
from mrp_suite.wording.text import count

_LEVEL = 0.05
_MIN_PAIRS = 6  # with fewer, a two-sided test cannot get below 0.05 whatever the data


class Table(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    names: int  # the leading columns that hold text, not figures


def tables(results: Results) -> list[Table]:
    found = [_costs(results), _scores(results), _sums(results), _runs(results), _tests(results), _setup(results)]
    return [table for table in found if table.rows]


def _spread(costs: list[int]) -> list[Fraction]:
    return [Fraction(sum(costs), len(costs)), Fraction(min(costs)), Fraction(max(costs))]


def _entries(results: Results, instance: str) -> Iterator[tuple[str, list[Fraction | None]]]:
    """(who, [mean, best, worst] cost) for each solver, then for the published costs and the bound."""
    for solver in results.solvers:
        if costs := results.costs(instance, solver):
            yield solver, [*_spread(costs)]
    if known := results.official(instance):
        yield "(competition best)", [None, Fraction(known.competition_best), None]
        yield "(best published)", [None, Fraction(known.best_published), None]
        yield "(best known)", [None, Fraction(known.best_known), None]
    yield "(lower bound)", [None, Fraction(results.fact(instance, "lower_bound")), None]
    if instance in results.certified or known:
        certified = max(results.certified.get(instance, 0), known.certified_bound if known else 0)
        yield "(certified bound)", [None, Fraction(certified), None]


def _points(score: Fraction | None) -> str:
    return "" if score is None else f"{float(score):.4f}"


def _by_instance(results: Results, title: str, note: str, cell: Callable[[str, Fraction], str]) -> Table:
    rows = [
        [instance, who, *("" if cost is None else cell(instance, cost) for cost in costs)]
        for instance in results.instances
        for who, costs in _entries(results, instance)
    ]
    return Table(title, note, ["instance", "solver", "mean", "best", "worst"], rows, 2)


def _costs(results: Results) -> Table:
    note = "A failed run counts with the original cost. Most published costs are from runs of 300 s."
    for instance, solver in results.runs:
        if (known := results.official(instance)) and (verdict := standing(known, min(results.costs(instance, solver)))):
            note += f" On {instance}, the best solution of {solver} is {verdict}."
    return _by_instance(results, "Costs", note, lambda _, cost: f"{round(cost):,}")


def _scores(results: Results) -> Table:
    note = "ROADEF scores on official instances, ROADEF_LB on others. Lower is better."
    return _by_instance(results, "Scores", note, lambda instance, cost: _points(results.score(instance, cost)))


def _sums(results: Results) -> Table:
    rows = []
    for group in sorted({results.set_of(instance) for instance in results.instances}):
        members = [instance for instance in results.instances if results.set_of(instance) == group]
        scores: dict[str, list[list[Fraction | None]]] = {}
        for instance in members:
            for who, costs in _entries(results, instance):
                scores.setdefault(who, []).append([None if c is None else results.score(instance, c) for c in costs])
        for who, found in scores.items():
            sums = [None if column[0] is None else sum(column, Fraction(0)) for column in zip(*found, strict=True)]
            rows.append([group, who, f"{len(found)} of {len(members)}", *map(_points, sums)])
    note = "Sums compare only where they cover the same instances."
    return Table("Sums of scores by set", note, ["set", "solver", "instances", "mean", "best", "worst"], rows, 2)


def _runs(results: Results) -> Table:
    rows = []
    for solver in results.solvers:
        records = [record for record in results.records if record.solver == solver]
        failed = Counter(record.status for record in records if record.status != "ok")
        faults = ", ".join(f"{number} {status}" for status, number in failed.items()) or "none"
        longest, peak = max(r.wall_seconds for r in records), max(r.peak_memory_mb for r in records)
        rows.append([solver, faults, str(len(records)), str(records[0].threads), f"{longest:.1f}", f"{peak:.0f}"])
    note = f"The limit was {results.settings['limit']:g} s."
    return Table("Runs", note, ["solver", "failures", "runs", "threads", "longest (s)", "peak (MB)"], rows, 2)


def _tests(results: Results) -> Table:
    rows = []
    scopes = [(name, [name]) for name in results.instances] if len(results.instances) > 1 else []
    for first, second in combinations(results.solvers, 2):
        for scope, instances in [("(all)", results.instances), *scopes]:
            differences = list(_differences(results, instances, first, second))
            # A test that has too few runs is worth one row, not one for each instance.
            if scope == "(all)" or len(differences) >= _MIN_PAIRS:
                wins = f"{sum(d < 0 for d in differences)}:{sum(d > 0 for d in differences)}"
                finding, p = compare(differences, first, second)
                rows.append([f"{first} vs {second}", scope, finding, wins, p])
    note = (
        f"Two-sided, on the scores of runs with the same instance and seed, at the level {_LEVEL}, not corrected for "
        f"multiple tests. Under {_MIN_PAIRS} seeds, there are too few runs to test an instance alone."
    )
    return Table("Paired Wilcoxon tests", note, ["solvers", "instances", "finding", "wins", "p"], rows, 3)


def _differences(results: Results, instances: list[str], first: str, second: str) -> Iterator[float]:
    for instance in instances:
        other = {record.seed: results.cost(record) for record in results.runs.get((instance, second), [])}
        for record in results.runs.get((instance, first), []):
            if record.seed in other:
                yield float(results.score(instance, results.cost(record)) - results.score(instance, other[record.seed]))


def compare(differences: list[float], first: str, second: str) -> tuple[str, str]:
    """The finding in words, and the p-value. A negative difference favours the first solver."""
    unequal = [difference for difference in differences if difference]
    if differences and not unequal:
        return "equal in every run", ""
    if len(unequal) < _MIN_PAIRS:
        differing = f"{count(len(unequal), 'pair')} {'differs' if len(unequal) == 1 else 'differ'}"
        return f"too few runs to tell: {differing}, {_MIN_PAIRS} are needed", ""
    try:
        from scipy.stats import wilcoxon
    except ImportError:
        return "needs scipy: install the extra 'report'", ""
    p = wilcoxon(unequal).pvalue
    # The one-sided statistic is the sum of the ranks of the positive differences.
    lead = wilcoxon(unequal, alternative="greater").statistic - len(unequal) * (len(unequal) + 1) / 4
    ahead = first if lead < 0 else second
    if p < _LEVEL:
        return f"{ahead} is better", f"{p:.2g}"
    return f"no significant difference; {ahead if lead else 'neither'} is ahead", f"{p:.2g}"


def _setup(results: Results) -> Table:
    rows = [[f"solver {name}", str(results.settings["solvers"][name]["command"])] for name in results.solvers]
    for found in filter(None, machines(results.records)):
        rows.append(["machine", ", ".join(f"{key} {value}" for key, value in found.items())])
    return Table("Setup", "", ["what", "value"], rows, 2)
