"""The forms in which people and programs save an assignment.

A reader gives None if the text is not of its form, and raises InputError if it is, but has a fault. All are asked, so
their order decides no reading. A text that none of them claims is a plain list.
"""

from collections.abc import Callable

from checker.errors import InputError
from checker.files.assignment_lines import Cell, Text
from checker.files.assignment_lists import plain_list, printed_by_r, saved_by_r
from checker.files.assignment_log import log
from checker.files.assignment_tables import arrows, matrix, table
from checker.files.solver_files import of_a_solver

_R_FILES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0")


def _binary_of_r(text: Text) -> None:
    if text.raw.startswith(_R_FILES):
        raise InputError(f"{text.origin.name}: this is R's binary format; save the vector with write(x, file)")


def _of_optaplanner(text: Text) -> None:
    if "processAssignmentList" in text.whole:  # its ids need not be the indices of the model file
        advice = "export it in the challenge's format, as a list of machines"
        raise InputError(f"{text.origin.name}: this is a solution in the format of OptaPlanner or Timefold; {advice}")


FORMS: dict[str, Callable[[Text], list[Cell] | None]] = {
    "R's binary format": _binary_of_r,
    "OptaPlanner's format": _of_optaplanner,
    "a vector that R has printed": printed_by_r,
    "a vector that R has saved": saved_by_r,
    "a MIP solver's file": of_a_solver,
    "a 0/1 matrix": matrix,
    "a log": log,
    "lines with arrows": arrows,
    "a table": table,
}


def cells_of(text: Text) -> list[Cell]:
    """One for each process, in order. The caller checks their count, and the machines' range."""
    readings = {}
    faults = []
    for form, read in FORMS.items():
        try:
            if (cells := read(text)) is not None:
                readings[form] = cells
        except InputError as fault:
            faults.append(fault)
    if len({tuple(machine for _, machine in cells) for cells in readings.values()}) > 1:
        cause = f"it may be {' or '.join(readings)}; keep only a list of the processes' machines"
        raise InputError(f"{text.origin.name}: {cause}")
    if readings:
        return next(iter(readings.values()))
    if faults:
        raise faults[0]
    return plain_list(text)
