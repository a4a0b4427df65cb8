"""An assignment with a row for each process: a table with a header, lines with arrows, or a 0/1 matrix."""

import re
from itertools import islice, takewhile

from checker.errors import InputError
from checker.files.assignment_lines import Cell, Line, Text, is_note

_COLUMN = re.compile(r"(process|machine)(?:e?s)?(?:[ _-]?(?:id|index))?", re.I)
_ARROW = re.compile(
    r"\s*(?:p|process)?[ _]?([0-9]{1,9})\s*(?:->|=>|\u2192)\s*(?:m|machine)?[ _]?([0-9]{1,9})[,;\s]*", re.IGNORECASE
)
_TWO_NUMBERS = re.compile(r"[0-9][\s,;]+[0-9]")
_ZERO_OR_ONE = re.compile(r"-?0(?:\.0*)?(?:e[+-]0+)?|1(?:\.0*)?(?:e[+-]0+)?")
_SEPARATORS = re.compile(r"[\s,;\[\]]+")


def header_of(text: Text) -> tuple[int, list[str]] | None:
    """Its line, and "process", "machine" or "" for each column."""
    for number, line in takewhile(is_note, text.lines):
        columns = _columns(line)
        if columns.count("process") == columns.count("machine") == 1:
            return number, columns
    return None


def table(text: Text) -> list[Cell] | None:
    if _has_arrows(text):
        return None
    if header := header_of(text):
        return _by_process(text, [line for line in text.lines if line[0] > header[0]], header[1])
    titles = list(takewhile(is_note, text.lines))
    if titles and text.numeric_lines and "process" in (columns := _columns(titles[-1][1])):
        number, line = text.numeric_lines[0]
        if len(columns) <= len(_fields(line)) <= 2:
            raise text.error(number, "the header above names a column 'process', but none 'machine'")
    return None


def arrows(text: Text) -> list[Cell] | None:
    if not _has_arrows(text):
        return None
    pairs = [(number, f"{match[1]},{match[2]}") for number, line in text.lines if (match := _ARROW.fullmatch(line))]
    for number, line in text.numeric_lines:
        if not _ARROW.fullmatch(line):
            raise text.error(number, f"expected 'process -> machine', as on line {pairs[0][0]}")
    return _by_process(text, pairs, ["process", "machine"])


def _has_arrows(text: Text) -> bool:
    """Not if they are only a log of moves beside a list, which may also be behind a label."""
    if text.numeric_lines:
        return bool(_ARROW.fullmatch(text.numeric_lines[0][1]))
    lines = [line for _, line in text.lines]
    return any(map(_ARROW.fullmatch, lines)) and not any(map(_TWO_NUMBERS.search, lines))


def _fields(line: str) -> list[str]:
    parts = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else line.split()
    return [part.strip().strip("\"'").strip() for part in parts]


def _columns(line: str) -> list[str]:
    return [match[1].lower() if (match := _COLUMN.fullmatch(field)) else "" for field in _fields(line)]


def _by_process(text: Text, lines: list[Line], columns: list[str]) -> list[Cell]:
    processes = text.processes
    at_process = columns.index("process")
    at_machine = columns.index("machine")
    has_zero = (re.fullmatch(r"0+(\.0*)?", "".join(_fields(line)[at_process:][:1])) for _, line in lines)
    first = 1 if text.origin.first and not any(has_zero) else 0
    found: dict[int, Cell] = {}
    for number, line in lines:
        if len(found) == processes and is_note((number, line)):
            continue
        fields = _fields(line)
        if len(fields) <= max(at_process, at_machine) or any(fields[len(columns) :]):
            raise text.error(number, f"{len(fields)} fields, but the header has {len(columns)}")
        p = text.integer(fields[at_process], number, "process")
        if p in found:
            raise text.error(number, f"process {p} is listed again; it is on line {found[p][0]} too")
        if p >= first + processes:
            hint = "the processes look numbered from 1" if p == processes and 0 not in found else "another instance?"
            raise text.error(number, f"process {p} is out of range, {first} to {first + processes - 1}: {hint}")
        found[p] = number, text.integer(fields[at_machine], number, f"machine of process {p}")
    if len(found) < processes:
        missing = next(p for p in range(first, first + processes) if p not in found)
        cause = "the file is cut short, or is for another instance"
        raise InputError(f"{text.origin.name}: no row for process {missing}: {cause}")
    return [found[first + p] for p in range(processes)]


def ones_by_row(text: Text) -> list[list[int]] | None:
    """The columns that have a 1, if it is a 0/1 matrix of processes by machines."""
    if len(text.numeric_lines) != text.processes or text.machines == 1:
        return None
    ones = []
    for _, line in text.numeric_lines:
        row = list(islice(filter(None, _SEPARATORS.split(line, text.machines + 1)), text.machines + 1))
        if len(row) != text.machines or not all(map(_ZERO_OR_ONE.fullmatch, row)):
            return None
        ones.append([m for m, field in enumerate(row) if field.startswith("1")])
    return ones


def matrix(text: Text) -> list[Cell] | None:
    """A row for each process, with a 1 in its machine's column."""
    ones = ones_by_row(text)
    if ones is None or header_of(text):
        return None
    numbers = [number for number, _ in text.numeric_lines]
    for p, own in enumerate(ones):
        if len(own) != 1:
            raise text.error(numbers[p], f"in this 0/1 matrix, process {p} has {len(own)} machines")
    by_row = [own[0] for own in ones]
    is_also_by_column = text.processes == text.machines == len(set(by_row))
    if is_also_by_column and any(by_row[m] != p for p, m in enumerate(by_row)):
        cause = "this 0/1 matrix may have a row for each process, or a column"
        raise text.error(numbers[0], f"{cause}; write a list of the processes' machines instead")
    return [(number, text.origin.first + m) for number, m in zip(numbers, by_row, strict=True)]
