"""A sheet from a CSV file, as spreadsheets save it. No stray quote may swallow a row."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count, islice
from typing import NamedTuple

from checker.clusters.read.sheet import Sheet, Wanted, column_key
from checker.errors import InputError, nearest
from checker.files.sources import Source, name_of, read_all

_MAX_BYTES = 2**27
_LONGEST_LINE = 2**16
_TITLE_LINES = 50  # that may stand above the header
_SEPARATORS = ",;\t|"
_WINDOWS = "cp1252"


class Layout(NamedTuple):
    """What a table must look like."""

    key: str  # the header is the first line with this column
    most_rows: int
    is_wanted: Wanted


class _CsvRecord(NamedTuple):
    row: int
    cells: list[str]
    lines: list[str]  # several, if a cell has a line break


def read_sheet(source: Source, layout: Layout, encoding: str | None = None) -> Sheet:
    return parse_sheet(read_all(source, _MAX_BYTES, "a table"), name_of(source), layout, encoding)


def parse_sheet(raw: bytes, name: str, layout: Layout, encoding: str | None = None) -> Sheet:
    is_guess = not encoding and not _is_text(raw, "utf-8")
    encoding = "utf-8" if _is_text(raw, "utf-8") else encoding or _WINDOWS
    if not _is_text(raw, encoding):
        raise InputError(f"{name}: is neither UTF-8 nor {encoding} text; save it as UTF-8")
    first_lines = list(islice(_lines(raw, encoding, name), _TITLE_LINES))
    start, separator = _find_header(first_lines, name, layout.key)
    records = _records(islice(_lines(raw, encoding, name), start, None), separator, name, start + 1)
    header = next(records)
    sheet = Sheet(name, header.cells, header.row, layout.is_wanted, separator)
    sheet.above = {row: _first_cells([line], separator) for row, line in enumerate(first_lines[:start], 1)}
    width, wrapped = len(header.cells), [header] if len(header.lines) > 1 else []
    joined: list[int] = []  # rows that would be whole, but for their quotes
    for record in records:
        sheet.add(record.row, record.cells, layout.most_rows)
        if len(record.lines) > 1:
            wrapped.append(record)
        if len(record.cells) < width <= "".join(record.lines).count(separator) + 1:
            joined.append(record.row)
    _require_no_swallowed_row(sheet, wrapped, width)
    if joined and len(joined) == sum(fields < width for fields in sheet.widths):
        raise InputError(f"{name}: row {joined[0]}: it has fewer fields than the other rows; do stray quotes join two?")
    if separator == "," and min(sheet.widths, default=0) <= width < max(sheet.widths, default=0):
        longest = sheet.widths.index(max(sheet.widths))
        sheet.warn(longest, "it has more fields than the header and other rows; is a decimal comma not quoted?")
    if is_guess:
        sheet.warnings.append(f"{name} is not UTF-8 and was read as {_WINDOWS}; the setting 'encoding' names another")
    return sheet


def _is_text(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True


def _lines(raw: bytes, encoding: str, name: str) -> Iterator[str]:
    file = io.TextIOWrapper(io.BytesIO(raw.rstrip(b"\x1a")), encoding, newline="")
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE + 1), ""), 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{name}: row {number}: more than {_LONGEST_LINE:,} characters, which is the limit")
        yield line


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
    """The strict mode of `csv` would also refuse a space after a closing quote."""
    taken: list[str] = []
    has_ended = False

    def feed() -> Iterator[str]:
        nonlocal has_ended
        for line in lines:
            taken.append(line)
            yield line
        has_ended = True

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    for row in count(first_row):
        try:
            cells = next(reader, None)
        except csv.Error as error:
            raise InputError(f"{name}: row {row}: {error}; is a quote never closed?") from None
        if cells is None:
            return
        if has_ended:  # the reader looked past the last line for the rest of this record
            raise InputError(f"{name}: row {row}: a quote opens here and is never closed")
        yield _CsvRecord(row, cells, taken.copy())
        taken.clear()


def _require_no_swallowed_row(sheet: Sheet, wrapped: list[_CsvRecord], width: int) -> None:
    """Two stray quotes make one cell of the rows between them. A true line break cuts a row into narrower lines."""
    narrowest = max(2, min([width, *sheet.widths]))
    for row, _, lines in wrapped:
        has_two_rows = sum(line.count(sheet.separator) + 1 >= narrowest for line in lines) > 1
        if has_two_rows or not _is_well_formed(lines, sheet.separator):
            cause = "a quote opens here and closes only in a later line, which looks like a row of its own"
            raise InputError(f"{sheet.name}: row {row}: {cause}")


def _is_well_formed(lines: list[str], separator: str) -> bool:
    trimmed = [re.sub('" +', '"', line) for line in lines]
    try:
        next(csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
