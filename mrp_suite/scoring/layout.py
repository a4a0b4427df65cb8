"""Each cell of a file of results gets its instance and its column, or else its row is listed as unread."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile, zip_longest
from typing import NamedTuple, NoReturn

from checker import InputError
from checker.errors import excerpt
from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.cells import Grid, TextRow
from mrp_suite.scoring.figures import NO_RESULT, readings
from mrp_suite.scoring.names import LIKE_A_NAME, mentioned, official_named
from mrp_suite.scoring.pasted import splits

HEADER, SUM, TEXT, NAMELESS = "a header", "a sum", "text", "a row of no official instance"  # what an unread row is
_NO_ROW = TextRow("", [])


class TextCell(NamedTuple):
    known: Official
    text: str
    where: str
    title: str  # of its column, as it is written
    number: int  # of its column, from 1
    row: str  # its seed or method
    may_be_shifted: bool  # its row has fewer fields than the header


class Arrangement:
    """Tables may lie below or beside each other, or be transposed."""

    def __init__(self, name: str, grids: list[Grid]) -> None:
        self._name = name
        self.columns: dict[str, list[TextCell]] = defaultdict(list)  # by a label that no other column has
        self.unread: list[tuple[TextRow, str]] = []
        self._tables: dict[tuple[str, Official], dict[str, int]] = defaultdict(dict)  # their numbers, by header
        for grid in grids:
            is_transposed = not any(row.has_figures for row in grid.rows if row.has_name)
            for rows in self._transposed(grid.rows) if is_transposed else [grid.rows]:
                self._read(rows, "" if is_transposed else grid.spacing)

    def _fail(self, row: TextRow, cause: str) -> NoReturn:
        raise InputError(f"{self._name}: {row.where}: {cause}")

    def _transposed(self, rows: list[TextRow]) -> Iterator[list[TextRow]]:
        """Each row of names begins a table, whose titles are in its first columns."""
        for start, end in pairwise([0, *(index for index, row in enumerate(rows) if row.has_name), len(rows)]):
            is_table = end > start + 1 and rows[start].has_name and any(rows[start].cells[1:])
            block = [row for row in rows[start:end] if is_table and any(row.cells[1:])]
            self.unread += [(row, TEXT) for row in rows[start:end] if not (is_table and any(row.cells[1:]))]
            lines = [["sum" if row.cells[0].casefold() == "total" else row.cells[0], *row.cells[1:]] for row in block]
            if lines[1:] and official_named(lines[0][0]) and not readings(lines[1][0]):  # as R and pandas print it
                lines[0].insert(0, "")
            for row in (row for row in block[1:] if row.has_figures and len(row.cells) != len(lines[0])):
                self._fail(row, f"{len(row.cells)} fields, but the header has {len(lines[0])}")
            columns = enumerate(zip_longest(*lines, fillvalue=""), 1)
            yield [TextRow(f"{block[0].where}, column {number}", list(cells)) for number, cells in columns]

    def _read(self, rows: list[TextRow], spacing: str) -> None:
        header = above = _NO_ROW  # `above` is the last row with a name under this header
        places: list[int] = []  # of those names
        times = Counter(cell for row in rows for cell in set(row.cells))
        for row in rows:
            first = min(places, default=0)
            label = row.cell(first + 1)  # a row with a method or a seed, and no name, is of the instance above it
            is_method = not readings(label) and (times[label] > 1 or not titles.TOTALS.search(label))
            has_label = label and (is_method or titles.SEEDS.fullmatch(header.cell(first + 1)))
            if has_label and row.has_figures and not row.cell(first):
                row = row._replace(cells=[*row.cells[:first], above.cell(first), *row.cells[first + 1 :]])
            if row.has_name:
                places = self._add(row, header, places, spacing)
                above = row
            elif (kind := self._kind_of(row, header, above, first)) == HEADER:
                header = self._joined(_NO_ROW if places else header, row)
                above, places = _NO_ROW, []
            else:
                self.unread.append((row, kind))

    def _joined(self, upper: TextRow, lower: TextRow) -> TextRow:
        """Two rows are one header if the upper has merged cells or titles the names, or if they fill in each other."""
        self.unread.append((lower, HEADER))
        pairs = list(zip_longest(upper.cells, (cell.strip("-") for cell in lower.cells), fillvalue=""))
        is_above = titles.NAMES.search(upper.cell(0)) and not pairs[0][1]
        if is_above or any(left == right != "" for left, right in pairwise(upper.cells)) or not any(map(all, pairs)):
            return lower._replace(cells=[" ".join(dict.fromkeys(pair)).strip() for pair in pairs])
        self.unread.append((upper, TEXT))
        return lower

    def _kind_of(self, row: TextRow, header: TextRow, above: TextRow, first: int) -> str:
        """Of a row that names no instance."""
        filled = [cell for cell in dict.fromkeys(row.cells) if not NO_RESULT.fullmatch(cell)]
        if row.has_figures and filled[1:] and (LIKE_A_NAME.fullmatch(row.cell(first)) or mentioned(row.cell(first))):
            self._fail(row, f"{excerpt(row.cell(first))} is no official instance; write its name alone")
        is_set = re.fullmatch(r"(set|group|dataset|instances) [abx][12]?", " ".join(filled), re.IGNORECASE)
        if is_set or not filled or (filled == row.cells[:1] and not row.has_figures):
            return TEXT
        has_title_of_names = titles.NAMES.search(filled[0]) and not re.search("[0-9]", filled[0])
        is_first = not above.cells and not (row.cell(0) and titles.NAMES.search(header.cell(0)))
        if is_first or has_title_of_names or (not row.has_figures and row.width >= above.width - 1):
            return HEADER
        return SUM if titles.TOTALS.search(" ".join(row.cells[: first + 1])) else NAMELESS

    def _add(self, row: TextRow, header: TextRow, places: list[int], spacing: str) -> list[int]:
        """Each name begins a table, but a single one may stand anywhere in its own. The result has their places."""
        cells = self._aligned(row, header.cells, spacing)
        names = [official_named(cell) for cell in cells]
        own = [names.index(known) for known in dict.fromkeys(filter(None, names))]  # one may be named twice
        if places and not (set(own) <= set(places) or set(own) >= set(places)):
            self._fail(row, "its instance is in another column than the others")
        if any(after - before == 1 for before, after in pairwise(own)):
            self._fail(row, "it names several instances; put each one's figures to the right of its name")
        places = sorted({*places, *own})
        is_unnamed = len(header.cells) == row.width - 1 and not any(map(titles.NAMES.search, header.cells))
        heads = [""] * is_unnamed + header.cells  # R and pandas print no title above the names
        if header.cells and any(cells[len(heads) :]):
            self._fail(row, f"{row.width} fields, but the header has {len(heads)}; are the thousands' commas quoted?")
        is_short = len(cells) < len(heads)
        heads += [""] * len(cells)
        for place, (first, end) in zip(places, pairwise([0, *places[1:], len(cells)]), strict=True):
            if place in own and (known := names[place]):
                blank = TextCell(known, "", row.where, "", 0, "", is_short)
                others = [at for at in range(first, min(end, len(cells))) if not names[at]]
                self._file([blank._replace(text=cells[at], title=heads[at], number=at + 1) for at in others], header)
            else:
                self.unread.append((TextRow(row.where, cells[first:end]), NAMELESS))
        return places

    def _file(self, cells: list[TextCell], header: TextRow) -> None:
        """Put the cells of one instance's row in their columns. A row that is called LB or time has its own."""
        leading = list(takewhile(lambda cell: not readings(cell.text) or titles.SEEDS.fullmatch(cell.title), cells))
        row = " ".join(f"{one.title} {one.text}" if readings(one.text) else one.text for one in leading).strip()
        words = " ".join(one.text for one in leading if not readings(one.text))
        meaning = words if titles.is_no_cost(words) else ""
        times = Counter(cell.title for cell in cells)
        for place, cell in enumerate(cells):
            title = f"{cell.title} {meaning}".strip() if place >= len(leading) else cell.title
            position = f"column {cell.number}"
            label = f"{title} ({position})" if times[cell.title] > 1 and title else title or position
            tables = self._tables[label, cell.known]  # under a second header, an instance begins another column
            table = tables.setdefault(header.where, len(tables) + 1)
            self.columns[label if table == 1 else f"{label} ({table})"].append(cell._replace(title=title, row=row))

    def _aligned(self, row: TextRow, header: list[str], spacing: str) -> list[str]:
        """Where only spaces set them apart, a cell may be missing, or a number be split at its thousands."""
        above = header[1:] if any(map(titles.NAMES.search, header[:1])) else header
        if spacing and len(row.cells) <= len(above):
            self._fail(row, "it is shorter than the header; put - for each missing figure")
        if not (spacing and above and (known := official_named(row.cell(0))) and len(row.cells) > len(above) + 1):
            return row.cells
        ways = splits(known, row.cells[1:], above)
        if len(ways) != 1:
            finding = "in more than one way" if ways else "in no way"
            cause = f"{len(row.cells)} fields, but the header has {len(header)}, and they join {finding}"
            self._fail(row, f"{cause} into costs of the right size; set the columns apart by commas or tabs")
        return [row.cells[0], *ways[0]]
