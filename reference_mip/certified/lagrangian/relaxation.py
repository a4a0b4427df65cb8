"""The instance as machine rows with prices on them, in integers that int64 holds."""

import math
from typing import Any, NamedTuple

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Instance
from checker.proof.certificate import Certificate, Tree
from reference_mip.aggregate import aggregate_bound
from reference_mip.certified.machine_rows import counts_at_home, row_coefficients, row_limits
from reference_mip.evaluation import Evaluator

BUDGET = ("budget",)  # the name of its row
_HEADROOM = 2**7  # a capacity row's price may be up to about this many times a load row's


class MachineRows(NamedTuple):
    """Row k of machine m is `sum of need[p, k] over its processes - limit[m, k]`."""

    need: Array  # [process, row], away from home
    at_home: Array  # [row]: 1 if a process needs it at home too, as for all but transient capacity
    limit: Array  # [machine, row]
    weight: Array  # [load or balance row]
    home: Array
    service: Array
    leaving_cost: Array
    distance: Array
    distance_weight: int


class Relaxation:
    def __init__(self, instance: Instance, max_moves: int | None = None) -> None:
        self.max_moves = max_moves
        original = Evaluator(instance).cost(instance.original.tolist())
        if not instance.num_resources:
            raise UnsupportedError("there is no resource to put a price on; use the method branch-and-bound")
        self.instance, self.aggregate = instance, aggregate_bound(instance)
        self.original_cost = original.total if original else math.inf
        self._size_rows()
        self.rows = rows = MachineRows(
            need=np.ascontiguousarray(row_coefficients(instance.requirement, instance.balance)),
            at_home=counts_at_home(instance),
            limit=np.ascontiguousarray(row_limits(instance, instance.balance)),
            weight=np.concatenate([instance.load_weight, instance.balance[:, 3]]),
            home=instance.original.copy(),
            service=instance.service.copy(),
            leaving_cost=instance.process_move_cost * instance.process_move_weight,
            distance=instance.compact_move_cost.astype(np.uint32),
            distance_weight=instance.machine_move_weight,
        )
        cost_rows = len(rows.weight)
        self.unit = np.maximum(1, np.sqrt((rows.need.astype(float) ** 2).mean(axis=0)))  # a typical need, by row
        # These prices, on every machine alike, give the aggregate bound.
        self.aggregate_prices = np.zeros(len(self.max_level))
        is_above = (rows.need.sum(axis=0, dtype=float) > rows.limit.sum(axis=0, dtype=float))[:cost_rows]
        self.aggregate_prices[:cost_rows] = np.where(is_above, rows.weight, 0)
        self.move_cost = max(1.0, rows.leaving_cost.mean() + rows.distance_weight * rows.distance.mean())

    def _size_rows(self) -> None:
        """Find each row's largest level, and the finest price scale at which int64 holds every product."""
        instance = self.instance
        most = np.maximum(instance.capacity, instance.safety_capacity).max(axis=0).tolist()
        loads = [2 * amount + 1 for amount in most]
        balances = [target * loads[r1] + loads[r2] for r1, r2, target, _ in instance.balance.tolist()]
        max_level = [*loads, *balances, *loads]
        weights = instance.load_weight.tolist() + instance.balance[:, 3].tolist()
        moving = instance.process_move_weight * int(instance.process_move_cost.max())
        moving += instance.machine_move_weight * int(instance.compact_move_cost.max())
        self.magnitude = 1 + moving + sum(max(1, w) * far for w, far in zip(weights, max_level, strict=False))
        self.finest_shift = 61 - self.magnitude.bit_length()
        if self.finest_shift < 2 or self.magnitude * instance.num_processes > 2**61:
            cause = f"one machine's cost could reach {self.magnitude:.1e}, beyond this bound's 64-bit arithmetic"
            raise UnsupportedError(f"{cause}; the aggregate bound is exact at any size")
        self.max_level = np.array(max_level, float)

    def max_price(self, shift: int) -> Array:
        """The highest price of each row, in multiples of 2^-shift. A capacity row's keeps all sums below 2^62."""
        cost_rows = len(self.rows.weight)
        share = min((self.magnitude * _HEADROOM) << shift, 2**61) / (len(self.max_level) - cost_rows)
        return np.concatenate([self.rows.weight << shift, (share / self.max_level[cost_rows:]).astype(np.int64)])

    def shift_for(self, excess: float) -> int:
        """Prices are multiples of 2^-shift: fine enough that rounding loses about a thousandth of `excess`."""
        wanted = 1e3 * float(self.unit.sum()) * self.instance.num_machines / max(excess, 1e-3)
        return max(0, min(self.finest_shift, 40, math.ceil(math.log2(wanted))))

    def value(self, scaled_total: int, shift: int) -> int:
        """The bound behind a relaxation's value: every assignment but the original also pays for a service move."""
        relaxed = max(self.aggregate, -(-scaled_total >> shift))
        return int(min(self.original_cost, relaxed + self.instance.service_move_weight))

    def certificate(
        self, scaled_total: int, shift: int, prices: Array, trees: list[Tree], row_prices: dict[tuple[Any, ...], int]
    ) -> Certificate:
        """`row_prices` are by the rows' names."""
        plain = Certificate(self.instance.digest, self.value(scaled_total, shift), 1 << shift, prices.tolist(), trees)
        if not (priced := {name: price for name, price in row_prices.items() if price}):
            return plain
        max_moves = self.max_moves if BUDGET in priced else None
        return plain._replace(rows=list(map(list, priced)), row_prices=list(priced.values()), max_moves=max_moves)
