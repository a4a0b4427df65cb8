"""A solution in a cluster's own names: a table of `process` and `machine`."""

import csv
import io
import re
from typing import Any

from checker import limits
from checker.cluster import Cluster
from checker.files.assignment import parse_assignment
from checker.files.atomic import write_bytes
from checker.files.sources import Source, name_of, read_all
from checker.files.tables.sheet import Directory, Sheet, parse_sheet, sheet_of_records
from checker.integers import Array

_ROW_BYTES = 1_000
# What a spreadsheet would take for a formula, or rewrite as a number or a date; and the mark that prevents it.
_NOT_TEXT = re.compile(r"[=+\-@'].*|(?!(?:0|[1-9][0-9]{0,10})$)[0-9.][0-9.,:/eE+-]*", re.S)


def as_text(name: str) -> str:
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name


def write_plan(path: Source, cluster: Cluster, solution: Any) -> None:
    """Write every process with its machine, and with the one that it moves from. It is not checked here."""
    records, text = cluster.plan(solution), io.StringIO()
    rows = [[as_text(name) for name in record.values()] for record in records]
    csv.writer(text, lineterminator="\n").writerows([list(records[0]), *rows])
    # Without the mark, Excel reads UTF-8 in the local code page.
    write_bytes(path, [text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")])


def read_plan(source: Source, cluster: Cluster) -> Array:
    """A process that is not listed stays. Bare machine indices, as for the converted model, are read too."""
    name = name_of(source)
    raw = read_all(source, limits.text_bytes(0) + _ROW_BYTES * cluster.num_processes, "a plan of this cluster")
    if re.fullmatch(rb"\s*[0-9][0-9\s]*", raw):
        return parse_assignment(raw, name, cluster.num_processes, cluster.num_machines)
    return _assignment(parse_sheet(raw, name, "process", limits.PROCESSES), cluster)


def solution_of(cluster: Cluster, plan: Any) -> Array:
    """The machine indices of a plan that is given as records or a DataFrame. A process that is not listed stays."""
    sheet = sheet_of_records(plan, "plan", limits.PROCESSES)
    return _assignment(sheet, cluster) if sheet.rows else cluster.original.copy()


def _assignment(sheet: Sheet, cluster: Cluster) -> Array:
    processes, machines = _directory("process", cluster.names.processes), _directory("machine", cluster.names.machines)
    targets = sheet.filled("to" if "to" in sheet.columns and "machine" not in sheet.columns else "machine")
    listed = [processes.require(name, sheet, index) for index, name in enumerate(sheet.filled("process"))]
    sheet.columns["process"] = [cluster.names.processes[p] for p in listed]
    sheet.distinct("process")
    solution = cluster.original.copy()
    solution[listed] = [machines.require(name, sheet, index) for index, name in enumerate(targets)]
    return solution


def _directory(noun: str, names: list[str]) -> Directory:
    """Knows each name also as we write it."""
    directory = Directory(noun, names)
    directory.exact |= {as_text(name): index for index, name in enumerate(names)}
    return directory
