"""The rows of the master beside those of the kinds and classes: the tracked services', and the branches'."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Sameness

_BROKEN_BY = 1e-4
_NEW_ROWS = 40  # at once


class Row(NamedTuple):
    """`sum of factor * count, over the items on these machines` is at most `limit`."""

    factor: Array  # [item]
    is_inside: Array  # [machine]
    limit: int
    name: tuple[Any, ...] = ()  # as in a certificate; a branch has none

    @property
    def counts_moves(self) -> bool:
        """Then it may pass its limit by the most that move in one service."""
        return self.name[:1] == ("moves",)


def broken_rows(sameness: Sameness, counts: Array, most_moved: float) -> list[Row]:
    """The rows that these [machine, slot] counts break the most. The counts may be fractions."""
    if not sameness.is_tracked.any():
        return []
    found = _Services(sameness, counts)
    rows = [*found.spreads(), *found.dependencies(), *found.moves(most_moved)]
    return [row for _, row in sorted(rows, key=lambda pair: -pair[0])[:_NEW_ROWS]]


class _Services:
    def __init__(self, sameness: Sameness, counts: Array) -> None:
        self._sameness, self._instance = sameness, sameness.instance
        machines, items = np.arange(len(counts))[:, None], sameness.item[sameness.class_of]
        self._present = np.zeros((len(counts), sameness.sizes))  # [machine, size]
        np.add.at(self._present, (machines, sameness.size_of_item[items]), counts)
        self._taken = np.bincount(items.ravel(), counts.ravel(), len(sameness.size_of_item))  # [item]
        self._service = sameness.service[: sameness.sizes]  # [size]
        self._members = np.bincount(self._instance.service, minlength=len(sameness.is_tracked))

    def spreads(self) -> Iterator[tuple[float, Row]]:
        """The row that a service breaks most has the locations in which it has more than one process."""
        instance = self._instance
        locations, present = self._by_place(instance.location)
        for s in np.flatnonzero(self._sameness.is_tracked & (instance.spread_min > 0)).tolist():
            surplus = np.maximum(present[:, self._service == s].sum(axis=1) - 1, 0)
            spare, crowded = int(self._members[s] - instance.spread_min[s]), locations[surplus > 0]
            if (broken := surplus.sum() - spare) > _BROKEN_BY:
                factor, is_inside = 1 * (self._sameness.service == s), np.isin(instance.location, crowded)
                yield broken, Row(factor, is_inside, spare + len(crowded), ("spread", s, *crowded.tolist()))

    def dependencies(self) -> Iterator[tuple[float, Row]]:
        instance, sameness = self._instance, self._sameness
        neighbourhoods, present = self._by_place(instance.neighbourhood)
        links = instance.dependencies[sameness.is_tracked[instance.dependencies].all(axis=1)]
        for a, b in np.unique(links, axis=0).tolist():
            sizes = np.flatnonzero(self._service == a)
            excess = present[:, sizes] - present[:, self._service == b].sum(axis=1, keepdims=True)
            for n in np.flatnonzero(excess.max(axis=1, initial=0) > _BROKEN_BY).tolist():
                size, place = sizes[excess[n].argmax()], int(neighbourhoods[n])
                factor = 1 * (sameness.size_of_item == size) - (sameness.service == b)
                name = "dependency", int((sameness.size == size).argmax()), b, place
                yield excess[n].max(), Row(factor, instance.neighbourhood == place, 0, name)

    def moves(self, most_moved: float) -> Iterator[tuple[float, Row]]:
        sameness, everywhere = self._sameness, np.ones(self._instance.num_machines, bool)
        is_stay = np.arange(len(sameness.service)) >= sameness.sizes
        for s in np.flatnonzero(sameness.is_tracked).tolist() if self._instance.service_move_weight else ():
            stays = is_stay & (sameness.service == s)
            if (broken := self._members[s] - self._taken[stays].sum() - most_moved) > _BROKEN_BY:
                yield broken, Row(-1 * stays, everywhere, -int(self._members[s]), ("moves", s))

    def _by_place(self, place: Array) -> tuple[Array, Array]:
        """The places, and [place, size] of counts."""
        places, index = np.unique(place, return_inverse=True)
        present = np.zeros((len(places), self._sameness.sizes))
        np.add.at(present, index, self._present)
        return places, present
