"""A log, with a line for each better solution. The last counts."""

import re

from checker.errors import InputError
from checker.files.assignment_lines import Cell, Line, Text, count, is_note, without_label
from checker.files.assignment_tables import header_of, ones_by_row

_NUMBERS = re.compile(r"[-+0-9.eE\s,;\[\]()]*")
_R_INDEX = re.compile(r"^\s*\[1\](?=\s+[0-9])")
_ONE_DIGIT = 9  # machines, up to which no number can be cut in two
_LAST_LINES = 20  # of what a solver prints, among which its solution is looked for


def log(text: Text) -> list[Cell] | None:
    header = header_of(text)
    if ones_by_row(text) or (header and len(header[1]) == text.processes):
        return None  # rows that happen to be as long as an assignment
    return _last_printed(text) if text.origin.is_printed else _last_written(text)


def _last_written(text: Text) -> list[Cell] | None:
    """In a file, each line of numbers must be an assignment."""
    lines = text.numeric_lines
    if len(lines) < 2 or len(text.lines) == text.most_lines or text.processes == 1 or _R_INDEX.match(lines[0][1]):
        return None
    *earlier, last = lines
    if not all(_NUMBERS.fullmatch(line) for _, line in lines) or count([last]) > text.processes:
        return None
    if any(count([line]) != text.processes for line in earlier):
        return None
    first_numbers = (re.findall("[0-9]+", line)[:1] for _, line in lines)
    if text.processes == 2 and list(first_numbers) in ([["0"], ["1"]], [["1"], ["2"]]):
        return None  # it may as well be a table without its header
    closing = (without_label(line) for line in text.lines if line[0] > last[0])
    if any(line and count([line]) == text.processes for line in closing):
        return None
    if _may_be_cut(text, last):
        return text.cells(earlier[-1:])
    if count([last]) == text.processes:
        return text.cells([last])
    if count([last]) == 1 and len(earlier) == 1:
        return None  # a lone number is more likely a cost
    cause = f"only {count([last]):,} of {text.processes:,} processes have a machine: the log is cut short"
    raise text.error(last[0], f"{cause}; delete that line to have line {earlier[-1][0]} judged")


def _last_printed(text: Text) -> list[Cell] | None:
    """A solver may print anything beside its solutions. The very last may be spread over several lines."""
    candidates = [without_label((number, _R_INDEX.sub("", line))) for number, line in text.lines[-_LAST_LINES:]]
    whole = [(line, cells) for line in candidates if line and (cells := _assignment_on(text, [line]))]
    if len(whole) > 1 and _may_be_cut(text, whole[-1][0]):
        whole.pop()
    if not whole:
        return None
    (last, _), cells = whole[-1]
    rest = [line for line in text.lines if line[0] > last and not is_note(line) and not _may_be_cut(text, line)]
    return _assignment_on(text, rest) or cells


def _assignment_on(text: Text, lines: list[Line]) -> list[Cell] | None:
    try:
        cells = text.cells(lines)
    except InputError:
        return None
    is_in_range = all(0 <= machine - text.origin.first < text.machines for _, machine in cells)
    return cells if len(cells) == text.processes and is_in_range else None


def _may_be_cut(text: Text, line: Line) -> bool:
    """A program that we stopped may have been writing its last line, even the digits of its last number."""
    if not text.origin.was_stopped or text.whole.endswith("\n") or line[0] != text.lines[-1][0]:
        return False
    return count([line]) < text.processes or (text.whole[-1].isdigit() and text.machines > _ONE_DIGIT)
