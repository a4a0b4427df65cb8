"""An order of moves as a table of `step`, `process`, `from` and `to`: a cluster's by name, any other's by number."""

from collections.abc import Iterable

from checker.arguments import validated
from checker.clusters.cluster import Cluster, as_tables
from checker.clusters.read.amounts import read_amounts
from checker.clusters.read.sheet import Directory, Sheet
from checker.clusters.read.spreadsheets import directory_of, require_unambiguous, write_table
from checker.errors import excerpt
from checker.files.sources import Source
from checker.instance import Instance
from checker.steps import Move

VERSION = 1  # of a file without the column `version`


@validated
def write_steps(path: Source, instance: Instance, moves: Iterable[Move], *, verbatim: bool = False) -> None:
    """Write steps as CSV. A new process comes from an empty cell.

    Parameters
    ----------
    path
        The file.
    instance
        The problem.
    moves
        Each a `Move`. They are not checked here.
    verbatim
        Whether names are written as they are, for a script. Otherwise some get a leading quote, for a spreadsheet.
    """
    processes, machines = _names(instance)
    if verbatim:
        require_unambiguous(path, processes)
        require_unambiguous(path, machines)
    named = dict(enumerate(machines))
    rows = ([step, processes[p], "" if home is None else named.get(home, ""), named[m]] for step, p, home, m in moves)
    write_table(path, ["step", "process", "from", "to"], rows, verbatim)


def has_steps(sheet: Sheet) -> bool:
    return "step" in sheet.columns and "to" in sheet.columns


def moves_of(sheet: Sheet, instance: Instance, first_machine: int = 0) -> list[Move]:
    processes, machines = map(directory_of, ("process", "machine"), _names(instance, first_machine))
    sheet.require_none_above("process", processes.knows)
    numbers = read_amounts(sheet, [], None, plain=["step"])["step"]
    columns = sheet.filled("step"), sheet.filled("process"), sheet.optional("from"), sheet.filled("to")
    for index, version in enumerate(sheet.optional("version")):
        if version not in ("", str(VERSION)):
            sheet.fail(index, f"format version {excerpt(version)} is unknown to this release")
    moves = []
    for index, (number, step, process, source, target) in enumerate(zip(numbers, *columns, strict=True)):
        if number is None or number.denominator != 1:
            sheet.fail(index, f"step: {excerpt(step)} is no whole number")
        home = _find(machines, source, sheet, index) if source else None
        p, m = _find(processes, process, sheet, index), _find(machines, target, sheet, index)
        moves.append(Move(int(number), p, home, m))
    return moves


def _find(directory: Directory, name: str, sheet: Sheet, index: int) -> int:
    found = directory.find_number(name)
    return directory.require(name, sheet, index) if found is None else found


def _names(instance: Instance, first_machine: int = 0) -> tuple[list[str], list[str]]:
    if isinstance(listed := as_tables(instance).listed, Cluster):
        return listed.names.processes, listed.names.machines[: listed.num_hosts]
    machines = range(first_machine, first_machine + instance.num_machines)
    return list(map(str, range(instance.num_processes))), list(map(str, machines))
