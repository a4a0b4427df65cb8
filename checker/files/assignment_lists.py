"""An assignment as a list of machines: among the labels and titles that solvers print, or as R writes a vector."""

import re
from itertools import takewhile

from checker.files.assignment_lines import Cell, Line, Text, count, is_note, is_open_list, without_label

_R_PRINTED = re.compile(r"\s*\[([0-9]{1,9})\]((?:\s+[0-9]+)+)\s*")
_R_ROW = re.compile(r'"([0-9]{1,9})"[ ,;\t]([0-9]{1,9})\s*')


def plain_list(text: Text) -> list[Cell]:
    """Where it is not clear which lines hold it, those from which the true cause can be told."""
    lines = text.lines
    titles = list(takewhile(is_note, lines))
    body = list(takewhile(lambda line: not is_note(line), lines[len(titles) :]))
    closing = lines[len(titles) + len(body) :]
    if not body:
        labelled = [line for line in map(without_label, titles) if line]
        whole = [line for line in labelled if count([line]) == text.processes]
        _require_one(text, whole)
        return text.cells(whole or labelled[-1:])

    opening = without_label(titles[-1]) if titles else None
    # A lone number behind a label is more likely a figure than the start of a list.
    if opening and (is_open_list(opening[1]) or (count([opening]) > 1 and count(body) != text.processes)):
        body = [opening, *body]
    if count(body) != text.processes:
        return text.cells(body if all(map(is_note, closing)) else body + closing)
    later = [line for line in map(without_label, closing) if line and count([line]) == text.processes > 1]
    _require_one(text, [body[0], *later])
    return text.cells(body + [line for line in closing if not is_note(line)])


def _require_one(text: Text, starts: list[Line]) -> None:
    if len(starts) > 1:
        raise text.error(starts[1][0], f"a second assignment, after the one on line {starts[0][0]}; keep only one")


def printed_by_r(text: Text) -> list[Cell] | None:
    """[1] 4 7, where each line begins with the index of its first number."""
    found = []
    index = 1
    for number, line in text.numeric_lines:
        match = _R_PRINTED.fullmatch(line)
        if not match or int(match[1]) != index:
            return None
        found.append((number, match[2]))
        index += len(match[2].split())
    return text.cells(found) or None


def saved_by_r(text: Text) -> list[Cell] | None:
    """By write.csv or write.table, which put the row's number in quotes before each value."""
    found = []
    for row, (number, line) in enumerate(text.numeric_lines, 1):
        match = _R_ROW.fullmatch(line)
        if not match or int(match[1]) != row:
            return None
        found.append((number, int(match[2])))
    return found or None
