"""A sheet from a CSV file, as spreadsheets save it. No stray quote may swallow a row, and no comma shift a cell."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count, islice, pairwise
from typing import NamedTuple

from checker.clusters.read.sheet import Layout, Sheet, column_key
from checker.errors import InputError, nearest
from checker.files.sources import Source, name_of, read_all, text_of

_MAX_BYTES = 2**27
_MAX_LINES = 2**22  # with the empty ones
_LONGEST_LINE = 2**16
_TITLE_LINES = 50  # that may stand above the header
_SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_OF_NAMES = ("service", "apart", "together", "requires", "labels", "depends_on")  # columns that may be empty
_ENCODING_ADVICE = 'save it as UTF-8, or name its encoding in settings.toml, as in encoding = "cp1252"'


class _CsvRecord(NamedTuple):
    row: int
    cells: list[str]
    lines: list[str]  # several, if a cell has a line break


def open_table(source: Source, layout: Layout, encoding: str | None) -> "SheetReader":
    name = name_of(source)
    text = text_of(read_all(source, _MAX_BYTES, "a table"), name, encoding, _ENCODING_ADVICE)
    return SheetReader(text, name, layout)


def parse_plan(raw: bytes, name: str, layout: Layout, encoding: str | None) -> Sheet:
    """We write UTF-8, and a user may write the tables' encoding. The names are looked up, so neither can mislead."""
    with suppress(UnicodeError):
        raw.decode()
        encoding = None
    return SheetReader(text_of(raw, name, encoding, _ENCODING_ADVICE), name, layout).read_rest()


class SheetReader:
    """It reads the header at once, and the rows when asked."""

    def __init__(self, text: str, name: str, layout: Layout) -> None:
        if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
            raise InputError(f"{name}: more than {_MAX_LINES:,} lines, which is the limit")
        text = text.rstrip("\x1a")
        first_lines = list(islice(_lines(text, name), _TITLE_LINES))
        start, separator = _find_header(first_lines, name, layout.key)
        self._records = _records(islice(_lines(text, name), start, None), separator, name, start + 1)
        header = next(self._records)
        self._sheet = Sheet(name, header.cells, header.row, layout, separator)
        self._sheet.above = {row: _first_cells([line], separator) for row, line in enumerate(first_lines[:start], 1)}
        self._width = len(header.cells)
        self._ends_with_names = column_key(header.cells[-1]) in _OF_NAMES
        self._wrapped = [header] if len(header.lines) > 1 else []
        self._joined: list[int] = []  # rows that would be whole, but for their quotes
        self._split: _CsvRecord | None = None  # the first that has a field too many, and two that may be one number

    def read(self, rows: int | None) -> Sheet:
        """The sheet with so many more rows."""
        separator = self._sheet.separator
        for record in islice(self._records, rows):
            self._sheet.add(record.row, record.cells)
            if len(record.lines) > 1:
                self._wrapped.append(record)
            if len(record.cells) < self._width <= "".join(record.lines).count(separator) + 1:
                self._joined.append(record.row)
            if len(record.cells) > self._width and not self._split and _may_hold_split_number(record.cells):
                self._split = record
        return self._sheet

    def read_rest(self) -> Sheet:
        sheet = self.read(None)
        self._require_no_swallowed_row()
        if self._joined and len(self._joined) == sum(fields < self._width for fields in sheet.widths):
            cause = "it has fewer fields than the other rows; do stray quotes join two?"
            raise InputError(f"{sheet.name}: row {self._joined[0]}: {cause}")
        if self._split and sheet.separator == ",":
            self._require_no_split_number(self._split)
        return sheet

    def _require_no_swallowed_row(self) -> None:
        """Two stray quotes make one cell of the rows between them. A true line break gives narrower lines."""
        sheet = self._sheet
        narrowest = max(2, min([self._width, *sheet.widths]))
        for row, _, lines in self._wrapped:
            if sum(line.count(sheet.separator) + 1 >= narrowest for line in lines) > 1:
                cause = "a quote opens here and closes only in a later line, which looks like a row of its own"
                raise InputError(f"{sheet.name}: row {row}: {cause}")

    def _require_no_split_number(self, record: _CsvRecord) -> None:
        """A comma at the end of every row is only a habit, unless digits have slipped into a column of names."""
        has_slipped = self._ends_with_names and record.cells[self._width - 1].strip().isdecimal()
        if has_slipped or min(self._sheet.widths) <= self._width:
            cause = f"{len(record.cells)} fields, but the header has {self._width}"
            advice = "quote a number that has a decimal comma, or else remove the comma at the row's end"
            raise InputError(f"{self._sheet.name}: row {record.row}: {cause}; {advice}")


def _may_hold_split_number(cells: list[str]) -> bool:
    return any(left.strip().isdecimal() and right[:1].isdecimal() for left, right in pairwise(cells))


def _lines(text: str, name: str) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError(f"{name}: row {number}: more than {_LONGEST_LINE:,} characters, which is the limit")
        yield line[0]


def _first_cells(lines: Iterable[str], separator: str) -> list[str]:
    with suppress(csv.Error):
        return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return []


def _find_header(lines: list[str], name: str, key: str) -> tuple[int, str]:
    """Its place and its separator. A title that is just the key counts only if no wider header follows."""
    splits = [
        (place, separator, [column_key(cell) for cell in _first_cells(lines[place:], separator)])
        for place in range(len(lines))
        for separator in _SEPARATORS
    ]
    headers = [(place, separator, cells) for place, separator, cells in splits if key in cells]
    if not headers:
        hint = nearest(key, [cell for _, _, cells in splits for cell in cells if len(cell) < 4 * len(key)])
        raise InputError(f"{name}: row 1: no header with the column '{key}' was found{hint}")
    place, separator, _ = min(headers, key=lambda header: sum(map(bool, header[2])) < 2)
    return place, separator


def _records(lines: Iterable[str], separator: str, name: str, first_row: int) -> Iterator[_CsvRecord]:
    taken: list[str] = []
    padding = re.compile(rf'" +(?=[{separator}\r\n]|$)')  # behind a closing quote, which `csv` would refuse

    def feed() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield padding.sub('"', line) if '" ' in line else line

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True)
    for row in count(first_row):
        try:
            cells = next(reader, None)
        except csv.Error as error:
            cause = f"a quote opens here and is never closed, or closes within a field ({error})"
            raise InputError(f"{name}: row {row}: {cause}") from None
        if cells is None:
            return
        yield _CsvRecord(row, cells, taken.copy())
        taken.clear()
