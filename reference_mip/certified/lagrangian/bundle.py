"""The proximal bundle method (Kiwiel 1990), which proposes prices: the processes', and then the service cuts'.

It models each machine by the best of its known patterns, smoothed by a soft minimum so that a quasi-Newton method can
maximise it. The bound does not come from this model, but from solving the subproblems at the proposed prices.
"""

import math
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.lbfgs import maximise
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.certified.lagrangian.subproblem import Pattern
from reference_mip.jit import kernel

_KEPT = 120  # patterns for each machine
_NEGLIGIBLE = 14  # times the smoothing: a pattern that is so much dearer than the best has no share
_SERIOUS_GAIN = 0.4  # of the predicted one, from which the step size grows
_STEP_GROWTH, _STEP_SHRINKAGE = 1.3, 0.85


class PackedPatterns(NamedTuple):
    machine_starts: Array
    pattern_starts: Array
    processes: Array
    shares: Array
    cost: Array
    value: Array  # of each pattern, at the prices last evaluated
    weight: Array  # likewise, its share of its machine


class Bundle:
    def __init__(self, originals: list[Pattern], centre: Array, size: Array, cuts: ServiceCuts) -> None:
        self.cuts, self._processes = cuts, len(centre)
        self._limits = cuts.limits
        self.originals, self.pools = originals, [[pattern] for pattern in originals]
        self.centre = self.prices = centre  # the best prices so far, and those to try next
        self.predicted_gain = 0.0  # what the model expects `prices` to gain
        self._step_size, self._relative_size = 0.3, 0.02 + size / size.mean()
        self._pack()

    def step(
        self, found: list[list[Pattern]], max_fractional: Array, excess: float, sharpness: float, stop: Stop
    ) -> None:
        """Learn the patterns that were found at `prices`, and choose the next prices."""
        unit = excess / self._processes
        smoothing = unit / sharpness
        self._update(found, max_fractional, self.centre)
        gained = self._gain(smoothing)
        if gained > 0:  # a serious step
            self.centre = self.prices
        if gained > _SERIOUS_GAIN * self.predicted_gain:
            self._step_size = min(self._step_size * _STEP_GROWTH, 1e3)
        elif gained < 0:
            self._step_size = max(self._step_size * _STEP_SHRINKAGE, 1e-3)
        self._add_cuts(smoothing)
        self.prices = self._propose(self.centre, self._step_size * unit * self._relative_size, smoothing, stop)
        self.predicted_gain = self._gain(smoothing)

    def master_solution(self, smoothing: float) -> Array:
        """[process, machine]: the mix of the known patterns at `prices`, which places each process about once."""
        self._model(self.prices, smoothing)
        packed = self.packed
        pattern = np.arange(len(packed.cost)).repeat(np.diff(packed.pattern_starts))
        machine = np.arange(len(self.pools)).repeat(np.diff(packed.machine_starts))
        shares = np.zeros((self._processes, len(self.pools)))
        np.add.at(shares, (packed.processes, machine[pattern]), packed.shares * packed.weight[pattern])
        return shares

    def replace_patterns(self, originals: list[Pattern], pools: list[list[Pattern]]) -> None:
        self.originals, self.pools, self.prices = originals, pools, self.centre
        self._pack()

    def _add_cuts(self, smoothing: float) -> None:
        self._model(self.centre, smoothing)
        added = self.cuts.add_violated(self._presence)
        self.centre, self._limits = np.append(self.centre, np.zeros(added)), self.cuts.limits
        self._relative_size = np.append(self._relative_size, np.ones(added))

    def _gain(self, smoothing: float) -> float:
        return self._model(self.prices, smoothing)[0] - self._model(self.centre, smoothing)[0]

    def _update(self, found: list[list[Pattern]], max_fractional: Array, prices: Array) -> None:
        """Add patterns. Drop those that are too fractional for their machine, and the dearest at `prices`."""
        self._model(prices, 1.0)
        values = np.split(self.packed.value, self.packed.machine_starts[1:-1])
        for m, pool in enumerate(self.pools):
            ranked = (pool[index] for index in np.argsort(values[m])[:_KEPT].tolist())
            kept = [pattern for pattern in (*ranked, *found[m]) if pattern.fractionality <= max_fractional[m]]
            self.pools[m] = kept or [self.originals[m]]
        self._pack()

    def _model(self, prices: Array, smoothing: float) -> tuple[float, Array]:
        """The smoothed Lagrangian if only the known patterns existed, and its gradient."""
        own, of_cuts = prices[: self._processes], prices[self._processes :]
        cut_duals, gradient = self.cuts.cut_duals(of_cuts), np.ones(self._processes)
        self._presence = np.zeros(cut_duals.shape)
        value = _soft_minima(self.packed, own, self.cuts.places, cut_duals, smoothing, gradient, self._presence)
        value += own.sum() - of_cuts @ self._limits
        return value, np.append(gradient, self.cuts.sums(self._presence) - self._limits)

    def cheapest(self, prices: Array) -> Array:
        """The value of each machine's best known pattern."""
        self._model(prices, 1.0)
        return np.minimum.reduceat(self.packed.value, self.packed.machine_starts[:-1])

    def _propose(self, centre: Array, radius: Array, smoothing: float, stop: Stop) -> Array:
        """Maximise the model less the sum of (price - centre)^2 / (2 radius)."""
        scale = 1 / np.sqrt(1 / radius + 0.2 / smoothing)
        base = self._model(centre, smoothing)[0]

        def penalised(x: Array) -> tuple[float, Array]:
            step = x * scale
            value, gradient = self._model(centre + step, smoothing)
            return value - base - float(step @ (step / radius)) / 2, (gradient - step / radius) * scale

        tolerance = 1e-4 * smoothing * self._processes
        lowest = np.where(np.arange(len(centre)) < self._processes, -np.inf, 0)
        box = (lowest - centre) / scale, np.full(len(centre), np.inf)
        best, _ = maximise(penalised, np.zeros(len(centre)), 0.3, 250, tolerance, stop, box)
        return np.maximum(centre + scale * best, lowest)

    def _pack(self) -> None:
        patterns = [pattern for pool in self.pools for pattern in pool]
        self.packed = PackedPatterns(
            np.cumsum([0, *map(len, self.pools)]),
            np.cumsum([0, *(len(pattern.shares) for pattern in patterns)], dtype=np.uint32),
            np.concatenate([pattern.processes for pattern in patterns]).astype(np.uint32),
            np.concatenate([pattern.shares for pattern in patterns]),
            np.array([pattern.cost for pattern in patterns], float),
            np.empty(len(patterns)),
            np.empty(len(patterns)),
        )


@kernel
def _soft_minima(
    pool: PackedPatterns,
    prices: Array,
    places: Array,
    cut_duals: Array,
    smoothing: float,
    gradient: Array,
    presence: Array,
) -> float:
    """The sum over the machines. It also fills in the gradient, and each process's presence in each place."""
    total = 0.0
    for m in range(len(pool.machine_starts) - 1):
        patterns = range(pool.machine_starts[m], pool.machine_starts[m + 1])
        location, neighbourhood, least = places[m, 0], places[m, 1], np.inf
        for c in patterns:
            value = pool.cost[c]
            for at in range(pool.pattern_starts[c], pool.pattern_starts[c + 1]):
                p = pool.processes[at]
                value -= pool.shares[at] * (prices[p] - cut_duals[location, p] - cut_duals[neighbourhood, p])
            pool.value[c], pool.weight[c], least = value, 0.0, min(least, value)
        mass = 0.0
        for c in patterns:
            if pool.value[c] - least < _NEGLIGIBLE * smoothing:
                mass += math.exp((least - pool.value[c]) / smoothing)
        for c in patterns:
            if pool.value[c] - least < _NEGLIGIBLE * smoothing:
                pool.weight[c] = share = math.exp((least - pool.value[c]) / smoothing) / mass
                for at in range(pool.pattern_starts[c], pool.pattern_starts[c + 1]):
                    p, amount = pool.processes[at], share * pool.shares[at]
                    gradient[p] -= amount
                    presence[location, p] += amount
                    presence[neighbourhood, p] += amount
        total += least - smoothing * math.log(mass)
    return total
