"""The proximal bundle method (Kiwiel 1990), which proposes prices: the processes', and then the service cuts'.

It models each machine by the best of its known patterns, smoothed by a soft minimum so that a quasi-Newton method can
maximise it. The bound does not come from this model, but from solving the subproblems at the proposed prices.
"""

from copy import copy

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.lbfgs import maximise
from reference_mip.certified.lagrangian.master import cut_table_of, evaluate, new_evaluation, pattern_table_of
from reference_mip.certified.lagrangian.patterns import FREE, Patterns, joined
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts

_KEPT = 120  # patterns for each machine
_UNSMOOTHED = 1e-9
_SERIOUS_GAIN = 0.4  # of the predicted one, from which the step size grows
_LEAST_STEP_SIZE = 1e-3
_MOST_STEP_SIZE = 1e3
_STEP_GROWTH = 1.3
_STEP_SHRINKAGE = 0.85
_SIZE_FLOOR = 0.02  # of the mean size, so that the price of a tiny process moves too
_CURVATURE = 0.2  # of the model in one price, about, times the smoothing
_TOLERANCE = 1e-4  # of the error that the smoothing makes
_LBFGS_FIRST_STEP = 0.3
_LBFGS_ITERATIONS = 250


class Bundle:
    def __init__(self, fallbacks: Patterns, centre: Array, size: Array, cuts: ServiceCuts, step_size: float) -> None:
        """`fallbacks` has a whole pattern for each machine."""
        self.cuts = cuts
        self._processes = len(size)
        self._machines = len(fallbacks.cost)
        self.centre = self.prices = centre  # the best prices so far, and those to try next
        self.predicted_gain = 0.0  # what the model expects `prices` to gain
        self._step_size = step_size
        self._relative_size = _SIZE_FLOOR + size / size.mean()
        self.restrict(fallbacks, fallbacks, np.full(len(size), FREE))

    def restrict(self, fallbacks: Patterns, patterns: Patterns, fixed: Array) -> None:
        """Go on from the centre, with these processes fixed, and with patterns of the others.

        A shallow copy shares nothing that changes with its original, once this is called on it.
        """
        self.cuts = copy(self.cuts)
        self._fallbacks = fallbacks
        self._demand = (fixed == FREE).astype(float)
        held = np.flatnonzero(fixed != FREE)
        self._held_presence = np.zeros(self.cuts.shape)
        for places in self.cuts.places[fixed[held]].T:
            self._held_presence[places, held] += 1
        self._catch_up_with_cuts()
        self.prices = self.centre
        both = joined(patterns, fallbacks)
        self._keep(both, np.arange(len(both.cost)))

    def step(self, found: Patterns, max_fractional: Array, excess: float, sharpness: float, stop: Stop) -> None:
        """Learn the patterns that were found at `prices`, and choose the next prices."""
        unit = excess / self._processes
        smoothing = unit / sharpness
        self.learn(found, max_fractional)
        gained = self._gain(smoothing)
        if gained > 0:  # a serious step
            self.centre = self.prices
        if gained > _SERIOUS_GAIN * self.predicted_gain:
            self._step_size = min(self._step_size * _STEP_GROWTH, _MOST_STEP_SIZE)
        elif gained < 0:
            self._step_size = max(self._step_size * _STEP_SHRINKAGE, _LEAST_STEP_SIZE)
        if self.cuts.add_violated(self._presence(self.centre, smoothing)):
            self._catch_up_with_cuts()
        self.prices = self._propose(self.centre, self._step_size * unit * self._relative_size, smoothing, stop)
        self.predicted_gain = self._gain(smoothing)

    def learn(self, found: Patterns, max_fractional: Array) -> None:
        """Add patterns. Drop the dearest at the centre, and those that are too fractional for their machine."""
        known = self.patterns
        ranked = np.lexsort([self._values(self.centre), known.machine])
        is_cheap = np.arange(len(ranked)) - self._firsts[known.machine] < _KEPT
        patterns = joined(known, found, self._fallbacks)
        chosen = np.concatenate([ranked[is_cheap], len(ranked) + np.arange(len(found.cost))])
        chosen = chosen[patterns.fractionality[chosen] <= max_fractional[patterns.machine[chosen]]]
        lacking = np.flatnonzero(np.bincount(patterns.machine[chosen], minlength=self._machines) == 0)
        self._keep(patterns, np.concatenate([chosen, len(patterns.cost) - self._machines + lacking]))

    def master_solution(self, smoothing: float) -> Array:
        """[process, machine]: the mix of the known patterns at `prices`, which places each free process about once."""
        self._model(self.prices, smoothing)
        patterns = self.patterns
        pattern = patterns.of_entries()
        cell = patterns.processes * np.int64(self._machines) + patterns.machine[pattern]
        shares = np.bincount(cell, patterns.shares * self._evaluation.weight[pattern], self._processes * self._machines)
        return shares.reshape(self._processes, self._machines)

    def cheapest(self, prices: Array) -> Array:
        """The value of each machine's best known pattern."""
        return np.minimum.reduceat(self._values(prices), self._firsts[:-1])

    def value(self) -> float:
        """The Lagrangian at the centre, if only the known patterns existed."""
        return float(self.cheapest(self.centre).sum() + self.centre @ self._right_sides)

    def _keep(self, patterns: Patterns, chosen: Array) -> None:
        self.patterns = patterns.take(chosen[np.argsort(patterns.machine[chosen], kind="stable")])
        self._firsts = self.patterns.machine.searchsorted(np.arange(self._machines + 1))
        self._pattern_table = pattern_table_of(self.patterns, self._firsts)
        self._evaluation = new_evaluation(len(chosen), self.cuts.shape)

    def _catch_up_with_cuts(self) -> None:
        limits = self.cuts.limits - self.cuts.sums(self._held_presence)
        self._right_sides = np.append(self._demand, -limits)
        self._cut_table = cut_table_of(self.cuts)
        added = len(self._right_sides) - len(self.centre)
        self.centre = np.append(self.centre, np.zeros(added))
        self.prices = np.append(self.prices, np.zeros(added))
        self._relative_size = np.append(self._relative_size, np.ones(added))

    def _gain(self, smoothing: float) -> float:
        return self._model(self.prices, smoothing)[0] - self._model(self.centre, smoothing)[0]

    def _values(self, prices: Array) -> Array:
        self._model(prices, _UNSMOOTHED)
        return self._evaluation.value

    def _presence(self, prices: Array, smoothing: float) -> Array:
        """[place, process]."""
        self._model(prices, smoothing)
        return np.asarray(self._evaluation.presence.reshape(self.cuts.shape) + self._held_presence)

    def _model(self, prices: Array, smoothing: float) -> tuple[float, Array]:
        """The smoothed Lagrangian if only the known patterns existed, and its gradient."""
        gradient = self._right_sides.copy()
        value = evaluate(self._pattern_table, self._cut_table, prices, smoothing, self._evaluation, gradient)
        return value + float(prices @ self._right_sides), gradient

    def _propose(self, centre: Array, radius: Array, smoothing: float, stop: Stop) -> Array:
        """Maximise the model less the sum of (price - centre)^2 / (2 radius)."""
        scale = 1 / np.sqrt(1 / radius + _CURVATURE / smoothing)
        base = self._model(centre, smoothing)[0]

        def penalised(x: Array) -> tuple[float, Array]:
            step = x * scale
            value, gradient = self._model(centre + step, smoothing)
            return value - base - float(step @ (step / radius)) / 2, (gradient - step / radius) * scale

        tolerance = _TOLERANCE * smoothing * self._processes
        lowest = np.where(np.arange(len(centre)) < self._processes, -np.inf, 0)
        box = (lowest - centre) / scale, np.full(len(centre), np.inf)
        best, _ = maximise(penalised, np.zeros(len(centre)), _LBFGS_FIRST_STEP, _LBFGS_ITERATIONS, tolerance, stop, box)
        return np.maximum(centre + scale * best, lowest)
