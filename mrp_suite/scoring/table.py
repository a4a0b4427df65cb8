"""A file of results, read into columns of costs and of lower bounds."""

import shlex
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from checker import InputError
from checker.errors import excerpt
from checker.files.sources import Source, name_of
from mrp_suite.scoring.cells import read_grids
from mrp_suite.scoring.figures import Reported, is_infeasible, is_negative, is_no_result, readings, rounding
from mrp_suite.scoring.layout import ColumnFinder, TextCell, TextColumn
from mrp_suite.scoring.roles import BOUNDS, COSTS, NOTHING, Role, is_sure, role_of
from mrp_suite.wording.text import count, listing

_LISTED = 12  # titles, in one message


class ResultColumn(NamedTuple):
    title: str
    role: Role
    entries: list[Reported]

    @property
    def is_bound(self) -> bool:
        return self.role.taken_for == BOUNDS


class ResultTable:
    def __init__(self, source: Source, costs: Sequence[str] = (), bounds: Sequence[str] = ()) -> None:
        """`costs` and `bounds` name columns by title or number. With either, nothing is guessed."""
        self._name = name_of(source)
        self.warnings: list[str] = []
        self._by_title: dict[str, ResultColumn] = {}
        self._repeats: Counter[str] = Counter()
        tables = self._tables(source)
        self._stated = self._stated_roles([column for table in tables for column in table], costs, bounds)
        for table in tables:
            self._read(table)

        self.all_columns = list(self._by_title.values())
        self.columns = [column for column in self.all_columns if column.role.taken_for != NOTHING]
        if not any(column.entries for column in self.columns):
            hint = "if the costs have separators for thousands, quote them, or set the columns apart otherwise"
            raise InputError(f"{self._name}: no column of costs was found beside the names; {hint}; or give --costs")
        skipped = [column.title for column in self.all_columns if column.role.taken_for == NOTHING]
        if skipped and not self._stated:
            self.warnings.append(f"{self._name}: not taken for costs: {listing(list(map(excerpt, skipped)), _LISTED)}")

    def _fail(self, cell: TextCell, column: TextColumn, cause: str) -> NoReturn:
        raise InputError(f"{self._name}: {cell.where}: {column.label}: {excerpt(cell.text)} {cause}")

    def _tables(self, source: Source) -> list[list[TextColumn]]:
        grids = [grid for grid in read_grids(source) if any(row.has_name for row in grid.rows)]
        if not grids:
            raise InputError(f"{self._name}: no row names an official instance, such as a1_1, B-01 or x_10")
        finder = ColumnFinder(self._name)
        tables = [table for grid in grids for table in finder.tables(grid)]
        if finder.unread:
            more = f", with {count(len(finder.unread) - 1, 'more row')}" if finder.unread[1:] else ""
            self.warnings.append(
                f"{self._name}: {finder.unread[0].where}: it names no official instance; skipped{more}"
            )
        return [[column for column in table if any(cell.text for cell in column.cells)] for table in tables]

    def _stated_roles(self, columns: list[TextColumn], costs: Sequence[str], bounds: Sequence[str]) -> dict[int, str]:
        """By the identity of the column."""
        stated: dict[int, str] = {}
        for role, words in ((COSTS, costs), (BOUNDS, bounds)):
            for word in words:
                meant = [one for one in columns if word.casefold() in (one.title.casefold(), one.label.casefold())]
                meant = meant or [one for one in columns if word == str(one.number)]
                if not meant:
                    known = listing(list(dict.fromkeys(excerpt(one.label) for one in columns)), _LISTED)
                    raise InputError(f"--{role}: {self._name} has no column {excerpt(word)} of figures; it has {known}")
                if any(stated.setdefault(id(one), role) != role for one in meant):
                    raise InputError(f"--{role}: {excerpt(word)} is among --costs too")
        return stated

    def _read(self, table: list[TextColumn]) -> None:
        if self._stated:
            unnamed = Role(NOTHING, "it is not named")
            roles = [Role(said, f"--{said}") if (said := self._stated.get(id(one))) else unnamed for one in table]
        else:
            sizes = {(cell.known, size) for one in table for cell in one.cells for size in readings(cell.text).values()}
            roles = [role_of(column, sizes) for column in table]
        mark = _decimal_mark([one for one, role in zip(table, roles, strict=True) if role.taken_for != NOTHING])
        for column, role in zip(table, roles, strict=True):
            entries = {} if role.taken_for == NOTHING else self._entries(column, _decimal_mark([column]) or mark)
            self._require_no_guess(column, role, entries)
            self._add(ResultColumn(column.label, role, list(entries.values())))

    def _entries(self, column: TextColumn, mark: str | None) -> dict[TextCell, Reported]:
        cells = [cell for cell in column.cells if not is_no_result(cell.text) and not is_infeasible(cell.text)]
        if infeasible := [cell.known.name for cell in column.cells if is_infeasible(cell.text)]:
            cause = f"its hard score is not 0 on {', '.join(infeasible)}, so that result is infeasible and left out"
            self.warnings.append(f"{self._name}: {column.label}: {cause}")
        is_negated = bool(cells) and all(is_negative(cell.text) for cell in cells)
        if is_negated:
            self.warnings.append(f"{self._name}: {column.label}: its figures are negative; their sign is dropped")
        entries = {}
        for cell in cells:
            found = readings(cell.text) if is_negative(cell.text) == is_negated else {}
            values = {found[mark]} if mark in found else set(found.values())
            if len(values) > 1:  # of 42.674 and 42,674, only one may be a cost of this instance
                values = {value for value in values if value >= cell.known.certified_bound} or values
            if len(values) > 1:
                self._fail(cell, column, "is ambiguous; write it without separators for thousands")
            if not values:
                self._fail(cell, column, "is not a cost; put - for no result, or name the columns to read with --costs")
            (value,) = values
            entries[cell] = Reported(cell.known, value, rounding(cell.text, value))
        return entries

    def _require_no_guess(self, column: TextColumn, role: Role, entries: dict[TextCell, Reported]) -> None:
        """Ask, where a figure would be called impossible and the column might mean something else."""
        is_bound = role.taken_for == BOUNDS
        for cell in (cell for cell, one in entries.items() if not (one.may_be_bound if is_bound else one.may_be_cost)):
            finding = f"would be impossible as a {'lower bound' if is_bound else 'cost'}"
            if cell.may_be_shifted:
                self._fail(
                    cell, column, f"{finding}, but its row is shorter than others; put - for each missing figure"
                )
            if not self._stated and not is_sure(column, role, list(entries.values())):
                word = shlex.quote(column.label)
                advice = f"name all columns that are to be read, as in --costs {word} or --bounds {word}"
                self._fail(cell, column, f"{finding}, but it is unclear what this column holds; {advice}")

    def _add(self, column: ResultColumn) -> None:
        """It continues an earlier column of the same title and meaning, unless they share an instance."""
        earlier = self._by_title.setdefault(column.title, column)
        if earlier is column:
            return
        is_new = {one.known for one in earlier.entries}.isdisjoint(one.known for one in column.entries)
        if is_new and earlier.role.taken_for == column.role.taken_for:
            earlier.entries.extend(column.entries)
        else:
            self._repeats[column.title] += 1
            self._add(column._replace(title=f"{column.title} ({self._repeats[column.title] + 1})"))


def _decimal_mark(columns: list[TextColumn]) -> str | None:
    """The one that these columns' numbers show, if they agree."""
    found = [readings(cell.text) for column in columns for cell in column.cells]
    shown = {mark for one in found if len(one) == 1 for mark in one}
    return shown.pop() if len(shown) == 1 else None
