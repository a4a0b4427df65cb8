"""Whole files that hold an assignment in another shape than a list: R's vectors, a 0/1 matrix and a log.

The function of a form gives the lines as a plain list would have them, or None if the text is not of that form.
"""

import re
from itertools import filterfalse, islice

from checker.errors import InputError
from checker.files.assignment_lines import Line, content, is_labelled_assignment, is_note
from checker.files.sources import numbers_text

_R_PRINTED = re.compile(r"\s*\[([0-9]{1,9})\]((?:\s+[0-9]+)+)\s*")
_R_CALL = re.compile(r"^([ \t]*(?:[\w.]+\s*<-\s*)?)c(?=\()", re.MULTILINE)
_R_ROW = re.compile(r'"([0-9]{1,9})"[ ,;\t]([0-9]{1,9})\s*')
_R_FILES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0")
_ZERO_OR_ONE = re.compile(r"-?0(?:\.0*)?(?:e[+-]0+)?|1(?:\.0*)?(?:e[+-]0+)?")
_NUMBERS = re.compile(r"[-+0-9.eE\s,;\[\]()]*")
_SEPARATORS = re.compile(r"[\s,;\[\]]+")
_MAX_LOG_LINES = 100_000
_PLANNER_LIST = "processAssignmentList"


def as_plain_text(raw: bytes, name: str, processes: int, machines: int, first: int) -> str:
    """`first` is the number that the text gives to the first machine."""
    if raw.startswith(_R_FILES):
        raise InputError(f"{name}: this is R's binary format; save the vector with write(x, file)")
    text = numbers_text(raw)
    if _PLANNER_LIST in text:  # its ids need not be the indices of the model file
        advice = "export it in the challenge's format, as a list of machines"
        raise InputError(f"{name}: this is a solution in the format of OptaPlanner or Timefold; {advice}")
    if _R_CALL.search(text):
        return re.sub(r"(?<=[0-9])L\b", "", _R_CALL.sub(lambda call: "\n" * call[1].count("\n"), text))
    lines = list(islice(filterfalse(is_note, content(text)), processes + _MAX_LOG_LINES))
    found = _printed_by_r(lines) or _saved_by_r(lines)
    found = found or _matrix(lines, name, processes, machines, first) or _log(lines, name, processes, text)
    if not found:
        return text
    by_number = dict(found)
    return "\n".join(by_number.get(number, "") for number in range(1, max(by_number) + 1))


def _printed_by_r(lines: list[Line]) -> list[Line] | None:
    """[1] 4 7, where each line begins with the index of its first number."""
    found = []
    index = 1
    for number, line in lines:
        match = _R_PRINTED.fullmatch(line)
        if not match or int(match[1]) != index:
            return None
        found.append((number, match[2]))
        index += len(match[2].split())
    return found


def _saved_by_r(lines: list[Line]) -> list[Line] | None:
    """By write.csv or write.table, which put the row's number in quotes before each value."""
    rows = [(number, match) for number, line in lines if (match := _R_ROW.fullmatch(line))]
    if [int(match[1]) for _, match in rows] != list(range(1, len(lines) + 1)):
        return None
    return [(number, match[2]) for number, match in rows]


def _fields(line: str, most: int) -> list[str]:
    return list(islice(filter(None, _SEPARATORS.split(line, most + 1)), most + 1))


def _matrix(lines: list[Line], name: str, processes: int, machines: int, first: int) -> list[Line] | None:
    """A row for each process, with a 1 in its machine's column."""
    if len(lines) != processes or machines == 1:
        return None
    rows = [_fields(line, machines) for _, line in lines]
    if not all(len(row) == machines and all(map(_ZERO_OR_ONE.fullmatch, row)) for row in rows):
        return None
    ones = [[m for m, field in enumerate(row) if field.startswith("1")] for row in rows]
    for p, own in enumerate(ones):
        if len(own) != 1:
            raise InputError(f"{name}: line {lines[p][0]}: in this 0/1 matrix, process {p} has {len(own)} machines")
    by_row = [own[0] for own in ones]
    is_also_by_column = processes == machines == len(set(by_row))
    if is_also_by_column and any(by_row[m] != p for p, m in enumerate(by_row)):
        cause = "this 0/1 matrix may have a row for each process, or a column"
        raise InputError(f"{name}: line {lines[0][0]}: {cause}; write a list of the processes' machines instead")
    return [(number, str(first + own[0])) for (number, _), own in zip(lines, ones, strict=True)]


def _log(lines: list[Line], name: str, processes: int, text: str) -> list[Line] | None:
    """A line for each better solution. The last counts."""
    if not 2 <= len(lines) < _MAX_LOG_LINES or processes == 1:
        return None
    if not all(_NUMBERS.fullmatch(line) for _, line in lines):
        return None
    counts = [len(_fields(line, processes)) for _, line in lines]
    if any(count != processes for count in counts[:-1]) or counts[-1] > processes:
        return None
    if processes == 2 and [_fields(line, 1)[0] for _, line in lines] in (["0", "1"], ["1", "2"]):
        return None  # it may as well be a table without its header
    if any(line[0] > lines[-1][0] and is_labelled_assignment(line, processes) for line in content(text)):
        return None
    if counts[-1] == processes:
        return lines[-1:]
    if counts[-1] == 1 and len(lines) == 2:
        return None  # a lone number is more likely a cost
    cause = f"only {counts[-1]:,} of {processes:,} processes have a machine: the log is cut short"
    raise InputError(f"{name}: line {lines[-1][0]}: {cause}; delete that line to have line {lines[-2][0]} judged")
