"""A table of a report, as plain text cells."""

import json
import re
from collections.abc import Callable, Iterator, Sequence, Set
from typing import Any, NamedTuple

SPREAD = "sd"  # the title of a column of standard deviations
FAILED = "*"  # marks a figure or a name that includes a failed run
FAILED_NOTE = f"{FAILED} includes a failed run, which counts with the original cost."
_NUMBER = re.compile(r"-?[0-9][0-9,]*(\.[0-9]+)?(e-[0-9]+)?")


class Group(NamedTuple):
    """Neighbouring columns under one title."""

    title: str
    columns: range


class Table(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    names: int  # the leading columns that hold text, not figures
    groups: Sequence[Group] = ()  # the last columns
    bold: Set[tuple[int, int]] = frozenset()  # by row and column
    sums: int = 0  # the last so many rows

    @property
    def full_header(self) -> list[str]:
        """Each column's title behind that of its group."""
        titles = {column: f"{group.title} " for group in self.groups for column in group.columns}
        return [titles.get(column, "") + title for column, title in enumerate(self.header)]

    def records(self) -> Iterator[dict[str, Any]]:
        """Each row by its columns' titles, for JSON. `failed` lists the figures that include a failed run."""
        for row in self.rows:
            cells = list(zip(self.full_header, row, strict=True))
            figures = dict(cells[self.names :])
            record = dict(cells) | {title: _value(cell.removeprefix(FAILED)) for title, cell in figures.items()}
            failed = [title for title, cell in figures.items() if cell.startswith(FAILED)]
            yield record | {"failed": failed} if self.groups else record

    def in_parts(self, fits: Callable[["Table"], bool]) -> Iterator["Table"]:
        """Each with the columns before the groups, and as many groups as fit; at least one."""
        taken: list[Group] = []
        for group in self.groups:
            if taken and not fits(self._with([*taken, group])):
                yield self._with(taken)
                taken = []
            taken.append(group)
        yield self._with(taken) if taken else self

    def _with(self, groups: list[Group]) -> "Table":
        kept = [*range(self.groups[0].columns.start), *(column for group in groups for column in group.columns)]
        place = {column: index for index, column in enumerate(kept)}
        return self._replace(
            header=[self.header[column] for column in kept],
            rows=[[row[column] for column in kept] for row in self.rows],
            groups=[Group(title, range(place[own[0]], place[own[-1]] + 1)) for title, own in groups],
            bold={(row, place[column]) for row, column in self.bold if column in place},
        )


def _value(cell: str) -> int | float | str | None:
    return json.loads(cell.replace(",", "")) if _NUMBER.fullmatch(cell) else cell or None
