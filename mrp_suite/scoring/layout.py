"""Finding the columns in a file of results, whose tables may lie below or beside each other, or be transposed."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, NoReturn

from checker import InputError
from checker.errors import excerpt
from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.cells import Grid, TextRow
from mrp_suite.scoring.figures import is_no_result, readings
from mrp_suite.scoring.names import looks_like_a_name, official_named
from mrp_suite.scoring.pasted import splits

_TOTALS = re.compile(r"total|sum|mean|average|avg|score|gesamt|somme", re.IGNORECASE)
_SUM = re.compile(r"total|sum", re.IGNORECASE)
_SET_TITLE = re.compile(r"(?:set|group|dataset|instances) [abx][12]?", re.IGNORECASE)


class TextCell(NamedTuple):
    known: Official
    text: str
    where: str
    may_be_shifted: bool  # its row has fewer fields than another


class TextColumn(NamedTuple):
    title: str  # as it is written
    label: str  # no other column of its table has this
    number: int  # from 1
    cells: list[TextCell]
    is_title_in_doubt: bool  # a caption, a group's title or an unread row may give it another meaning
    counts_rows: bool


class _Section(NamedTuple):
    """The rows under one header."""

    header: TextRow
    rows: list[TextRow]
    others: list[TextRow]  # above it and within it, that name no instance


class ColumnFinder:
    def __init__(self, name: str) -> None:
        self._name = name
        self.unread: list[TextRow] = []  # that have figures, but no official instance

    def tables(self, grid: Grid) -> Iterator[list[TextColumn]]:
        named = [row for row in grid.rows if row.has_name]
        is_transposed = not any(map(_has_figures, named))
        for section in self._transposed(grid.rows) if is_transposed else _sections(grid.rows):
            if grid.is_split_at_spaces:
                section = section._replace(rows=[self._rejoined(row, section.header) for row in section.rows])
            yield from self._side_by_side(section)

    def _fail(self, row: TextRow, cause: str) -> NoReturn:
        raise InputError(f"{self._name}: {row.where}: {cause}")

    def _transposed(self, rows: list[TextRow]) -> Iterator[_Section]:
        """Each row of names begins a table, whose titles are in its first column."""
        starts = [index for index, row in enumerate(rows) if row.has_name]
        for start, end in pairwise([*starts, len(rows)]):
            names = rows[start]
            body = [row for row in rows[start + 1 : end] if _has_figures(row) and not _SUM.fullmatch(row.cell(0))]
            if body and official_named(names.cell(0)) and not readings(body[0].cell(0)):  # as R and pandas print it
                names = names._replace(cells=["", *names.cells])
            places = [place for place, cell in enumerate(names.cells) if official_named(cell)]
            if len({official_named(names.cells[place]) for place in places}) < len(places):
                self._fail(names, "an instance is listed twice; give each one column")
            for row in body:
                if len(row.cells) <= places[-1] or row.width > len(names.cells):
                    self._fail(row, f"{len(row.cells)} fields, but the header has {len(names.cells)}")
            labels = [" ".join(filter(None, row.cells[: places[0]])) for row in body]
            turned = [
                TextRow(f"{names.where}, column {place + 1}", [row.cells[place] for row in (names, *body)])
                for place in places
            ]
            yield _Section(TextRow(names.where, ["", *labels]), turned, rows[max(0, start - 1) : start])

    def _rejoined(self, row: TextRow, header: TextRow) -> TextRow:
        """With the numbers put together again that were split at their thousands."""
        known = official_named(row.cell(0))
        above = header.cells[1:] if any(map(titles.NAMES.search, header.cells[:1])) else header.cells
        if not (known and above) or len(row.cells) <= len(above) + 1:
            return row
        ways = splits(known, row.cells[1:], above)
        if len(ways) != 1:
            finding = "in more than one way" if ways else "in no way"
            cause = f"{len(row.cells)} fields, but the header has {len(header.cells)}, and they join {finding}"
            self._fail(row, f"{cause} into costs of the right size; set the columns apart by commas or tabs")
        return row._replace(cells=[row.cells[0], *ways[0]])

    def _side_by_side(self, section: _Section) -> Iterator[list[TextColumn]]:
        """Each column of names begins a table. A single one may stand anywhere in its table."""
        by_row = [_places_of_names(row) for row in section.rows]
        places = sorted({place for own in by_row for place in own})
        if max(map(len, by_row)) < len(places):
            row = next(row for row, own in zip(section.rows, by_row, strict=True) if own != by_row[0])
            self._fail(row, "its instance is in another column than the others")
        widest = max(section.rows, key=lambda row: row.width)
        width = widest.width
        if len(places) > 1 and any(end - place == 1 for place, end in pairwise([*places, width])):
            self._fail(widest, "it names several instances; put each one's figures to the right of its name")
        fields = max(len(row.cells) for row in section.rows)
        header = self._titles(section, widest)
        is_in_doubt = self._casts_doubt(section, places[0])
        for place, (first, end) in zip(places, pairwise([0, *places[1:], width]), strict=True):
            rows = self._by_instance(section.rows, place)
            times = Counter(header[first:end])
            columns = []
            for at in (at for at in range(first, end) if at != place):
                title = header[at] if header else ""
                label = f"{title} (column {at + 1})" if title and times[title] > 1 else title or f"column {at + 1}"
                cells = [
                    TextCell(known, row.cell(at), row.where, len(row.cells) < fields) for known, row in rows.items()
                ]
                counts_rows = at < place and _counts_rows(cells)
                columns.append(TextColumn(title, label, at + 1, cells, is_in_doubt, counts_rows))
            yield columns

    def _titles(self, section: _Section, widest: TextRow) -> list[str]:
        header = section.header.cells
        if len(header) == widest.width - 1 and not any(map(titles.NAMES.search, header)):  # as R and pandas print it
            return ["", *header]
        if 0 < len(header) < widest.width:
            hint = "are the separators for thousands not quoted?"
            self._fail(widest, f"{widest.width} fields, but the header has {len(header)}; {hint}")
        is_caption = section.header.width > max(len(row.cells) for row in section.rows)  # or has titles of two words
        return [] if is_caption else header

    def _casts_doubt(self, section: _Section, place: int) -> bool:
        """Whether a row that is neither the header nor an instance's may change what the titles mean."""
        casts_doubt = False
        for row in section.others:
            text = " ".join(row.cells)
            if _has_figures(row) and looks_like_a_name(row.cell(place)):
                self._fail(row, f"{excerpt(row.cell(place))} is no official instance")
            if _has_figures(row) and sum(map(bool, row.cells)) > 1 and not _TOTALS.search(text):
                self.unread.append(row)
                casts_doubt = True
            casts_doubt |= bool(titles.BOUNDS.search(text) or titles.OTHER_FIGURES.search(text))
        return casts_doubt

    def _by_instance(self, rows: list[TextRow], place: int) -> dict[Official, TextRow]:
        found: dict[Official, TextRow] = {}
        for row in rows:
            if known := official_named(row.cell(place)):
                if found.setdefault(known, row) is not row:
                    self._fail(row, f"{known.name} is listed again; it is on {found[known].where} too")
            elif looks_like_a_name(row.cell(place)):
                self._fail(row, f"{excerpt(row.cell(place))} is no official instance")
        return found


def _sections(rows: list[TextRow]) -> list[_Section]:
    sections: list[_Section] = []
    waiting: list[TextRow] = []  # since the last instance's row
    for row in rows:
        if not row.has_name:
            waiting.append(row)
            continue
        if sections:
            headers = [one for one in waiting if _is_another_header(one, row)]
        else:
            headers = [one for one in waiting if any(one.cells[1:]) and not _is_set_title(one)]
            headers = [one for one in headers if not (_has_figures(one) and looks_like_a_name(one.cell(0)))]
        if headers or not sections:
            sections.append(_Section(headers[-1] if headers else TextRow(row.where, []), [], []))
        sections[-1].rows.append(row)
        sections[-1].others.extend(one for one in waiting if one is not sections[-1].header)
        waiting = []
    sections[-1].others.extend(filter(_has_figures, waiting))
    return sections


def _is_another_header(row: TextRow, below: TextRow) -> bool:
    filled = [cell for cell in row.cells if not is_no_result(cell)]
    if len(filled) < 2 or _is_set_title(row):
        return False
    has_title_of_names = bool(titles.NAMES.search(filled[0])) and not re.search("[0-9]", filled[0])
    return has_title_of_names or (not _has_figures(row) and row.width >= below.width - 1)


def _is_set_title(row: TextRow) -> bool:
    return bool(_SET_TITLE.fullmatch(" ".join(row.cells).strip()))


def _has_figures(row: TextRow) -> bool:
    return any(map(readings, row.cells))


def _places_of_names(row: TextRow) -> list[int]:
    """An instance that is named again in its row, as by its file, counts once."""
    first: dict[Official, int] = {}
    for place, cell in enumerate(row.cells):
        if known := official_named(cell):
            first.setdefault(known, place)
    return list(first.values())


def _counts_rows(cells: list[TextCell]) -> bool:
    return any(all(cell.text == str(number) for number, cell in enumerate(cells, first)) for first in (0, 1))
