"""The cells of a table of results: CSV, Markdown, LaTeX, or columns that are only set apart by spaces."""

import csv
import re
from contextlib import suppress
from typing import NamedTuple

from checker.files.sources import Source, read_all
from mrp_suite.scoring.names import official_named

_MAX_BYTES = 2**20
_SEPARATORS = "&\t;|,"
_SPACINGS = (r" {2,}", r" +")
_LATEX_RULE = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|(?:cline|begin|end)(?:\{[^}]*\})+)|\\\\.*")
_MARKUP = re.compile(r"\\(?:text[a-z]+|math[a-z]+|emph|underline|bf|num)\b|[{}$*`\u2020\u2021]|\\(?=[_%])")
_THIN_SPACE = re.compile(r"\\[, ]|[\u2009~]")
_RULE = re.compile(r"[-=:+\s]*")


class TextRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        """Empty where the row ends before it."""
        return self.cells[place] if place < len(self.cells) else ""


def read_rows(source: Source) -> list[TextRow]:
    """The rows that hold anything, split in the way that gives the most of them an instance's name and more."""
    raw = read_all(source, _MAX_BYTES, "a table of results")
    try:
        text = raw.decode()
    except UnicodeError:
        text = raw.decode("cp1252", "replace")
    lines = re.split(r"\r\n?|\n", _LATEX_RULE.sub("", text).rstrip("\x1a"))
    candidates = [_split_at(separator, lines) for separator in _SEPARATORS]
    candidates += [[(n, re.split(gap, line.strip())) for n, line in enumerate(lines, 1)] for gap in _SPACINGS]
    tables = [[TextRow(n, list(map(_plain, cells))) for n, cells in rows] for rows in candidates]
    return [row for row in max(tables, key=_named_rows) if not _RULE.fullmatch("".join(row.cells))]


def _split_at(separator: str, lines: list[str]) -> list[tuple[int, list[str]]]:
    with suppress(csv.Error):
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
        return [(reader.line_num, cells) for cells in reader]
    return []


def _plain(cell: str) -> str:
    return " ".join(_THIN_SPACE.sub(" ", _MARKUP.sub("", cell)).split())


def _named_rows(rows: list[TextRow]) -> int:
    return sum(len(row.cells) > 1 and any(map(official_named, row.cells)) for row in rows)
