"""A table of a report, as plain text cells."""

from collections.abc import Callable, Iterator, Sequence, Set
from typing import NamedTuple

SPREAD = "sd"  # the title of a column of standard deviations
FAILED = "*"  # marks a figure or a name that includes a failed run
FAILED_NOTE = f"{FAILED} includes a failed run, which counts with the original cost."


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
