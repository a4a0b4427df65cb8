"""The tables of a campaign's report."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mrp_suite.campaign.comparison import cost_table, lb_score_table, score_table
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.significance import Significance
from mrp_suite.campaign.store import machines, mixed_builds
from mrp_suite.campaign.table import Table
from mrp_suite.programs.program import our_algorithm
from mrp_suite.programs.publishing import public_name


class ReportTables(NamedTuple):
    for_paper: list[Table]
    in_detail: list[Table]  # too long for a paper


def tables(results: Results, published: Sequence[str] = (), columns: Sequence[str] = ()) -> ReportTables:
    tests = Significance(results)
    compared = [cost_table(results, published, columns), score_table(results, published, columns)]
    if any(map(results.official, results.instances)):  # or else those scores are ROADEF_LB already
        compared.append(lb_score_table(results, published, columns))
    found = ReportTables(
        for_paper=[*compared, tests.over_instances(), tests.on_each_instance(), _runs(results), _setup(results)],
        in_detail=[tests.in_full()],
    )
    return ReportTables(*([table for table in some if table.rows] for some in found))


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
