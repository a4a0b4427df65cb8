"""The cells of a file of results: CSV, Markdown, LaTeX, a workbook, or columns that are only set apart by spaces."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from checker import InputError
from checker.files.sources import Source, name_of, read_all, text_of
from mrp_suite.scoring.figures import readings
from mrp_suite.scoring.markup import latex_tables, markdown_tables
from mrp_suite.scoring.names import mentioned, official_named
from mrp_suite.scoring.workbooks import is_workbook, read_sheets

_MAX_BYTES = 2**20
_SEPARATORS = "&\t;|,"
_SPACINGS = (r"\s{2,}", r" +")
_SUPERSCRIPT = re.compile("[\u2070-\u207f\u00b9\u00b2\u00b3]+")
_POWER_OF_TEN = re.compile(r"(?<=[0-9]) ?[x\u00d7\u00b7*] ?10\^\+?(?=[0-9])")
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

    @property
    def has_figures(self) -> bool:
        return any(map(readings, self.cells))


class Grid(NamedTuple):
    """The rows of a table or of a workbook's sheet that hold anything."""

    rows: list[TextRow]
    spacing: str = ""  # that sets its columns apart, if no sign does


def read_grids(source: Source) -> list[Grid]:
    if is_workbook(source):
        return list(map(_grid, read_sheets(source)))
    name = name_of(source)
    text = text_of(read_all(source, _MAX_BYTES, "a table of results"), name)
    lines = re.split(r"\r\n?|\n", text.rstrip("\x1a"))
    tables = latex_tables("\n".join(lines), name) or markdown_tables(lines, name)
    return list(map(_grid, tables)) or [_delimited(lines, name)]


def _delimited(lines: list[str], name: str) -> Grid:
    """Split in the way that gives the most rows an instance's name and more, and runs the fewest figures together."""

    def merit(grid: Grid) -> tuple[int, int]:
        named = [row for row in grid.rows if len(row.cells) > 1 and row.has_name]
        joined = [cell for row in named for cell in row.cells if re.search("[0-9] [0-9]", cell) and not readings(cell)]
        return len(named), -len(joined) if grid.spacing else 0

    numbered = [(f"line {number}", line) for number, line in enumerate(lines, 1)]
    grids = [_grid((where, line.replace('"', "").split(sign)) for where, line in numbered) for sign in _SEPARATORS]
    grids += [_grid(((where, re.split(gap, line.strip())) for where, line in numbered), gap) for gap in _SPACINGS]
    best = max(grids, key=merit)
    return best if best.spacing else _grid(_records(lines, _SEPARATORS[grids.index(best)], name))


def _records(lines: list[str], separator: str, name: str) -> Iterable[tuple[str, list[str]]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            if any(mentioned(cell.partition("\n")[2]) for cell in cells):
                raise csv.Error("it takes in further rows")
            yield f"line {first}", cells
            first = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}: line {first}: a quote opens here, and is not closed in this row: {error}") from None


def _grid(rows: Iterable[tuple[str, list[str]]], spacing: str = "") -> Grid:
    plain = (TextRow(where, list(map(_plain, cells))) for where, cells in rows)
    return Grid([row for row in plain if not _RULE.fullmatch("".join(row.cells))], spacing)


def _plain(cell: str) -> str:
    """With ^ before what is raised, and a power of ten as an exponent."""
    cell = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", cell))
    return _POWER_OF_TEN.sub("e", " ".join(re.sub(r"[$`]|\*\*", "", cell).split()))
