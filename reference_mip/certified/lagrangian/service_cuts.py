"""Spread and dependency rows, priced beside the processes. Of the very many, those are kept that were found broken.

A *place* is a location or a neighbourhood. The rows' prices add up to a *toll* on each process in each place.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from checker.instance import Array
from reference_mip.evaluation import Evaluator

_MAX_TOLLS = 500_000  # places x processes
_MAX_COEFFICIENTS = 200_000
_NEW_ROWS = 100  # in one round
_BROKEN_BY = 0.02

Term = tuple[int, list[int], int]  # these processes have this coefficient in this place
Found = tuple[float, tuple[Any, ...], list[Term], int]  # by how much it is broken, its name, its terms, its limit


class ServiceRows:
    def __init__(self, rules: Evaluator) -> None:
        self._rules, self._processes = rules, len(rules.home)
        self._locations, location = np.unique(rules.location, return_inverse=True)
        self._neighbourhoods, neighbourhood = np.unique(rules.neighbourhood, return_inverse=True)
        self.places = np.column_stack([location, len(self._locations) + neighbourhood])  # [machine, 2]
        self._shape = len(self._locations) + len(self._neighbourhoods), self._processes
        self._is_affordable = self._shape[0] * self._processes <= _MAX_TOLLS
        if not self._is_affordable:
            self.places, self._shape = 0 * self.places, (1, self._processes)
        self.names: dict[tuple[Any, ...], int] = {}  # as in the certificate, with each row's limit
        self._row, self._cell, self._coefficient = np.zeros((3, 0), np.int64)

    @property
    def limits(self) -> Array:
        return np.array(list(self.names.values()), np.int64)

    def tolls(self, prices: Array) -> Array:
        """[place, process], in the prices' own type."""
        tolls = np.zeros(self._shape, prices.dtype)
        np.add.at(tolls.reshape(-1), self._cell, prices[self._row] * self._coefficient)
        return tolls

    def sums(self, presence: Array) -> Array:
        """Each row's left side, given how much of each process is in each place."""
        return np.bincount(self._row, presence.reshape(-1)[self._cell] * self._coefficient, len(self.names))

    def add_broken(self, presence: Array) -> int:
        """Add the rows that this fractional assignment breaks the most, and count them."""
        if not self._is_affordable or len(self._row) > _MAX_COEFFICIENTS:
            return 0
        by_service = np.zeros((len(self._rules.members), len(presence)))
        np.add.at(by_service, self._rules.service, presence.T)
        found = [*self._spreads(by_service), *self._dependencies(presence, by_service)]
        new = sorted((one for one in found if one[1] not in self.names), key=lambda one: -one[0])[:_NEW_ROWS]
        entries = []
        for _, name, terms, limit in new:
            for place, processes, coefficient in terms:
                entries += [(len(self.names), place * self._processes + p, coefficient) for p in processes]
            self.names[name] = limit
        added = np.array(entries, np.int64).reshape(-1, 3).T
        self._row, self._cell, self._coefficient = np.hstack([[self._row, self._cell, self._coefficient], added])
        return len(new)

    def _spreads(self, by_service: Array) -> Iterator[Found]:
        """The row that a service breaks most has the locations in which it has more than one process."""
        rules, surplus = self._rules, np.maximum(by_service[:, : len(self._locations)] - 1, 0)
        spare = np.array([len(members) for members in rules.members]) - rules.spread_min
        broken = surplus.sum(axis=1) - spare
        for s in np.flatnonzero((broken > _BROKEN_BY) & (spare >= 0) & np.greater(rules.spread_min, 1)).tolist():
            crowded = np.flatnonzero(surplus[s] > 0).tolist()
            name = ("spread", s, *self._locations[crowded].tolist())
            yield broken[s], name, [(place, rules.members[s], 1) for place in crowded], int(spare[s]) + len(crowded)

    def _dependencies(self, presence: Array, by_service: Array) -> Iterator[Found]:
        rules, first = self._rules, len(self._locations)
        most = np.zeros_like(by_service)
        np.maximum.at(most, rules.service, presence.T)
        needing, needed = np.array(rules.dependencies, np.int64).reshape(-1, 2).T
        broken = most[needing, first:] - by_service[needed, first:]
        for d, n in np.argwhere(broken > _BROKEN_BY).tolist():
            a, b = rules.dependencies[d]
            p = rules.members[a][presence[first + n, rules.members[a]].argmax()]
            name = ("dependency", p, b, int(self._neighbourhoods[n]))
            yield broken[d, n], name, [(first + n, [p], 1), (first + n, rules.members[b], -1)], 0
