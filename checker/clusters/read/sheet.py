"""A table of text cells, with the rows' numbers for error messages."""

import copy
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, NoReturn

from checker.errors import InputError, excerpt, nearest

_MAX_COLUMNS = 1_000
_ALIASES = {"neighborhood": "neighbourhood"}


class Layout(NamedTuple):
    """What a table must look like."""

    key: str  # the header is the first line with this column
    most_rows: int
    is_wanted: Callable[[str], bool]  # of a column's key, which is empty if it has no title


def column_key(title: object) -> str:
    """Titles match whatever their case, and whether words are joined by spaces, hyphens or underscores."""
    key = re.sub(r"[\s_-]+", "_", str(title).strip().casefold())
    return _ALIASES.get(key, key)


class Sheet:
    def __init__(self, name: str, header: Sequence[str], header_row: int, layout: Layout, separator: str) -> None:
        self.name = name
        self.header_row = header_row
        self.separator = separator
        self.rows: list[int] = []  # their numbers, as a spreadsheet shows them
        self.widths: list[int] = []  # their numbers of fields
        self.titles: dict[str, str] = {}  # by key, as the user wrote them
        self.columns: dict[str, list[str]] = {}
        self.skipped: list[str] = []  # titles
        self.above: dict[int, list[str]] = {}  # by number, the rows above the header
        self.index: set[str] = set()  # the keys that come from a DataFrame's index
        self.row_names: list[str] = []  # the first column, if it has no title
        self._most_rows = layout.most_rows
        self._width = len(header)
        self._places: dict[str, int] = {}
        self._untitled: list[int] = []
        if len(header) > _MAX_COLUMNS:
            self.fail_header(f"more than {_MAX_COLUMNS:,} columns, which is the limit")
        for place, title in enumerate(header):
            key, title = column_key(title), re.sub(r"\s*[\r\n]\s*", " ", title.strip())
            if not layout.is_wanted(key):
                if key:
                    self.skipped.append(title)
            elif not key:
                self._untitled.append(place)
            elif key in self.columns:
                self.fail_header(f"the column {excerpt(title)} is there twice")
            else:
                self.titles[key], self.columns[key], self._places[key] = title, [], place

    def add(self, row: int, cells: Sequence[str]) -> None:
        cells = list(map(str.strip, cells))
        if not any(cells):
            return
        if len(self.rows) == self._most_rows:
            raise InputError(f"{self.name}: row {row}: more than {self._most_rows:,} rows, which is the limit")
        self.rows.append(row)
        self.widths.append(len(cells))
        if any(cells[self._width :]):
            self.fail(-1, f"{len(cells)} fields, but the header has {self._width}; is a decimal comma not quoted?")
        cells += [""] * (self._width - len(cells))
        for key, place in self._places.items():
            self.columns[key].append(cells[place])
        for place in self._untitled:
            if place == 0:
                self.row_names.append(cells[0])
            elif cells[place]:
                self.fail(-1, f"column {place + 1} holds {excerpt(cells[place])}, but has no title")

    def make_empty(self, key: str, words: Collection[str]) -> None:
        if key in self.columns and words:
            self.columns[key] = ["" if cell in words else cell for cell in self.columns[key]]

    def skip(self, key: str) -> None:
        del self.columns[key]
        self.skipped.append(self.titles.pop(key))

    def without(self, keys: Sequence[str]) -> "Sheet":
        view = copy.copy(self)
        view.columns = {key: cells for key, cells in self.columns.items() if key not in keys}
        return view

    def fail(self, index: int, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: row {self.rows[index]}: {cause}")

    def fail_header(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: row {self.header_row}: {cause}")

    def optional(self, key: str) -> list[str]:
        return self.columns.get(key, [""] * len(self.rows))

    def present(self, key: str) -> list[str]:
        """A column whose empty cells have a meaning, so that a row which is cut short must not pass for one."""
        if key not in self.columns:
            self.fail_header(f"the column '{key}' is missing{nearest(key, self.titles.values())}")
        for index, width in enumerate(self.widths):
            if width <= self._places[key]:
                self.fail(index, f"it ends before the column {excerpt(self.titles[key])}; is it cut short?")
        return self.columns[key]

    def filled(self, key: str) -> list[str]:
        if "" in self.present(key):
            self.fail(self.columns[key].index(""), f"{self.titles[key]}: the cell is empty")
        return self.columns[key]

    def distinct(self, key: str) -> list[str]:
        first: dict[str, int] = {}
        for index, name in enumerate(self.filled(key)):
            if first.setdefault(name, index) != index:
                self.fail(index, f"{key} {excerpt(name)} is listed again; it is in row {self.rows[first[name]]} too")
        return self.columns[key]

    def require_none_above(self, key: str, is_value: Callable[[str], object]) -> None:
        """A line above the header is a title, unless it has a value in this column. Sorting a sheet does that."""
        place = self._places[key]
        for row, cells in self.above.items():
            if len(cells) >= min([self._width, *self.widths]) and cells[place:] and is_value(cells[place].strip()):
                raise InputError(f"{self.name}: row {row}: it stands above the header, which is row {self.header_row}")


def visible(name: str) -> str:
    """In one normal form, and without characters such as a zero-width space."""
    if name.isascii() and name.isprintable():
        return name
    normal = unicodedata.normalize("NFKC", name)
    return "".join(one for one in normal if unicodedata.category(one) not in ("Cf", "Cc") or one.isspace()).strip()


def folded(name: str) -> str:
    return visible(name).casefold()


class Directory:
    """Finds a name as it is, or else in another letter case or Unicode form if only one name fits."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self.noun, self.names = noun, names
        self.exact = {name: index for index, name in enumerate(names)}
        self._folded: dict[str, int | None] = {}
        for index, name in enumerate(names):
            key = folded(name)
            self._folded[key] = None if key in self._folded else index

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._folded.get(folded(name))

    def find_number(self, name: str) -> int | None:
        """Or a name that is a number, which pandas writes with decimals once a cell of its column is empty."""
        return self.find(name if self.knows(name) else name.removesuffix(".0"))

    def require(self, name: str, sheet: Sheet, index: int) -> int:
        found = self.find(name)
        if found is None:
            sheet.fail(index, f"there is no {self.noun} {excerpt(name)}{nearest(name, self.names)}")
        return found

    def knows(self, name: str) -> bool:
        return self.find(name) is not None
