"""The master's rows that a node adds: cuts for the tracked services, any budget, and the branches above it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.repetition import firsts_of
from reference_mip.certified.separation import Separator

_MIN_VIOLATION = 1e-4
_NEW_ROWS = 40  # at once


class MasterRow(NamedTuple):
    """`sum of factor * count, over the items on these machines` is at most `limit`."""

    factor: Array  # [item]
    is_inside: Array  # [machine]
    limit: int
    name: tuple[Any, ...] = ()  # as in a certificate; a branch has none

    @property
    def counts_moves(self) -> bool:
        """Then it may pass its limit by the most that move in one service."""
        return self.name[:1] == ("moves",)


def budget_rows(aggregation: Aggregation, max_moves: int | None) -> list[MasterRow]:
    """Every arrival is a move."""
    if max_moves is None:
        return []
    is_arrival = np.arange(len(aggregation.type_of_item)) < aggregation.num_types
    return [MasterRow(is_arrival.astype(int), np.ones(len(aggregation.machine_class), bool), max_moves, ("budget",))]


def violated_rows(aggregation: Aggregation, counts: Array, most_moved: float) -> list[MasterRow]:
    """The rows that these [machine, slot] counts break the most. The counts may be fractions."""
    if not aggregation.is_tracked.any():
        return []
    instance, item = aggregation.instance, aggregation.item[aggregation.machine_class]
    service = aggregation.service[: aggregation.num_types]
    tracked = np.flatnonzero(aggregation.is_tracked)
    separator = Separator(instance, tracked, service, firsts_of(aggregation.process_type), _MIN_VIOLATION)
    by_machine = np.zeros((len(counts), aggregation.num_types))
    np.add.at(by_machine, (np.arange(len(counts))[:, None], aggregation.type_of_item[item]), counts)
    presence = np.zeros((separator.num_places, aggregation.num_types))
    np.add.at(presence, separator.places, by_machine[:, None])
    found = []
    for cut in (*separator.spread_cuts(presence, least_spread=1), *separator.dependency_cuts(presence)):
        factor = np.isin(aggregation.type_of_item, cut.plus).astype(int) - np.isin(aggregation.type_of_item, cut.minus)
        is_inside = np.asarray(np.isin(separator.places, cut.places).any(axis=1))
        found.append((cut.violation, MasterRow(factor, is_inside, cut.limit, cut.name)))
    if instance.service_move_weight:
        taken = np.bincount(item.ravel(), counts.ravel(), len(aggregation.service))
        found += _move_rows(aggregation, taken, most_moved)
    return [row for _, row in sorted(found, key=lambda pair: -pair[0])[:_NEW_ROWS]]


def _move_rows(aggregation: Aggregation, taken: Array, most_moved: float) -> Iterator[tuple[float, MasterRow]]:
    """No service moves more than `most_moved`. `taken` is the count of each item on all machines."""
    instance = aggregation.instance
    members = np.bincount(instance.service, minlength=instance.num_services)
    everywhere = np.ones(instance.num_machines, bool)
    is_stay = np.arange(len(aggregation.service)) >= aggregation.num_types
    for s in np.flatnonzero(aggregation.is_tracked).tolist():
        stays = is_stay & (aggregation.service == s)
        if (violation := members[s] - taken[stays].sum() - most_moved) > _MIN_VIOLATION:
            yield violation, MasterRow(-stays.astype(int), everywhere, -int(members[s]), ("moves", s))
