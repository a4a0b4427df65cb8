"""The pool of known patterns, and the prices that look best in its light: the processes', then the service rows'.

This is a proximal bundle method with one model for each machine, smoothed by a soft minimum so that a quasi-Newton
method can climb it. It only proposes prices: the bound comes from solving the subproblems at them.
"""

import math
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.lagrangian.lbfgs import ascend
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.certified.lagrangian.subproblem import Pattern
from reference_mip.jit import kernel
from reference_mip.stopping import Stop

_KEPT = 120  # patterns for each machine


class Packed(NamedTuple):
    machine_starts: Array
    pattern_starts: Array
    processes: Array
    shares: Array
    cost: Array
    value: Array  # of each pattern, at the prices last evaluated


class Bundle:
    def __init__(self, originals: list[Pattern], centre: Array, size: Array, rows: ServiceCuts) -> None:
        self.rows, self._processes = rows, len(centre)
        self._limits = rows.limits
        self.originals, self.pools = originals, [[pattern] for pattern in originals]
        self.centre = self.prices = centre  # the best prices so far, and those to try next
        self.promised = 0.0  # what the model expects `prices` to gain
        self._boldness, self._relative_size = 0.3, 0.02 + size / size.mean()
        self._pack()

    def step(self, found: list[list[Pattern]], grains: Array, excess: float, sharpness: float, stop: Stop) -> None:
        """Learn the patterns that were found at `prices`, and choose the next prices."""
        unit = excess / self._processes
        softness = unit / sharpness
        self._update(found, grains, self.centre)
        gained = self._gain(softness)
        if gained > 0:
            self.centre = self.prices
        factor = 1.3 if gained > 0.4 * self.promised else 0.85 if gained < 0 else 1.0
        self._boldness = min(max(self._boldness * factor, 1e-3), 1e3)
        self._add_rows(softness)
        self.prices = self._propose(self.centre, self._boldness * unit * self._relative_size, softness, stop)
        self.promised = self._gain(softness)

    def _add_rows(self, softness: float) -> None:
        self._model(self.centre, softness)
        added = self.rows.add_violated(self._presence)
        self.centre, self._limits = np.append(self.centre, np.zeros(added)), self.rows.limits
        self._relative_size = np.append(self._relative_size, np.ones(added))

    def _gain(self, softness: float) -> float:
        return self._model(self.prices, softness)[0] - self._model(self.centre, softness)[0]

    def _update(self, found: list[list[Pattern]], grains: Array, prices: Array) -> None:
        """Add patterns. Drop those that are rougher than their machine's grain, and the dearest at `prices`."""
        self._model(prices, 1.0)
        values = np.split(self.packed.value, self.packed.machine_starts[1:-1])
        for m, pool in enumerate(self.pools):
            ranked = (pool[index] for index in np.argsort(values[m])[:_KEPT].tolist())
            kept = [pattern for pattern in (*ranked, *found[m]) if pattern.roughness <= grains[m]]
            self.pools[m] = kept or [self.originals[m]]
        self._pack()

    def _model(self, prices: Array, softness: float) -> tuple[float, Array]:
        """The smoothed Lagrangian if only the known patterns existed, and its slope."""
        own, of_rows = prices[: self._processes], prices[self._processes :]
        tolls, slope = self.rows.tolls(of_rows), np.ones(self._processes)
        self._presence = np.zeros(tolls.shape)
        value = _soft_minima(self.packed, own, self.rows.places, tolls, softness, slope, self._presence)
        value += own.sum() - of_rows @ self._limits
        return value, np.append(slope, self.rows.sums(self._presence) - self._limits)

    def cheapest(self, prices: Array) -> Array:
        """The value of each machine's best known pattern."""
        self._model(prices, 1.0)
        return np.minimum.reduceat(self.packed.value, self.packed.machine_starts[:-1])

    def _propose(self, centre: Array, reach: Array, softness: float, stop: Stop) -> Array:
        """Maximise the model less the sum of (price - centre)^2 / (2 reach)."""
        scale = 1 / np.sqrt(1 / reach + 0.2 / softness)
        base = self._model(centre, softness)[0]

        def penalised(x: Array) -> tuple[float, Array]:
            step = x * scale
            value, slope = self._model(centre + step, softness)
            return value - base - float(step @ (step / reach)) / 2, (slope - step / reach) * scale

        tolerance = 1e-4 * softness * self._processes
        lowest = np.where(np.arange(len(centre)) < self._processes, -np.inf, 0)
        box = (lowest - centre) / scale, np.full(len(centre), np.inf)
        climbed = ascend(penalised, np.zeros(len(centre)), 0.3, 250, tolerance, stop, box)[0]
        return np.maximum(centre + scale * climbed, lowest)

    def _pack(self) -> None:
        patterns = [pattern for pool in self.pools for pattern in pool]
        self.packed = Packed(
            np.cumsum([0, *map(len, self.pools)]),
            np.cumsum([0, *(len(pattern.shares) for pattern in patterns)], dtype=np.uint32),
            np.concatenate([pattern.processes for pattern in patterns]).astype(np.uint32),
            np.concatenate([pattern.shares for pattern in patterns]),
            np.array([pattern.cost for pattern in patterns], float),
            np.empty(len(patterns)),
        )


@kernel
def _soft_minima(
    pool: Packed, prices: Array, places: Array, tolls: Array, softness: float, slope: Array, presence: Array
) -> float:
    total = 0.0
    for m in range(len(pool.machine_starts) - 1):
        patterns = range(pool.machine_starts[m], pool.machine_starts[m + 1])
        location, neighbourhood, least = places[m, 0], places[m, 1], np.inf
        for c in patterns:
            value = pool.cost[c]
            for at in range(pool.pattern_starts[c], pool.pattern_starts[c + 1]):
                p = pool.processes[at]
                value -= pool.shares[at] * (prices[p] - tolls[location, p] - tolls[neighbourhood, p])
            pool.value[c], least = value, min(least, value)
        mass = 0.0
        for c in patterns:
            if pool.value[c] - least < 14 * softness:
                mass += math.exp((least - pool.value[c]) / softness)
        for c in patterns:
            if pool.value[c] - least < 14 * softness:
                share = math.exp((least - pool.value[c]) / softness) / mass
                for at in range(pool.pattern_starts[c], pool.pattern_starts[c + 1]):
                    p, amount = pool.processes[at], share * pool.shares[at]
                    slope[p] -= amount
                    presence[location, p] += amount
                    presence[neighbourhood, p] += amount
        total += least - softness * math.log(mass)
    return total
