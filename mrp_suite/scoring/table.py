"""A table of results: a column of instance names, and one or more of costs."""

import re
from fractions import Fraction
from typing import NamedTuple, NoReturn

from checker import InputError
from checker.clusters.read.amounts import readings_of
from checker.clusters.read.suffixes import split_suffix
from checker.errors import excerpt
from checker.files.sources import Source, name_of
from checker.official import Official
from mrp_suite.scoring.cells import TextRow, read_rows
from mrp_suite.scoring.names import looks_like_a_name, official_named

_NO_RESULT = re.compile(r"[-\u2013\u2014?/]*|n/?\.?a\.?|#n/a|nan|null|none", re.IGNORECASE)
_OTHER_FIGURE = re.compile(
    r"%|\(s\)|(?<![a-z])(?:time|seconds|secs?|gap|scores?|dev|deviation|std|stdev|sd|seeds?|runs|iterations|rank"
    r"|processes|machines|services|resources|diff|difference)(?![a-z])",
    re.IGNORECASE,
)
_BOUND = re.compile(r"(?<!upper )(?<![a-z])(?:bounds?|lb)(?![a-z])", re.IGNORECASE)
_OF_NAMES = re.compile(r"inst|name|data", re.IGNORECASE)
_TOTALS = re.compile(r"total|sum|mean|average|avg|score|gesamt|somme", re.IGNORECASE)
_FAR_BELOW = 1_000  # a column that is so many times below the certified bounds throughout holds no costs


class Reported(NamedTuple):
    known: Official
    value: Fraction
    rounding: Fraction  # by which a number such as 3.34E+09 may be off


class ResultColumn(NamedTuple):
    title: str
    is_bound: bool  # it holds lower bounds, and not costs
    entries: list[Reported]


class ResultTable:
    def __init__(self, source: Source) -> None:
        self._name, rows = name_of(source), read_rows(source)
        self.warnings: list[str] = []
        named = [row for row in rows if any(map(official_named, row.cells))]
        if not named:
            raise InputError(f"{self._name}: no row names an official instance, such as a1_1, B-01 or x_10")
        self._place = next(place for place, cell in enumerate(named[0].cells) if official_named(cell))
        first = rows.index(named[0])
        self._rows = self._by_instance(rows[first:], rows[:first])
        titles = self._titles(rows[:first])
        places = [place for place in titles if not _OTHER_FIGURE.search(titles[place]) and self._has_costs(place)]
        self._mark = self._decimal_mark(places)
        columns = [self._column(titles[place], place) for place in places]
        self.columns = [column for column in columns if not _is_far_below(column)]
        kept = {column.title for column in self.columns}
        if not kept:
            hint = "if the costs have separators for thousands, quote them, or set the columns apart otherwise"
            self._fail(named[0], f"no column of costs was found beside the names; {hint}")
        if skipped := [title for place, title in titles.items() if title not in kept and any(self._cells(place))]:
            self.warnings.append(f"{self._name}: not taken for costs: {', '.join(map(excerpt, skipped))}")

    def _fail(self, row: TextRow, cause: str) -> NoReturn:
        raise InputError(f"{self._name}: line {row.line}: {cause}")

    def _by_instance(self, body: list[TextRow], above: list[TextRow]) -> dict[Official, TextRow]:
        found: dict[Official, TextRow] = {}
        for row in [*above, *body]:
            label = row.cell(self._place)
            if len(set(filter(None, map(official_named, row.cells)))) > 1:
                self._fail(row, "it names several instances; give each a row of its own")
            if known := official_named(label):
                if found.setdefault(known, row) is not row:
                    self._fail(row, f"{known.name} is listed again; it is on line {found[known].line} too")
            elif any(map(official_named, row.cells)):
                self._fail(row, "its instance is in another column than the others")
            elif any(map(_readings, row.cells)):
                if looks_like_a_name(label):
                    self._fail(row, f"{excerpt(label)} is no official instance")
                if row in body and not _TOTALS.search(" ".join(row.cells)):
                    self.warnings.append(f"{self._name}: line {row.line}: it names no official instance; skipped")
        return found

    def _titles(self, above: list[TextRow]) -> dict[int, str]:
        """Of the columns beside the names, by their place."""
        widest = max(self._rows.values(), key=lambda row: _width(row.cells))
        width = _width(widest.cells)
        header = next((row.cells for row in reversed(above) if any(row.cells[1:])), [])
        if len(header) == width - 1 and not any(map(_OF_NAMES.search, header)):  # as R and pandas print it
            header = ["", *header]
        if 0 < len(header) < width:
            hint = "are the separators for thousands not quoted?"
            self._fail(widest, f"{width} fields, but the header has {len(header)}; {hint}")
        lengths = {len(row.cells) for row in self._rows.values()}
        if len(lengths) == 1 and _width(header) > max(lengths):
            header = []  # a title, or names with spaces in them
        titles: dict[int, str] = {}
        for place in [place for place in range(width) if place != self._place]:
            title = (header[place] if header else "") or f"column {place + 1}"
            titles[place] = f"{title} (column {place + 1})" if header.count(title) > 1 else title
        return titles

    def _cells(self, place: int) -> list[str]:
        return [row.cell(place) for row in self._rows.values()]

    def _has_costs(self, place: int) -> bool:
        """Whether it has numbers, and they do not just count the rows."""
        cells = self._cells(place)
        counts_rows = any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
        is_index = counts_rows and place < self._place
        return not is_index and any(re.match(r"\+?[0-9]", cell) for cell in cells)

    def _decimal_mark(self, places: list[int]) -> str | None:
        """The one that these columns' numbers show, if they agree."""
        readings = [_readings(cell) for place in places for cell in self._cells(place)]
        shown = {mark for found in readings if len(found) == 1 for mark in found}
        return shown.pop() if len(shown) == 1 else None

    def _column(self, title: str, place: int) -> ResultColumn:
        mark, entries = self._decimal_mark([place]) or self._mark, []
        for (known, row), cell in zip(self._rows.items(), self._cells(place), strict=True):
            if _NO_RESULT.fullmatch(cell):
                continue
            readings = _readings(cell)
            values = {readings[mark]} if mark in readings else set(readings.values())
            if len(values) > 1:  # of 42.674 and 42,674, only one may be a cost of this instance
                values = {value for value in values if value >= known.certified_bound} or values
            if len(values) != 1:
                cause = "is ambiguous; write it without separators for thousands" if values else "is not a cost"
                self._fail(row, f"{title}: {excerpt(cell)} {cause}")
            entries.append(Reported(known, values.pop(), _rounding(cell)))
        return ResultColumn(title, bool(_BOUND.search(title)), entries)


def _width(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _readings(cell: str) -> dict[str, Fraction]:
    return {} if split_suffix(cell)[1] else readings_of(cell)


def _rounding(cell: str) -> Fraction:
    if not (match := re.fullmatch(r"\+?[0-9]+[.,]?([0-9]*)[eE]([+-]?[0-9]+)", cell)):
        return Fraction(0)
    return Fraction(10) ** (int(match[2]) - len(match[1])) / 2


def _is_far_below(column: ResultColumn) -> bool:
    telling = [one for one in column.entries if one.known.certified_bound > _FAR_BELOW**2]
    is_below = all(one.value * _FAR_BELOW < one.known.certified_bound for one in telling)
    return bool(telling) and is_below and not column.is_bound
