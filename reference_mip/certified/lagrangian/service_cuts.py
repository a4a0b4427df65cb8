"""Spread and dependency cuts, priced beside the processes. Of the very many, those are kept that were violated."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array, Instance
from reference_mip.certified.separation import Separator

_MAX_CELLS = 500_000  # places x processes
_MAX_COEFFICIENTS = 200_000
_NEW_CUTS = 100  # in one round
_MIN_VIOLATION = 0.02


class Entries(NamedTuple):
    """Of all cuts, row by row."""

    row: Array
    cell: Array  # in a flattened [place, process]
    coefficient: Array


class ServiceCuts:
    def __init__(self, instance: Instance) -> None:
        self._processes, services = instance.num_processes, np.arange(instance.num_services)
        self._separator = Separator(instance, services, instance.service, np.arange(self._processes), _MIN_VIOLATION)
        self.places = self._separator.places
        self.shape = (self._separator.num_places, self._processes)
        self._is_affordable = self.shape[0] * self._processes <= _MAX_CELLS
        if not self._is_affordable:  # then all machines are in one place, which has no cut
            self.places, self.shape = np.zeros_like(self.places), (1, self._processes)
        self.names: dict[tuple[Any, ...], int] = {}  # as in the certificate, with each row's limit
        self.entries = Entries(*np.zeros((3, 0), np.int64))

    @property
    def limits(self) -> Array:
        return np.array(list(self.names.values()), np.int64)

    def cut_duals(self, prices: Array) -> Array:
        """[place, process]: the sum of the cuts' prices times its coefficients, in the prices' own type."""
        cut_duals = np.zeros(self.shape, prices.dtype)
        np.add.at(cut_duals.reshape(-1), self.entries.cell, prices[self.entries.row] * self.entries.coefficient)
        return cut_duals

    def sums(self, presence: Array) -> Array:
        """Each row's left side, given how much of each process is in each place."""
        entries = self.entries
        return np.bincount(entries.row, presence.reshape(-1)[entries.cell] * entries.coefficient, len(self.names))

    def add_violated(self, presence: Array) -> int:
        """Add the cuts that this fractional assignment violates the most, and count them."""
        if not self._is_affordable or len(self.entries.row) > _MAX_COEFFICIENTS:
            return 0
        # A spread that no assignment meets would raise its cut's price without end.
        found = [cut for cut in self._separator.spread_cuts(presence, least_spread=2) if cut.limit >= len(cut.places)]
        found += self._separator.dependency_cuts(presence)
        new = sorted((cut for cut in found if cut.name not in self.names), key=lambda cut: -cut.violation)[:_NEW_CUTS]
        self.names = dict(self.names)  # so that a shallow copy keeps its own
        entries = []
        for cut in new:
            for place in cut.places:
                entries += [(len(self.names), place * self._processes + p, 1) for p in cut.plus]
                entries += [(len(self.names), place * self._processes + p, -1) for p in cut.minus]
            self.names[cut.name] = cut.limit
        added = np.array(entries, np.int64).reshape(-1, 3).T
        self.entries = Entries(*map(np.concatenate, zip(self.entries, added, strict=True)))
        return len(new)
