"""The forms in which people save an assignment: lists, columns and tables, with titles and comments."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from checker.errors import InputError, excerpt
from checker.files.assignment_lines import Line, content, is_note, numbers_among
from checker.schema.integers import fault

_NUMBER = re.compile(r"[+-]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_COLUMN = re.compile(r"(process|machine)(?:e?s)?(?:[ _-]?(?:id|index))?", re.I)
_LIST = re.compile(r"\(?\[([^][()]*)\]\)?;?|\(([^][()]*)\)")
_INDEXED = re.compile(r"(?<![0-9])([0-9]{1,9}):\s*(?=[0-9])")
_ARROW = re.compile(
    r"\s*(?:p|process)?[ _]?([0-9]{1,9})\s*(?:->|=>|\u2192)\s*(?:m|machine)?[ _]?([0-9]{1,9})[,;\s]*", re.IGNORECASE
)
_TWO_NUMBERS = re.compile(r"[0-9][\s,;]+[0-9]")
_SPARE_LINES = 10_000  # for titles and closing lines


def parse(text: str, name: str, processes: int, may_count_from_one: bool = False) -> list[tuple[int, int]]:
    """(line, machine) for each process in order. The caller checks the count and the machines' range."""
    # Twice the processes is enough to tell a table that lacks its header; the rest need not be read.
    most = 2 * processes + 1
    lines = [(number, _without_indices(line)) for number, line in islice(content(text), most + _SPARE_LINES)]
    pairs = [(number, f"{match[1]},{match[2]}") for number, line in lines if (match := _ARROW.fullmatch(line))]
    if pairs and _is_of_arrows(lines):
        if stray := [line for line in lines if not is_note(line) and not _ARROW.fullmatch(line[1])]:
            raise InputError(f"{name}: line {stray[0][0]}: expected 'process -> machine', as on line {pairs[0][0]}")
        return _table(pairs, ["process", "machine"], name, processes, may_count_from_one)
    columns: list[str] = []
    for place, line in enumerate(lines):
        if not is_note(line):
            if "process" in columns and len(columns) <= len(_fields(line[1])) <= 2:
                cause = "the header above names a column 'process', but none 'machine'"
                raise InputError(f"{name}: line {line[0]}: {cause}")
            break
        columns = [match[1].lower() if (match := _COLUMN.fullmatch(field)) else "" for field in _fields(line[1])]
        if columns.count("process") == columns.count("machine") == 1:
            return _table(lines[place + 1 :], columns, name, processes, may_count_from_one)
    lines = numbers_among(lines, name, processes)
    cells = list(islice(_cells(_unwrap(lines, name), name), most)) if lines else []
    if len(cells) == 1 and len(cells[0][1]) >= processes > 1 and cells[0][1].isdigit():
        raise InputError(f"{name}: line {cells[0][0]}: the digits have no separators; put a space between machines")
    return [(line, _whole(word, name, line, f"machine of process {p}")) for p, (line, word) in enumerate(cells)]


def _is_of_arrows(lines: list[Line]) -> bool:
    """Not if they are only a log of moves beside a list, which may also be behind a label."""
    bare = [text for number, text in lines if not is_note((number, text))]
    if bare:
        return bool(_ARROW.fullmatch(bare[0]))
    return not any(_TWO_NUMBERS.search(text) for _, text in lines)


def _without_indices(line: str) -> str:
    """MiniZinc prints an array that does not start at 1 as [0: 4, 1: 7]."""
    indices = [int(index) for index in _INDEXED.findall(line)] if "[" in line else []
    return _INDEXED.sub("", line) if indices and indices == list(range(len(indices))) else line


def _fields(line: str) -> list[str]:
    parts = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else line.split()
    return [part.strip().strip("\"'").strip() for part in parts]


def _unwrap(lines: list[Line], name: str) -> Iterable[Line]:
    """The lines without the brackets of one flat list around them all."""
    if not lines[0][1].lstrip().startswith(("[", "(")):
        return lines
    numbers, texts = zip(*lines, strict=True)
    joined = "\n".join(texts)
    if not _LIST.fullmatch(joined.strip()):
        unclosed = joined.count("[") + joined.count("(") > joined.count("]") + joined.count(")")
        cause = "the list is never closed: the file is cut short" if unclosed else "expected one flat list of machines"
        raise InputError(f"{name}: line {numbers[-1 if unclosed else 0]}: {cause}")
    return zip(numbers, re.sub(r"[][()]", " ", joined).split("\n"), strict=True)


def _cells(lines: Iterable[Line], name: str) -> Iterator[Line]:
    for number, line in lines:
        if ";" in line.rstrip("; ") and "," in line:
            raise InputError(f"{name}: line {number}: both commas and semicolons; write whole numbers with one of them")
        line = line.strip().rstrip(",; ")
        if re.search(r"[,;]\s*[,;]", line):
            raise InputError(f"{name}: line {number}: an empty field between two separators")
        for word in re.finditer(r"[^\s,;]+", line):
            yield number, word[0].strip("\"'")


def _whole(word: str, name: str, line: int, what: str) -> int:
    if word.isascii() and word.isdigit() and len(word) < 10:
        return int(word)
    from fractions import Fraction

    cause = fault(Fraction(word)) if _NUMBER.fullmatch(word) else "is not a number"
    if cause:
        raise InputError(f"{name}: line {line}: {what}: {excerpt(word)} {cause}")
    return int(Fraction(word))


def _table(
    lines: list[Line], columns: list[str], name: str, processes: int, may_count_from_one: bool
) -> list[tuple[int, int]]:
    at_process, at_machine = columns.index("process"), columns.index("machine")
    has_zero = (re.fullmatch(r"0+(\.0*)?", "".join(_fields(text)[at_process:][:1])) for _, text in lines)
    first = 1 if may_count_from_one and not any(has_zero) else 0
    found: dict[int, tuple[int, int]] = {}
    for line, text in lines:
        if len(found) == processes and is_note((line, text)):
            continue
        fields = _fields(text)
        if len(fields) <= max(at_process, at_machine) or any(fields[len(columns) :]):
            raise InputError(f"{name}: line {line}: {len(fields)} fields, but the header has {len(columns)}")
        p = _whole(fields[at_process], name, line, "process")
        if p in found:
            raise InputError(f"{name}: line {line}: process {p} is listed again; it is on line {found[p][0]} too")
        if p >= first + processes:
            hint = "the processes look numbered from 1" if p == processes and 0 not in found else "another instance?"
            span = f"{first} to {first + processes - 1}"
            raise InputError(f"{name}: line {line}: process {p} is out of range, {span}: {hint}")
        found[p] = line, _whole(fields[at_machine], name, line, f"machine of process {p}")
    if len(found) < processes:
        missing = next(p for p in range(first, first + processes) if p not in found)
        raise InputError(f"{name}: no row for process {missing}: the file is cut short, or is for another instance")
    return [found[first + p] for p in range(processes)]
