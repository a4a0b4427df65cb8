"""The rows of the master beside those of the kinds and classes: the tracked services', and the branches'."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.certified.branch_and_price.repetition import firsts_of
from reference_mip.certified.separation import Separator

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
    instance, item = sameness.instance, sameness.item[sameness.class_of]
    service, tracked = sameness.service[: sameness.sizes], np.flatnonzero(sameness.is_tracked)
    separator = Separator(instance, tracked, service, firsts_of(sameness.size), _BROKEN_BY)
    by_machine = np.zeros((len(counts), sameness.sizes))
    np.add.at(by_machine, (np.arange(len(counts))[:, None], sameness.size_of_item[item]), counts)
    presence = np.zeros((separator.num_places, sameness.sizes))
    np.add.at(presence, separator.places, by_machine[:, None])
    found = []
    for cut in (*separator.spread_cuts(presence, least_spread=1), *separator.dependency_cuts(presence)):
        factor = np.isin(sameness.size_of_item, cut.plus).astype(int) - np.isin(sameness.size_of_item, cut.minus)
        is_inside = np.asarray(np.isin(separator.places, cut.places).any(axis=1))
        found.append((cut.violation, Row(factor, is_inside, cut.limit, cut.name)))
    if instance.service_move_weight:
        found += _move_rows(sameness, np.bincount(item.ravel(), counts.ravel(), len(sameness.service)), most_moved)
    return [row for _, row in sorted(found, key=lambda pair: -pair[0])[:_NEW_ROWS]]


def _move_rows(sameness: Sameness, taken: Array, most_moved: float) -> Iterator[tuple[float, Row]]:
    """No service moves more than `most_moved`. `taken` is the count of each item on all machines."""
    instance = sameness.instance
    members = np.bincount(instance.service, minlength=instance.num_services)
    everywhere = np.ones(instance.num_machines, bool)
    is_stay = np.arange(len(sameness.service)) >= sameness.sizes
    for s in np.flatnonzero(sameness.is_tracked).tolist():
        stays = is_stay & (sameness.service == s)
        if (violation := members[s] - taken[stays].sum() - most_moved) > _BROKEN_BY:
            yield violation, Row(-stays.astype(int), everywhere, -int(members[s]), ("moves", s))
