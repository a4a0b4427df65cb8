"""The restricted master problem on HiGHS: each machine takes one known pattern, and every process is placed once.

Its rows: the demand of each process class; the node's own; a convexity row for each group of machines; and, for the
types of several classes, flow conservation at each zone and hub. An arrival of another type counts in its demand row.
"""

from typing import NamedTuple

import highspy
import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.pricing import Node

_OPTIONS = {
    "output_flag": False,
    "dual_feasibility_tolerance": 1e-9,
    "simplex_strategy": 0,  # primal after new columns, dual after new bounds
}
WHOLE_WITHIN = 1e-6
_USED = 1e-7  # the least share of a column that counts


class Columns(NamedTuple):
    groups: Array
    counts: Array  # [column, slot]

    def where(self, chosen: Array) -> "Columns":
        return Columns(self.groups[chosen], self.counts[chosen])


class MasterSolution(NamedTuple):
    """A solution of the master."""

    value: float
    columns: Columns  # those in use
    shares: Array  # [column]: how many machines take it
    routed: Array  # the amounts on the routes
    most_moved: float  # in one service

    def per_machine(self, node: Node) -> Array:
        """[machine, slot]: the mean counts of its group."""
        totals = np.zeros((len(node.per_group), self.columns.counts.shape[1]))
        np.add.at(totals, self.columns.groups, self.shares[:, None] * self.columns.counts)
        return (totals / node.per_group[:, None])[node.group_of]

    def whole_counts(self, node: Node) -> Array | None:
        """[machine, slot], if each machine has one pattern; or if the mean counts are whole, which cost no more."""
        shares = np.rint(self.shares).astype(np.int64)
        if np.abs(shares - self.shares).max() <= WHOLE_WITHIN:
            order = np.argsort(self.columns.groups, kind="stable")
            counts = np.empty((len(node.group_of), self.columns.counts.shape[1]), np.int64)
            counts[np.argsort(node.group_of, kind="stable")] = self.columns.counts[order].repeat(shares[order], axis=0)
            return counts
        means = self.per_machine(node)
        return np.rint(means).astype(np.int64) if np.abs(np.rint(means) - means).max() <= WHOLE_WITHIN else None


class Duals(NamedTuple):
    prices: Array  # of the process classes, and then of the node's rows
    of_groups: Array
    is_at_box: Array  # [price]: whether only its box keeps it where it is


class Master:
    def __init__(self, aggregation: Aggregation, node: Node, unit: float) -> None:
        """HiGHS sees the costs divided by `unit`."""
        self._aggregation, self._node, self._unit = aggregation, node, unit
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._parts: list[Columns] = []
        self._known: set[tuple[int, bytes]] = set()
        self._add_rows()
        self._add_helpers()
        self._first_pattern = self._highs.getNumCol()

    @property
    def columns(self) -> Columns:
        if len(self._parts) > 1:
            self._parts = [Columns(*map(np.concatenate, zip(*self._parts, strict=True)))]
        return self._parts[0]

    def add(self, offered: Columns) -> int:
        """Add those that are new, and count them."""
        is_new = np.zeros(len(offered.groups), bool)
        for index, key in enumerate(zip(offered.groups.tolist(), map(bytes, offered.counts), strict=True)):
            is_new[index] = key not in self._known
            self._known.add(key)
        new = offered.where(is_new)
        self._parts.append(new)
        aggregation, node, count = self._aggregation, self._node, len(new.groups)
        column, slot = np.nonzero(new.counts)
        amount, machine = new.counts[column, slot], node.representative[new.groups[column]]
        item = aggregation.item[aggregation.machine_class[machine], slot]
        zone = aggregation.zone[machine]
        cost = aggregation.usage_cost(node.classes[new.groups], new.counts)
        cost += np.bincount(column, amount * self._cost_of[item, zone], count)
        entries = [(column, self._row_of[item, zone], amount)]
        entries.append((np.arange(count), self._first_group + new.groups, np.ones(count)))
        for index, row in enumerate(node.rows, len(aggregation.demand)):
            entries.append((column, np.full(len(column), index), amount * row.factor[item] * row.is_inside[machine]))
        self._add_columns(cost, *map(np.concatenate, zip(*entries, strict=True)))
        return count

    def box(self, centre: Array, radius: Array) -> None:
        """Keep the prices within `radius` of `centre`: the box step of Marsten, Hogan and Blankenship (1975)."""
        num_classes = len(self._aggregation.demand)
        costs = np.concatenate([centre + radius, (radius - centre)[:num_classes]]) / self._unit
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, seconds: float) -> tuple[MasterSolution, Duals] | None:
        """Solve the LP. None if HiGHS did not."""
        highs, num_classes = self._highs, len(self._aggregation.demand)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) * self._unit
        prices = np.concatenate([duals[:num_classes], np.maximum(-duals[num_classes : self._first_group], 0)])
        is_at_box = values[: len(prices)] > _USED
        is_at_box[:num_classes] |= values[len(prices) : len(prices) + num_classes] > _USED
        return self._solution(values), Duals(prices, duals[self._first_group : self._first_zone], is_at_box)

    def require(self, least: Array) -> None:
        """At least so many machines take each of the first columns, and any number the others."""
        count = len(self.columns.groups)
        places = self._first_pattern + np.arange(count, dtype=np.int32)
        lower = np.pad(least, (0, count - len(least)))
        self._highs.changeColsBounds(count, places, lower.astype(float), np.full(count, np.inf))

    def shares(self) -> Array:
        """[column], after `solve`."""
        return np.array(self._highs.getSolution().col_value)[self._first_pattern :]

    def reduced_costs(self) -> Array:
        """[column], after `solve`."""
        return np.array(self._highs.getSolution().col_dual)[self._first_pattern :] * self._unit

    def _solution(self, values: Array) -> MasterSolution:
        shares = values[self._first_pattern :]
        routed = values[self._most_moved + 1 : self._first_pattern]
        value, used = self._highs.getObjectiveValue() * self._unit, shares > _USED
        return MasterSolution(value, self.columns.where(used), shares[used], routed, values[self._most_moved])

    def _add_rows(self) -> None:
        aggregation, node = self._aggregation, self._node
        num_classes, zones = aggregation.arriving.shape
        is_mixed = aggregation.routes.is_mixed
        self._first_group = num_classes + len(node.rows)
        self._first_zone = self._first_group + len(node.per_group)
        self._first_hub = self._first_zone + is_mixed.sum() * zones
        balances = np.zeros(self._first_hub + aggregation.routes.hubs - self._first_zone)
        upper = np.concatenate([node.demand, node.limits, node.per_group, balances])
        lower = upper.copy()
        lower[num_classes : self._first_group] = -np.inf
        no_entries = np.zeros(len(upper), np.int32), np.zeros(0, np.int32), np.zeros(0)
        self._highs.addRows(len(upper), lower, upper, 0, *no_entries)

        # [item, zone]: the row that one more of it counts in, and what it costs beside any route
        only_class = np.zeros(aggregation.num_types, np.int64)
        only_class[aggregation.type_of_class] = np.arange(num_classes)
        self._row_of = np.concatenate([only_class, np.arange(num_classes)])[:, None].repeat(zones, axis=1)
        self._row_of[np.flatnonzero(is_mixed)] = np.arange(self._first_zone, self._first_hub).reshape(-1, zones)
        arriving = np.where(is_mixed[:, None], 0, aggregation.arriving[only_class])
        self._cost_of = np.vstack([arriving, np.tile(aggregation.staying, (num_classes, 1))])

    def _add_helpers(self) -> None:
        """The columns before the patterns: those of the box, the most that move in one service, and the routes."""
        aggregation, node = self._aggregation, self._node
        num_classes, routes = len(aggregation.demand), aggregation.routes
        rows = np.concatenate([np.arange(self._first_group), np.arange(num_classes)])
        signs = np.where(np.arange(len(rows)) < num_classes, 1, -1)
        self._add_columns(np.zeros(len(rows)), np.arange(len(rows)), rows, signs)

        self._most_moved, rows = len(rows), num_classes + np.flatnonzero(node.counts_moves)
        weight = np.array([aggregation.instance.service_move_weight])
        self._add_columns(weight, np.zeros_like(rows), rows, np.full(len(rows), -1))
        self._highs.changeColBounds(self._most_moved, 1, np.inf)  # the original is not sought here

        cost = np.concatenate([routes.entry_cost, np.zeros(len(routes.exit_hub))])
        tails = np.concatenate([routes.entry_class, self._first_hub + routes.exit_hub])
        heads = np.concatenate([self._first_hub + routes.entry_hub, self._row_of[routes.exit_type, routes.exit_zone]])
        arcs = np.arange(len(cost))
        self._add_columns(cost, np.tile(arcs, 2), np.concatenate([tails, heads]), np.repeat([1, -1], len(arcs)))

    def _add_columns(self, cost: Array, column: Array, row: Array, value: Array) -> None:
        """Entries that share a place are summed."""
        rows, count = self._highs.getNumRow(), len(cost)
        places, place = np.unique((column * rows + row)[value != 0], return_inverse=True)
        starts = places.searchsorted(np.arange(count) * rows).astype(np.int32)
        entries = len(places), starts, (places % rows).astype(np.int32), np.bincount(place, value[value != 0])
        self._highs.addCols(count, cost / self._unit, np.zeros(count), np.full(count, np.inf), *entries)
