"""A solution in a cluster's own names: a table of `process` and `machine`."""

from typing import Any

from checker.arguments import validated
from checker.clusters.cluster import Cluster
from checker.clusters.garbage import collector_paused
from checker.clusters.read.records import sheet_of_records
from checker.clusters.read.sheet import Layout, Sheet
from checker.clusters.read.spreadsheets import directory_of, require_unambiguous, write_table
from checker.errors import excerpt
from checker.files.sources import Source
from checker.schema import limits
from checker.schema.integers import Array

# Of a plan or of steps. Further columns are free, but one without a title shows that cells have slipped.
LAYOUT = Layout("process", limits.PROCESSES, ("", "process", "machine", "step", "from", "to", "version").__contains__)


@validated
@collector_paused()
def write_plan(path: Source, cluster: Cluster, solution: Any, *, verbatim: bool = False) -> None:
    """Write every process with its machine, and with the one that it moves from.

    Parameters
    ----------
    path
        A CSV file.
    cluster
        The tables.
    solution
        It is not checked here.
    verbatim
        Whether names are written as they are, for a script. Otherwise some get a leading quote, for a spreadsheet.
    """
    records = cluster.plan(solution)
    if verbatim:
        require_unambiguous(path, cluster.listed.names.processes)
        require_unambiguous(path, cluster.names.machines)
    write_table(path, list(records[0]), (record.values() for record in records), verbatim)


@validated
def solution_of(cluster: Cluster, plan: Any) -> Array:
    """The machine indices of a plan. If it splits a `together` group, there is one for each row of the table.

    Parameters
    ----------
    cluster
        The tables.
    plan
        Records or a DataFrame of `process` and `machine`. A process that is not listed stays.
    """
    sheet = sheet_of_records(plan, "plan", LAYOUT)
    return assignment_of(sheet, cluster) if sheet.rows else cluster.from_rows(cluster.listed.original.copy())


def assignment_of(sheet: Sheet, cluster: Cluster) -> Array:
    listed, hosts = cluster.listed, cluster.num_hosts
    processes = directory_of("process", listed.names.processes)
    machines = directory_of("machine", listed.names.machines[:hosts])
    key = "to" if "to" in sheet.columns and "machine" not in sheet.columns else "machine"
    targets = sheet.present(key)
    rows = [processes.require(name, sheet, index) for index, name in enumerate(sheet.filled("process"))]
    sheet.columns["process"] = [listed.names.processes[p] for p in rows]
    sheet.distinct("process")
    sheet.require_none_above("process", processes.knows)
    solution = listed.original.copy()
    entries = zip(rows, targets, sheet.optional("to"), sheet.optional("from"), strict=True)
    for index, (p, target, other, source) in enumerate(entries):
        if not target and solution[p] < hosts:  # only a new process can be left without a machine
            sheet.fail(index, f"{sheet.titles[key]}: the cell is empty")
        solution[p] = machines.require(target, sheet, index) if target else hosts
        if other and machines.find(other) not in (None, solution[p]):
            sheet.fail(index, "the columns 'machine' and 'to' name different machines; remove the wrong one")
        if source and listed.original[p] not in (solution[p], machines.find_number(source)):
            sheet.fail(index, another_state(listed, p))
    return cluster.from_rows(solution)


def another_state(listed: Cluster, p: int) -> str:
    """The message for a process that is neither where a plan takes it from, nor where it takes it to."""
    home = int(listed.original[p])
    place = f"on {excerpt(listed.names.machines[home])}" if home < listed.num_hosts else "not placed"
    finding = f"{excerpt(listed.names.processes[p])} is {place} now, and is moved neither from there nor to there"
    return f"{finding}: the plan is for another state; solve again, or drop its column 'from'"
