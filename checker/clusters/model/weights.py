"""The instance's fields of cost, from the tables' weights. All are multiplied by one factor that makes them whole."""

import copy
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from checker.clusters.goals import GOALS
from checker.clusters.model.earlier_even import linear_weights
from checker.clusters.model.evenness import ABOVE_THE_BAND, Evenness
from checker.clusters.model.groups import Bundles
from checker.clusters.model.scaling import Column, Triple, whole
from checker.clusters.read.amounts import as_decimal, common_unit, distinct
from checker.clusters.read.inventory import NEW, Inventory
from checker.clusters.read.settings import DISTANCES
from checker.schema import limits
from checker.schema.integers import Array

_MACHINE_WORTH = 100  # by default, an overload of one average machine costs as much as so many moves
_PROCESS_WORTH = 20  # under the goal `even`, so does an overload by one typical process
_MIN_ROUNDED = 10  # the costs are scaled until no default load weight is rounded from less than this
_MOVE_COST_STEPS = 10**4  # in the dearest, where they cannot all be exact


class Weights:
    def __init__(
        self,
        inventory: Inventory,
        own: list[Column],
        units: list[Fraction],
        triples: list[Triple],
        even: Evenness | None,
    ) -> None:
        self._inventory, self._settings = inventory, inventory.settings
        self._own, self._units, self._triples = own, units, triples
        self.move_unit = common_unit(inventory.move_cost)
        dearest = max(distinct(inventory.move_cost))
        self.rounds_moves = dearest / self.move_unit > limits.VALUE
        if self.rounds_moves:
            self.move_unit = Fraction(10) ** math.ceil(math.log10(dearest / _MOVE_COST_STEPS))
        self._move_cost = whole(inventory.move_cost, self.move_unit, "move_cost", round)
        self._distance_unit = common_unit(self._settings.distance.values())

        weights, has_distances = self._settings.weights, any(self._settings.distance.values())
        self._per_move = weights["process_move"] * self.move_unit
        self._per_distance = weights["machine_move"] * self._distance_unit if has_distances else Fraction(0)
        self._balance = [weight * units[r2] for _, r2, _, weight in triples]
        self.given_load = self._settings.by_resource("load", self._settings.load, list(inventory.resources))
        self._load = {r: weight * units[r] for r, weight in self.given_load.items()}
        exact = self._per_move, weights["service_move"], self._per_distance, *self._balance, *self._load.values()
        self.scale = math.lcm(*(weight.denominator for weight in exact))
        defaults = self._default_load(even)
        while any(weight * self.scale < _MIN_ROUNDED for weight in defaults.values()):
            self.scale *= 10
        self._load |= {r: min(weight, Fraction(limits.VALUE, self.scale)) for r, weight in defaults.items()}
        self.load = self._whole([self._load.get(r, Fraction(0)) for r in range(len(own))])

    def of_factor(self, resource: int, factor: int) -> int:
        """Under the goal `even`, so many times the weight of the resource's floor."""
        return math.ceil(Fraction(self.load[resource] * factor, ABOVE_THE_BAND))

    def with_moves_rounded_down(self) -> "Weights":
        other = copy.copy(self)
        other._move_cost = whole(self._inventory.move_cost, self.move_unit, "move_cost")
        return other

    def fields(self, bundles: Bundles) -> dict[str, Any]:
        """But for the load weights."""
        move_cost = bundles.total(self._move_cost)
        if move_cost.max() > limits.VALUE:
            bundles.refuse(int(move_cost.argmax()), f"has move costs of over {limits.VALUE:,} steps")
        move_cost[bundles.adrift] = 0
        per_distance, distances = self._machine_move_costs(bundles)
        distances.flags.writeable = False
        moves = {
            "process_move_weight": self._per_move,
            "service_move_weight": self._settings.weights["service_move"],
            "machine_move_weight": per_distance,
        }
        units, triples = self._units, self._triples
        ratios = [target * units[r1] / units[r2] for r1, r2, target, _ in triples]
        targets = whole(ratios, Fraction(1), f"{self._settings.name}: balance").tolist()
        weights = self._whole(self._balance)
        return {
            **dict(zip(moves, self._whole(list(moves.values())), strict=True)),
            "balance": [[*one[:2], *rest] for one, *rest in zip(triples, targets, weights, strict=True)],
            "process_move_cost": move_cost,
            "machine_move_cost": distances,
        }

    def _can_be_loaded(self) -> dict[int, Column]:
        return {r: one for r, one in enumerate(self._own) if r not in self._load and (one.safety < one.capacity).any()}

    def _default_load(self, even: Evenness | None) -> dict[int, Fraction]:
        """The same share of any resource costs the same."""
        if even:
            columns = {r: self._own[r] for r in even.resources}
            worth: Any = _PROCESS_WORTH * max([1, *map(_typical_count, columns.values())])
            worth *= self._cost_of_a_move(_median(self._move_cost))
        elif GOALS[self._settings.goal].evens_out:
            return linear_weights(self._can_be_loaded(), self._cost_of_a_move(int(self._move_cost.max())))
        else:
            columns, worth = self._can_be_loaded(), _MACHINE_WORTH
        machines = len(self._inventory.machines)
        return {r: Fraction(worth * machines, int(one.capacity.sum())) for r, one in columns.items()}

    def _cost_of_a_move(self, move_cost: int) -> Fraction:
        """Over the longest distance; 1 if it is free."""
        weights = self._settings.weights
        distance = weights["machine_move"] * max(self._settings.distance.values())
        return self._per_move * move_cost + weights["service_move"] + distance or Fraction(1)

    def _whole(self, weights: Sequence[Fraction]) -> list[int]:
        return whole(weights, Fraction(1, self.scale), f"{self._settings.name}: the weights", round).tolist()

    def _machine_move_costs(self, bundles: Bundles) -> tuple[Fraction, Array]:
        """What one step of the table costs, and the table."""
        hosts, home = len(self._inventory.machines), self._inventory.home
        distances = self._distances(hosts + len(bundles.extra_machines))
        if not bundles.adrift:
            return self._per_distance, distances
        step = common_unit([self._per_move, self._per_distance])
        per_move, per_distance = int(self._per_move / step), int(self._per_distance / step)
        rows = []
        for bundle in bundles.adrift:
            members = bundles.members[bundle]
            dearest = per_move * int(self._move_cost[members].sum())
            dearest += per_distance * int(distances.max()) * len(members)
            if dearest > limits.VALUE:
                bundles.refuse(bundle, f"has move costs of over {limits.VALUE:,} steps of {as_decimal(step)}")
            row = np.zeros(hosts, np.int64)
            rows.append(row)
            for p in members:
                row[np.arange(hosts) != home[p]] += per_move * self._move_cost[p]
                row += 0 if home[p] == NEW else per_distance * distances[home[p], :hosts].astype(np.int64)
        dtype = np.min_scalar_type(max(per_distance * int(distances.max()), per_distance, int(np.max(rows))))
        table = distances.astype(dtype) * dtype.type(per_distance)
        table[hosts + 1 :, :hosts] = rows
        return step, table

    def _distances(self, machines: int) -> Array:
        """An extra machine is no distance from any other."""
        inventory = self._inventory
        settings = self._settings
        hosts = len(self._inventory.machines)
        steps = whole([settings.distance[key] for key in DISTANCES], self._distance_unit, f"{settings.name}: distance")
        same_location, same_neighbourhood, elsewhere = steps.tolist()
        table = np.zeros((machines, machines), np.min_scalar_type(steps.max()))
        if steps.any():
            costs = {"neighbourhood": same_neighbourhood, "location": same_location}
            # Machines share a place only if the tables say so.
            places = {key: np.array(getattr(inventory, key)) for key in costs if key in inventory.machine_sheet.columns}
            alike: dict[tuple[int, int], list[int]] = {}
            for m, both in enumerate(zip(inventory.neighbourhood, inventory.location, strict=True)):
                alike.setdefault(both, []).append(m)
            for members in alike.values():
                row = np.full(hosts, elsewhere, table.dtype)
                for key, place in places.items():
                    row[place == place[members[0]]] = costs[key]
                table[members, :hosts] = row
            np.fill_diagonal(table, 0)
        return table


def _median(numbers: Array) -> int:
    return int(np.sort(numbers)[len(numbers) // 2])


def _typical_count(column: Column) -> int:
    """How many typical processes fill an average machine. Half of the demand is of processes at least that large."""
    sizes = np.sort(column.requirement)
    typical = int(sizes[(2 * sizes.cumsum()).searchsorted(sizes.sum())])
    return int(column.capacity.sum()) // (typical * len(column.capacity))
