"""The cells of a table of results: CSV, Markdown, LaTeX, a workbook, or columns that are only set apart by spaces."""

import csv
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from checker.files.sources import Source, read_all
from mrp_suite.scoring.names import official_named
from mrp_suite.scoring.workbooks import is_workbook, read_sheets

_MAX_BYTES = 2**20
_SEPARATORS = "&\t;|,"
_SPACINGS = (r" {2,}", r" +")
_LATEX_RULE = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|(?:cline|begin|end)(?:\{[^}]*\})+)|\\\\.*|\\tabularnewline"
)
_MARKUP = re.compile(r"\\(?:text[a-z]+|math[a-z]+|emph|underline|bf|num)\b|[{}$*`\u2020\u2021]|\\(?=[_%])")
_THIN_SPACE = re.compile(r"\\[, ]|[\u2009~]")
_RULE = re.compile(r"[-=:+\s]*")


class TextRow(NamedTuple):
    where: str  # such as "line 3"
    cells: list[str]

    def cell(self, place: int) -> str:
        """Empty where the row ends before it."""
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def width(self) -> int:
        """Without the empty cells at its end."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)

    @property
    def has_name(self) -> bool:
        return any(map(official_named, self.cells))


class Grid(NamedTuple):
    """The rows of a text or of a workbook's sheet that hold anything."""

    rows: list[TextRow]
    is_split_at_spaces: bool = False  # at single ones, which may also set thousands apart


def read_grids(source: Source) -> list[Grid]:
    if not is_workbook(source):
        return [_grid_of(read_all(source, _MAX_BYTES, "a table of results"))]
    return [Grid(_tidied(rows)) for rows in read_sheets(source)]


def _grid_of(raw: bytes) -> Grid:
    """Split in the way that gives the most rows an instance's name and more."""
    try:
        text = raw.decode()
    except UnicodeError:
        text = raw.decode("cp1252", "replace")
    lines = re.split(r"\r\n?|\n", _LATEX_RULE.sub("", text).rstrip("\x1a"))
    candidates = [_split_at(separator, lines) for separator in _SEPARATORS]
    candidates += [[(n, re.split(gap, line.strip())) for n, line in enumerate(lines, 1)] for gap in _SPACINGS]
    tables = [_tidied((f"line {n}", cells) for n, cells in rows) for rows in candidates]
    rows = max(tables, key=_named_rows)
    return Grid(rows, is_split_at_spaces=rows is tables[-1])


def _tidied(rows: Iterable[tuple[str, list[str]]]) -> list[TextRow]:
    plain = (TextRow(where, list(map(_plain, cells))) for where, cells in rows)
    return [row for row in plain if not _RULE.fullmatch("".join(row.cells))]


def _split_at(separator: str, lines: list[str]) -> list[tuple[int, list[str]]]:
    if separator == "|" and all(line.lstrip().startswith("|") for line in lines if "|" in line):  # as in Markdown
        lines = [line.lstrip().removeprefix("|") for line in lines]
    with suppress(csv.Error):
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
        return [(reader.line_num, cells) for cells in reader]
    return []


def _plain(cell: str) -> str:
    return " ".join(_THIN_SPACE.sub(" ", _MARKUP.sub("", cell)).split())


def _named_rows(rows: list[TextRow]) -> int:
    return sum(len(row.cells) > 1 and row.has_name for row in rows)
