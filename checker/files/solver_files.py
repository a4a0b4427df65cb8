"""A MIP solver's solution of our model, in which x_p_m is 1 if process p is on machine m."""

import re
from contextlib import suppress
from decimal import Decimal

from checker.errors import InputError, excerpt
from checker.files.assignment_lines import Cell, Text
from checker.files.assignment_lists import plain_list
from checker.files.solver_layouts import layout_of, text_of_lines

_TOLERANCE = Decimal("1e-4")  # solvers take a value within 1e-5 of a whole number for that number
_NO_SOLUTION = re.compile("infeasible|unbounded|no integer solution|no solution|^None", re.IGNORECASE)


def of_a_solver(text: Text) -> list[Cell] | None:
    layout = layout_of(text.raw)
    if layout is None or _is_titled_list(text):
        return None
    name = text.origin.name
    whole = re.split(layout.end, text_of_lines(text.raw), maxsplit=1, flags=re.MULTILINE)[0]
    for status in re.finditer(layout.status, whole, re.MULTILINE):
        if words := _NO_SOLUTION.search(status[1]):
            raise text.error(_line_of(status), f"the solver found no solution: it says {excerpt(words[0])}")
    found: dict[int, re.Match[str]] = {}
    for entry in re.finditer(layout.entry, whole, re.MULTILINE):
        p = int(entry["process"])
        if p >= text.processes or int(entry["machine"]) >= text.machines:
            size = f"{text.processes:,} processes and {text.machines:,} machines"
            raise text.error(_line_of(entry), f"{_name_of(entry)} is for another instance than this, of {size}")
        if not _is_one(text, entry):
            continue
        earlier = found.setdefault(p, entry)
        if earlier["machine"] != entry["machine"]:  # some builds of CBC list a large solution twice
            cause = f"process {p} is on two machines: {_name_of(entry)} is 1, and so is {_name_of(earlier)}"
            raise text.error(_line_of(entry), f"{cause} on line {_line_of(earlier)}")
    if not found:
        raise InputError(f"{name}: no variable x_p_m is 1: the solver found no solution, or it is for another model")
    if len(found) < text.processes:
        p = next(p for p in range(text.processes) if p not in found)
        hint = "is the file cut short, or for another instance, or for a part that write_model did not write?"
        raise InputError(f"{name}: process {p} is on no machine, as no variable x_{p}_m is 1: {hint}")
    return [(0, text.origin.first + int(found[p]["machine"])) for p in range(text.processes)]


def _is_titled_list(text: Text) -> bool:
    """Any program may put a line such as "# Objective value = 98" above its list of machines."""
    with suppress(InputError):
        return not re.search("x_[0-9]+_[0-9]", text.whole) and len(plain_list(text)) == text.processes
    return False


def _is_one(text: Text, entry: re.Match[str]) -> bool:
    if entry["value"] == "0":
        return False
    value = Decimal(entry["value"])
    if min(abs(value), abs(value - 1)) > _TOLERANCE:
        hint = "these are the values of a relaxation, and no assignment" if 0 < value < 1 else "it must be 0 or 1"
        raise text.error(_line_of(entry), f"{_name_of(entry)} is {entry['value']}: {hint}")
    return value > _TOLERANCE


def _name_of(entry: re.Match[str]) -> str:
    return f"x_{entry['process']}_{entry['machine']}"


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.end() - 1) + 1
