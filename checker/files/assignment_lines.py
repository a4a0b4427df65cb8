"""Finding an assignment's numbers among the labels, titles and closing lines that solvers print around them."""

import re
from collections.abc import Iterator
from itertools import takewhile

from checker.errors import InputError

Line = tuple[int, str]  # its number, its text

_COMMENT = re.compile(r"#|//|^\s*(?:%|```)")
_NOTE = re.compile(r"""["',;\s]*(?!(?:nan|inf|none|null|true|false|na)\b)(?:[^\W\d]|\ufffd|[-=*]{3})""", re.I)
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int|float)[0-9]+\(([^()]{1,40})\)")
_WRAPPERS = re.compile(
    r"(?:np\.)?array(?=\()|, ?dtype=[\w.]+"  # numpy
    r"|array1d(?=\()|(?<=array1d\()\s*(?:[0-9]+\.\.[0-9]+|\w+)\s*,\s*"  # MiniZinc
    r"|\b(?:U?Int[0-9]*|Float[0-9]+|Any)(?=\[)"  # Julia
    r"|^\s*[0-9]+(?:-element|\u00d7[0-9]+) .*:$"  # the line above a vector in Julia's REPL
)
_LABELLED = re.compile(r"([^:=]{1,200}[:=]|[^0-9]{1,200}?\s)\s*([-\[(0-9][-+0-9.eE\s,;\[\]()]*)")
_FIGURES = re.compile(r"cost|time|obj|score|second|gap|bound|seed|iteration", re.I)
_NUMBER = re.compile(r"[^\s,;\[\]()]+")


def content(text: str) -> Iterator[Line]:
    """The lines that hold anything, without comments and without the names that languages wrap around a list."""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = _COMMENT.split(line, 1)[0].strip("\x1a\ufeff").strip(" ")
        line = _NUMPY_SCALAR.sub(r"\1", _WRAPPERS.sub("", line))
        if line.strip(',;"').strip():
            yield number, line


def is_note(line: Line) -> bool:
    """Whether it begins with a word or a rule, not with a number."""
    return bool(_NOTE.match(line[1]))


def is_labelled_assignment(line: Line, processes: int) -> bool:
    numbers = _after_label(line) if is_note(line) else None
    return numbers is not None and _count([numbers]) == processes


def numbers_among(lines: list[Line], name: str, processes: int) -> list[Line]:
    """The lines that hold the assignment. Where that is not clear, those from which the true cause can be told."""
    titles = list(takewhile(is_note, lines))
    body = list(takewhile(lambda line: not is_note(line), lines[len(titles) :]))
    closing = lines[len(titles) + len(body) :]
    if not body:
        labelled = [line for line in map(_after_label, titles) if line]
        whole = [line for line in labelled if _count([line]) == processes]
        _require_one(whole, name)
        return whole or labelled[-1:]

    opening = _after_label(titles[-1]) if titles else None
    # A lone number behind a label is more likely a figure than the start of a list.
    if opening and (_is_open_list(opening) or (_count([opening]) > 1 and _count(body) != processes)):
        body = [opening, *body]
    if _count(body) != processes:
        return body if all(map(is_note, closing)) else body + closing
    later = [_after_label(line) if is_note(line) else line for line in closing]
    _require_one([body[0], *(line for line in later if line and _count([line]) == processes > 1)], name)
    return body + [line for line in closing if not is_note(line)]


def _after_label(line: Line) -> Line | None:
    match = _LABELLED.fullmatch(line[1].strip())
    if not match or (_FIGURES.search(match[1]) and _count([(0, match[2])]) == 1):
        return None
    return line[0], match[2]


def _is_open_list(line: Line) -> bool:
    return line[1].count("[") + line[1].count("(") > line[1].count("]") + line[1].count(")")


def _count(lines: list[Line]) -> int:
    return sum(1 for _, text in lines for _ in _NUMBER.finditer(text))


def _require_one(starts: list[Line], name: str) -> None:
    if len(starts) > 1:
        first, second = starts[0][0], starts[1][0]
        raise InputError(f"{name}: line {second}: a second assignment, after the one on line {first}; keep only one")
