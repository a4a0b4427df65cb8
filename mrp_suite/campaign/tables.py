"""The tables of a campaign's report. Scripts get the costs and the scores in long form, with a row for each solver."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from mrp_suite.campaign.comparison import cost_table, score_table
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.significance import Significance
from mrp_suite.campaign.store import machines, mixed_builds
from mrp_suite.campaign.table import Table
from mrp_suite.programs.program import our_algorithm
from mrp_suite.programs.publishing import public_name

_LONG_HEADER = ["solver", "mean", "best", "worst", "failed runs"]


class ReportTables(NamedTuple):
    for_paper: list[Table]
    in_detail: list[Table]  # too long for a paper
    for_scripts: list[Table]


def tables(results: Results, published: Sequence[str] = ()) -> ReportTables:
    tests = Significance(results)
    runs, setup, every_test = _runs(results), _setup(results), tests.in_full()
    compared = [cost_table(results, published), score_table(results, published)]
    found = ReportTables(
        for_paper=[*compared, tests.over_instances(), tests.on_each_instance(), runs, setup],
        in_detail=[every_test],
        for_scripts=[_costs(results), _scores(results), _sums(results), runs, every_test, setup],
    )
    return ReportTables(*([table for table in some if table.rows] for some in found))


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


def _by_instance(results: Results, title: str, cell: Callable[[str, Fraction], str]) -> Table:
    rows = [
        [name, who, *("" if cost is None else cell(name, cost) for cost in costs), str(results.failures([name], who))]
        for name in results.instances
        for who, costs in _entries(results, name)
    ]
    return Table(title, "", ["instance", *_LONG_HEADER], rows, 2)


def _costs(results: Results) -> Table:
    return _by_instance(results, "Costs", lambda _, cost: f"{round(cost):,}")


def _scores(results: Results) -> Table:
    return _by_instance(results, "Scores", lambda instance, cost: _points(results.score(instance, cost)))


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
            coverage = f"{len(found)} of {len(members)}"
            rows.append([group, who, coverage, *map(_points, sums), str(results.failures(members, who))])
    return Table("Sums of scores by set", "", ["set", "solver", "instances", *_LONG_HEADER[1:]], rows, 2)


def _runs(results: Results) -> Table:
    rows = []
    for solver in results.solvers:
        records = [record for record in results.records if record.solver == solver]
        failed = Counter(record.status for record in records if record.status != "ok")
        faults = ", ".join(f"{number} {status}" for status, number in failed.items()) or "none"
        longest = max(record.wall_seconds for record in records)
        cpu = [record.cpu_seconds for record in records if record.cpu_seconds is not None]
        peak = max(record.peak_memory_mb for record in records)
        spent = [f"{longest:.1f}", f"{max(cpu):.1f}" if cpu else "", f"{peak:.0f}"]
        rows.append([solver, faults, str(len(records)), str(records[0].threads), *spent])
    note = f"The limit was {results.settings['limit']:g} s. The times and the memory are the highest of any run."
    # Records without CPU seconds are from a version whose limit covered the loading.
    ours = {name for name in results.solvers if our_algorithm(results.settings["solvers"][name]["command"])}
    if excused := sorted({one.solver for one in results.records if one.solver in ours and one.cpu_seconds is not None}):
        note += f" For {', '.join(excused)}, the limit counts once the code is loaded."
    note += "".join(f" Note that {sentence}." for sentence in mixed_builds(results.records))
    header = ["solver", "failures", "runs", "threads", "longest (s)", "CPU (s)", "peak (MB)"]
    return Table("Runs", note, header, rows, 2)


def _setup(results: Results) -> Table:
    rows = []
    for name in results.solvers:
        builds = [record.build for record in results.records if record.solver == name]
        rows.append([f"solver {name}", public_name(results.settings["solvers"][name]["command"], builds, name)])
    for found in filter(None, machines(results.records)):
        rows.append(["machine", ", ".join(f"{key} {value}" for key, value in found.items())])
    return Table("Setup", "", ["what", "value"], rows, 2)
