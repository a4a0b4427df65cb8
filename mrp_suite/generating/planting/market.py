"""The first step of planting: processes, machines, and a price on each row of each machine."""

import numpy as np

from checker.instance import Array
from mrp_suite.generating.portable import ONE, Stream, times_power_of_two
from mrp_suite.generating.recipe import Recipe

SCALE = 2**8  # prices are multiples of 1 / SCALE
LOAD_WEIGHT, BALANCE_WEIGHT = 10, 1
_SIZE_DEVIATION, _SHAPE_DEVIATION = 1.6, 0.6  # in powers of two
_SIZE_RANGE = 5  # a large process is 2 to this power times the median one
_PRICE_SLOPE, _PRICE_OFFSET = 0.9, 0.55
_SCARCE_SHARE = 0.15  # of the transient capacities, that have a price
_HOP = 4  # what a move between locations costs, as a multiple of the median requirement
_BLOCK = 2**21  # entries of the table of priced costs that are held at once


class Market:
    def __init__(self, recipe: Recipe, random: Stream) -> None:
        processes, machines, resources = recipe.processes, recipe.num_machines, recipe.resources
        self.location = random.permutation(machines) % recipe.locations
        self.neighbourhood = random.permutation(machines) % recipe.neighbourhoods
        self.transient = random.permutation(resources) < recipe.transient
        self.home = random.below(machines, processes)
        # A machine must hold the sum of its processes, which may be many.
        largest = min(recipe.magnitude, 2**32 * machines // (processes + 16 * machines) // 16)
        exponent = random.normal(_SIZE_DEVIATION, (processes, 1))
        exponent = exponent + random.normal(_SHAPE_DEVIATION, (processes, resources))
        self.need = times_power_of_two(largest, exponent - _SIZE_RANGE * ONE) + 1
        self._draw_moves(recipe, random, max(1, largest >> _SIZE_RANGE))
        self._draw_balance(recipe, random)
        self._draw_prices(recipe, random)

    def _draw_moves(self, recipe: Recipe, random: Stream, median: int) -> None:
        """Moves cost about as much as a median process gains by one, so that about half of the processes move."""
        between = (2 + random.below(2, (int(self.location.max()) + 1,) * 2)).astype(np.uint8)
        np.fill_diagonal(between, 1)
        self.distance = between[self.location][:, self.location]
        np.fill_diagonal(self.distance, 0)
        self.leaving = 1 + random.below(10, len(self.home))
        hop = min(_HOP * median * recipe.move_costs // 2, 2**32 - 1)
        self.machine_move_weight, self.process_move_weight = hop, -(-hop // 20)

    def _draw_balance(self, recipe: Recipe, random: Stream) -> None:
        """No resource is first in one triple and second in another, so a machine can be on one side of them all."""
        count = recipe.balance if recipe.resources > 1 else 0
        order = random.permutation(recipe.resources)
        firsts, seconds = order[: len(order) // 2 or 1], order[len(order) // 2 :]
        ends = firsts[random.below(len(firsts), count)], seconds[random.below(len(seconds), count)]
        self.balance = np.column_stack([*ends, 1 + random.below(2, count), np.full(count, BALANCE_WEIGHT)])
        self.is_unbalanced = random.chance(0.5, len(self.location))  # whether it pays for balance in the optimum
        self.balance_price = np.outer(self.is_unbalanced, self.balance[:, 3]) * SCALE

    def _draw_prices(self, recipe: Recipe, random: Stream) -> None:
        """Prices with the same product make each machine the cheapest for some shape of need."""
        shape = len(self.location), recipe.resources
        exponent = random.normal(_SHAPE_DEVIATION, shape)
        exponent -= exponent.sum(axis=1, keepdims=True) // max(2, recipe.resources)
        full = LOAD_WEIGHT * SCALE
        wanted = times_power_of_two(round(_PRICE_SLOPE * full * min(recipe.pressure, 2)), exponent)
        of_balance = np.zeros(shape, np.int64)
        is_enlarged = np.zeros(shape, bool)  # whether the capacity may have to grow, to be on its side of a triple
        for b, (r1, r2, target, _) in enumerate(self.balance.tolist()):
            of_balance[:, r1] -= target * self.balance_price[:, b]
            of_balance[:, r2] += self.balance_price[:, b]
            is_enlarged[:, r1] |= self.is_unbalanced
            is_enlarged[:, r2] |= ~self.is_unbalanced
        self.load_price = np.clip(wanted - round(_PRICE_OFFSET * full) - of_balance, 0, full)
        is_scarce = self.transient & ~is_enlarged & random.chance(_SCARCE_SHARE, shape)
        self.capacity_price = np.where(is_scarce, 1 + random.below(full // 10, shape), 0)
        self._staying = self.load_price + of_balance
        self._arriving = self._staying + self.capacity_price

    def costs(self, processes: Array) -> Array:
        """[process, machine]: the priced cost, times SCALE. Floats hold the products exactly, below 2^53."""
        need, home = self.need[processes], self.home[processes]
        costs = (need.astype(float) @ self._arriving.T.astype(float)).astype(np.int64)
        costs += self.distance[home] * np.int64(SCALE * self.machine_move_weight)
        costs += SCALE * self.process_move_weight * self.leaving[processes, None]
        costs[np.arange(len(home)), home] = (need * self._staying[home]).sum(axis=1)
        return costs

    def cheapest(
        self, processes: Array, place: Array | None = None, but_not: Array | None = None
    ) -> tuple[Array, Array]:
        """Each process's cheapest machine and its cost; if asked, among those whose `place` is not its `but_not`."""
        machines, least = np.zeros((2, len(processes)), np.int64)
        step = max(1, _BLOCK // len(self.location))
        for first in range(0, len(processes), step):
            part = slice(first, first + step)
            costs = self.costs(processes[part])
            if place is not None and but_not is not None:
                costs[place == but_not[part, None]] = 2**62
            machines[part], least[part] = costs.argmin(axis=1), costs.min(axis=1)
        return machines, least
