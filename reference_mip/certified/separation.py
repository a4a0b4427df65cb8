"""Finding the spread and dependency inequalities that a fractional assignment violates.

A *place* is a location or a neighbourhood, and a *column* is a process, or several identical ones.
checker/proof/rows.py derives the inequalities.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array, Instance


class ServiceCut(NamedTuple):
    """In these places, the columns `plus` less the columns `minus` add up to at most `limit`."""

    violation: float
    name: tuple[Any, ...]  # as in a certificate
    places: list[int]  # the locations first, and then the neighbourhoods
    plus: list[int]
    minus: list[int]
    limit: int


class Separator:
    def __init__(self, instance: Instance, services: Array, service: Array, process: Array, tolerance: float) -> None:
        """Only these `services` get cuts. `service` and `process` are those of each column."""
        self._services = services
        self._service = service
        self._process = process
        self._tolerance = tolerance
        self._locations, location = np.unique(instance.location, return_inverse=True)
        self._neighbourhoods, neighbourhood = np.unique(instance.neighbourhood, return_inverse=True)
        self.places = np.column_stack([location, len(self._locations) + neighbourhood])  # [machine, 2]
        self.num_places = len(self._locations) + len(self._neighbourhoods)
        self._spread_min = instance.spread_min[services]
        self._spare = np.bincount(instance.service, minlength=instance.num_services)[services] - self._spread_min
        links = instance.dependencies[np.isin(instance.dependencies, services).all(axis=1)]
        self._links = services.searchsorted(np.unique(links[links[:, 0] != links[:, 1]], axis=0))
        columns: dict[int, list[int]] = defaultdict(list)
        for column, own_service in enumerate(service.tolist()):
            columns[own_service].append(column)
        self._columns = [columns[s] for s in services.tolist()]

    def spread_cuts(self, presence: Array, least_spread: int) -> Iterator[ServiceCut]:
        """From [place, column] amounts. A service's most violated cut has the locations where it has more than 1."""
        surplus = np.maximum(self._by_service(np.add, presence)[:, : len(self._locations)] - 1, 0)
        violation = surplus.sum(axis=1) - self._spare
        for k in np.flatnonzero((violation > self._tolerance) & (self._spread_min >= least_spread)).tolist():
            crowded = np.flatnonzero(surplus[k] > 0).tolist()
            name = ("spread", int(self._services[k]), *self._locations[crowded].tolist())
            yield ServiceCut(violation[k], name, crowded, self._columns[k], [], int(self._spare[k]) + len(crowded))

    def dependency_cuts(self, presence: Array) -> Iterator[ServiceCut]:
        first, (needing, needed) = len(self._locations), self._links.T
        largest = self._by_service(np.maximum, presence)
        total = self._by_service(np.add, presence)
        violation = largest[needing, first:] - total[needed, first:]
        for d, n in np.argwhere(violation > self._tolerance).tolist():
            columns = self._columns[needing[d]]
            column = columns[presence[first + n, columns].argmax()]
            indices = self._process[column], self._services[needed[d]], self._neighbourhoods[n]
            name = ("dependency", *map(int, indices))
            yield ServiceCut(violation[d, n], name, [first + n], [column], self._columns[needed[d]], 0)

    def _by_service(self, combine: np.ufunc, presence: Array) -> Array:
        """[index into the services, place]"""
        table = np.zeros((len(self._services), len(presence)))
        counts = np.isin(self._service, self._services)
        combine.at(table, self._services.searchsorted(self._service[counts]), presence.T[counts])
        return table
