"""A table of text cells, from a CSV file as spreadsheets save it or from a list of records."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NoReturn

from checker.errors import InputError, excerpt, nearest
from checker.files.sources import Source, name_of, read_all

_MOST_BYTES = 2**27
_MOST_COLUMNS = 1_000
_LONGEST_LINE = 2**16
_TITLE_LINES = 50  # that may stand above the header
_SEPARATORS = ",;\t|"
_WINDOWS = "cp1252"
_ALIASES = {"neighborhood": "neighbourhood"}


def column_key(title: object) -> str:
    """Titles match whatever their case, and whether words are joined by spaces, hyphens or underscores."""
    key = re.sub(r"[\s_-]+", "_", str(title).strip().casefold())
    return _ALIASES.get(key, key)


class Sheet:
    def __init__(self, name: str, header: Sequence[str], header_row: int, separator: str = ",") -> None:
        self.name, self.header_row, self.separator = name, header_row, separator
        self.warnings: list[str] = []
        self.rows: list[int] = []  # their numbers, as a spreadsheet shows them
        self.titles: dict[str, str] = {}  # by key, as the user wrote them
        self.columns: dict[str, list[str]] = {}
        self._keys = [column_key(title) for title in header]
        if len(header) > _MOST_COLUMNS:
            self.fail_header(f"more than {_MOST_COLUMNS:,} columns, which is the limit")
        for key, title in zip(self._keys, header, strict=True):
            if key in self.columns:
                self.fail_header(f"the column {excerpt(title)} is there twice")
            if key:
                self.titles[key], self.columns[key] = title.strip(), []

    def add(self, row: int, cells: Sequence[str], most_rows: int) -> None:
        cells = [cell.strip() for cell in cells]
        if not any(cells):
            return
        if len(self.rows) == most_rows:
            raise InputError(f"{self.name}: row {row}: more than {most_rows:,} rows, which is the limit")
        self.rows.append(row)
        if any(cells[len(self._keys) :]):
            self.fail(-1, f"{len(cells)} fields, but the header has {len(self._keys)}; is a decimal comma not quoted?")
        cells += [""] * (len(self._keys) - len(cells))
        for place, (key, cell) in enumerate(zip(self._keys, cells, strict=False)):
            if key:
                self.columns[key].append(cell)
            elif cell and place:  # a first column without a title is a row index, as pandas writes it
                self.fail(-1, f"column {place + 1} holds {excerpt(cell)}, but has no title")

    def fail(self, index: int, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: row {self.rows[index]}: {cause}")

    def fail_header(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: row {self.header_row}: {cause}")

    def optional(self, key: str) -> list[str]:
        return self.columns.get(key, [""] * len(self.rows))

    def filled(self, key: str) -> list[str]:
        if key not in self.columns:
            self.fail_header(f"the column '{key}' is missing{nearest(key, self.titles.values())}")
        if "" in self.columns[key]:
            self.fail(self.columns[key].index(""), f"{self.titles[key]}: the cell is empty")
        return self.columns[key]

    def distinct(self, key: str) -> list[str]:
        first: dict[str, int] = {}
        for index, name in enumerate(self.filled(key)):
            if first.setdefault(name, index) != index:
                self.fail(index, f"{key} {excerpt(name)} is listed again; it is in row {self.rows[first[name]]} too")
        return self.columns[key]


class Directory:
    """Finds a name as it is, or else in another letter case if only one name fits."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self.noun, self.names = noun, names
        self.exact = {name: index for index, name in enumerate(names)}
        self._folded: dict[str, int | None] = {}
        for index, name in enumerate(names):
            self._folded[name.casefold()] = None if name.casefold() in self._folded else index

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._folded.get(name.casefold())

    def require(self, name: str, sheet: Sheet, index: int) -> int:
        found = self.find(name)
        if found is None:
            sheet.fail(index, f"there is no {self.noun} {excerpt(name)}{nearest(name, self.names)}")
        return found


def read_sheet(source: Source, key: str, most_rows: int, encoding: str | None = None) -> Sheet:
    return parse_sheet(read_all(source, _MOST_BYTES, "a table"), name_of(source), key, most_rows, encoding)


def parse_sheet(raw: bytes, name: str, key: str, most_rows: int, encoding: str | None = None) -> Sheet:
    """The header is the first line with the column `key`."""
    is_guess = not encoding and not _is_text(raw, "utf-8")
    encoding = "utf-8" if _is_text(raw, "utf-8") else encoding or _WINDOWS
    if not _is_text(raw, encoding):
        raise InputError(f"{name}: is neither UTF-8 nor {encoding} text; save it as UTF-8")
    start, separator = _find_header(list(islice(_lines(raw, encoding, name), _TITLE_LINES)), name, key)
    reader = csv.reader(islice(_lines(raw, encoding, name), start, None), delimiter=separator, skipinitialspace=True)
    try:
        sheet = Sheet(name, next(reader), start + 1, separator)
        for row, cells in enumerate(reader, start + 2):
            sheet.add(row, cells, most_rows)
    except csv.Error as error:
        raise InputError(f"{name}: row {start + reader.line_num}: {error}; is a quote never closed?") from None
    if is_guess:
        sheet.warnings.append(f"{name} is not UTF-8 and was read as {_WINDOWS}; the setting 'encoding' names another")
    return sheet


def sheet_of_records(records: Any, name: str, most_rows: int) -> Sheet:
    """From mappings, or from a pandas DataFrame. Rows are counted from 1."""
    records = records.to_dict("records") if hasattr(records, "to_dict") else records
    records = list(islice(records, most_rows + 1)) if isinstance(records, Iterable) else [records]
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError(f"{name}: expected a list of records, each a mapping from column to value")
    titles = list(dict.fromkeys(title for record in records for title in record))
    sheet = Sheet(name, [str(title) for title in titles], 1)
    for row, record in enumerate(records, 1):
        sheet.add(row, [_cell(record.get(title)) for title in titles], most_rows)
    return sheet


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ";".join(map(_cell, value))
    if isinstance(value, float):  # pandas turns a column of whole numbers into floats once a cell is empty
        return "" if value != value else str(value).removesuffix(".0")
    return "" if value is None or str(value) == "<NA>" else str(value)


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


def _find_header(lines: list[str], name: str, key: str) -> tuple[int, str]:
    """Its place and its separator. A title that is just the key counts only if no wider header follows."""
    splits = [
        (place, separator, [column_key(cell.strip().strip('"')) for cell in line.split(separator)])
        for place, line in enumerate(lines)
        for separator in _SEPARATORS
    ]
    headers = [(place, separator, cells) for place, separator, cells in splits if key in cells]
    if not headers:
        hint = nearest(key, [cell for _, _, cells in splits for cell in cells])
        raise InputError(f"{name}: row 1: no header with the column '{key}' was found{hint}")
    place, separator, _ = min(headers, key=lambda header: sum(map(bool, header[2])) < 2)
    return place, separator
