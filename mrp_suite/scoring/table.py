"""A file of results, read into columns of costs and of lower bounds. Every other large figure is accounted for."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn

from checker import InputError
from checker.clusters.read.amounts import as_decimal
from checker.errors import excerpt
from checker.files.sources import Source, name_of
from checker.official import OFFICIAL, Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.cells import read_grids
from mrp_suite.scoring.figures import NO_RESULT, Reported, numbers_in, part, readings, rounding
from mrp_suite.scoring.layout import HEADER, NAMELESS, Arrangement, TextCell
from mrp_suite.scoring.names import mentioned
from mrp_suite.scoring.roles import BOUNDS, LARGE_BOUND, NOTHING, Role, is_sure, role_of
from mrp_suite.wording.text import listing

_QUESTION = "it is unclear what this column holds; name all that are to be read, as in --costs {0} or --bounds {0}"
_LEAST_SHOWN = 10**4  # of the figures that are not scored
_LARGE = [known for known in OFFICIAL if known.certified_bound > LARGE_BOUND]


class ResultColumn(NamedTuple):
    title: str
    role: Role
    entries: list[Reported]


class ResultTable:
    def __init__(self, source: Source, costs: Sequence[str] = (), bounds: Sequence[str] = ()) -> None:
        """`costs` and `bounds` name columns by title or number. With either, nothing is guessed."""
        self._name = name_of(source)
        layout = Arrangement(self._name, read_grids(source))
        found = {label: cells for label, cells in layout.columns.items() if any(cell.text for cell in cells)}
        if not found:
            raise InputError(f"{self._name}: no row names an official instance, such as a1_1 or B-01, beside figures")
        self.unscored: list[tuple[str, str, str]] = []  # the place, the text, and what it is taken for
        self._stated = self._stated_roles(found, costs=costs, bounds=bounds)
        cells = [cell for column in found.values() for cell in column]
        self._sizes = {(cell.known, size) for cell in cells for size in readings(cell.text).values()}
        self._is_in_doubt = any(titles.is_no_cost(" ".join(row.cells)) for row, kind in layout.unread if kind != HEADER)
        roles = {label: self._role(label, column) for label, column in found.items()}
        self._mark = _decimal_mark(cell for one in found if roles[one].taken_for != NOTHING for cell in found[one])
        self.all_columns = [self._read(label, column, roles[label]) for label, column in found.items()]
        self.columns = [column for column in self.all_columns if column.role.taken_for != NOTHING]
        suspects = {NAMELESS: {*_LARGE, *(cell.known for cell in cells)}, HEADER: set() if self._stated else {*_LARGE}}
        for row, kind in layout.unread:
            instances = set(mentioned(" ".join(row.cells))) or suspects.get(kind, set())
            for text in dict.fromkeys(row.cells):
                self._account(row.where, text, kind, instances)
        if not any(column.entries for column in self.columns):
            hint = "if the costs have separators for thousands, quote them, or set the columns apart otherwise"
            raise InputError(f"{self._name}: no column of costs was found beside the names; {hint}; or give --costs")

    def _fail(self, cell: TextCell, label: str, cause: str) -> NoReturn:
        raise InputError(f"{self._name}: {cell.where}: {label}: {excerpt(cell.text)} {cause}")

    def _stated_roles(self, found: dict[str, list[TextCell]], **named: Sequence[str]) -> dict[str, str]:
        stated: dict[str, str] = {}
        for role, word in ((role, word) for role, words in named.items() for word in words):
            meant = [one for one in found if word.casefold() in (one.casefold(), found[one][0].title.casefold())]
            meant = meant or [one for one in found if word == str(found[one][0].number)]
            if not meant:
                known = listing(list(map(excerpt, found)), 12)
                raise InputError(f"--{role}: {self._name} has no column {excerpt(word)} of figures; it has {known}")
            if any(stated.setdefault(label, role) != role for label in meant):
                raise InputError(f"--{role}: {excerpt(word)} is among --costs too")
        return stated

    def _role(self, label: str, cells: list[TextCell]) -> Role:
        if label in self._stated:
            return Role(self._stated[label], f"--{self._stated[label]}")
        return Role(NOTHING, "it is not named") if self._stated else role_of(cells, self._sizes)

    def _read(self, label: str, cells: list[TextCell], role: Role) -> ResultColumn:
        """It asks, where a figure may be impossible and the column may mean something else."""
        question = _QUESTION.format(shlex.quote(label))
        if role.taken_for == NOTHING:
            sizes = [(cell, cell.known, size) for cell in cells for size in numbers_in(cell.text) if not self._stated]
            is_cost_like = any(known in _LARGE and 10 * size >= known.certified_bound for _, known, size in sizes)
            for cell, known, size in sizes:
                is_gain = (known, known.original_cost - size) in self._sizes
                if is_cost_like and not is_gain and _is_just_too_low(size, [known]):
                    self._fail(cell, label, f"may be an impossible cost, but {question}")
            return ResultColumn(label, role, [])
        entries = self._entries(label, cells)
        is_bound = role.taken_for == BOUNDS
        is_clear = self._stated or is_sure(cells, role, list(entries.values()), self._is_in_doubt)
        for cell, entry in entries.items():
            if (cell.may_be_shifted or not is_clear) and not (entry.may_be_bound if is_bound else entry.may_be_cost):
                why = "its row is shorter than the header; put - for each missing figure" if is_clear else question
                self._fail(cell, label, f"would be impossible as a {'lower bound' if is_bound else 'cost'}, but {why}")
        sign = ", and its sign is dropped" if any(part(cell.text, "minus") for cell in entries) else ""
        return ResultColumn(label, Role(role.taken_for, role.reason + sign), list(entries.values()))

    def _entries(self, label: str, cells: list[TextCell]) -> dict[TextCell, Reported]:
        self.unscored += [(cell.where, cell.text, "infeasible") for cell in cells if int(part(cell.text, "hard") or 0)]
        cells = [cell for cell in cells if not NO_RESULT.fullmatch(cell.text) and not int(part(cell.text, "hard") or 0)]
        is_negated = all(part(cell.text, "minus") for cell in cells)
        mark = _decimal_mark(cells) or self._mark
        rows = Counter(cell.known for cell in cells)
        entries = {}
        for cell in cells:
            found = readings(cell.text) if bool(part(cell.text, "minus")) == is_negated else {}
            values = {found[mark]} if mark in found else set(found.values())
            values = {one for one in values if one >= cell.known.certified_bound} or values  # of 42.674 and 42,674
            if len(values) != 1:
                cause = "is not a cost; put - for no result, or name the columns to read with --costs"
                self._fail(cell, label, "is ambiguous; write it without separators for thousands" if values else cause)
            note = part(cell.text, "note")
            is_explained = note.startswith(("\u00b1", "+")) or titles.is_no_cost(label)
            self._account(cell.where, note, "a note on a figure", [] if is_explained else [cell.known])
            row = cell.row if rows[cell.known] > 1 else ""
            entries[cell] = Reported(cell.known, min(values), rounding(cell.text, min(values)), row)
        return entries

    def _account(self, where: str, text: str, taken_for: str, instances: Iterable[Official]) -> None:
        """For a text that is not scored, and may hold a cost of one of these instances."""
        sizes = numbers_in(text)
        for size in (size for size in sorted(sizes) if _is_just_too_low(size, instances)):
            finding = f"{as_decimal(size)} may be an impossible cost, but stands in {taken_for}"
            raise InputError(f"{self._name}: {where}: {finding}; give it a cell in its instance's row, or delete it")
        if max(sizes, default=0) >= _LEAST_SHOWN:
            self.unscored.append((where, text, taken_for))


def _is_just_too_low(size: Fraction, instances: Iterable[Official]) -> bool:
    """For a cost of one of them, by no more than a digit."""
    return any(size < known.certified_bound <= 10 * size for known in instances)


def _decimal_mark(cells: Iterable[TextCell]) -> str | None:
    """The one that these numbers show, if they agree."""
    shown = {mark for cell in cells if len(found := readings(cell.text)) == 1 for mark in found}
    return shown.pop() if len(shown) == 1 else None
