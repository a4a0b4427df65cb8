"""Adaptive penalty weights: one for each row of each machine, and for each spread and dependency.

A weight rises while its constraint is violated and falls otherwise, as in strategic oscillation (Glover 1977). Each
row also has a Lagrange multiplier, which subgradient steps adjust.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import kernel
from heuristic.plus.scales import Scales
from heuristic.problem import Problem
from heuristic.state import State
from heuristic.vectors import padded

_LEAST = 0.1  # a capacity's least penalty, as a multiple of its usual one
_FORBIDDING = 1_024  # likewise, while no constraint may be violated
_HIGHEST = 2.0**32  # far above any gain, and far below the range of float32
_FEW_UNMET = 4  # dependencies
_FEW_UNMET_SHARE = 1 / 1_000  # or this share of them, if that is more
_ALARM = 2  # how many times faster than one penalty they all rise, past that
_CAPACITY_MARKUP = 10  # how many times less a capacity is discounted than a cost


class PenaltyUpdate(NamedTuple):
    """The factors on a penalty at each update."""

    rise: float = 1.0  # of a violated constraint
    decay: float = 1.0  # of whatever is within its limit
    cost_rise: float = 1.0  # of a cost row that is above its limit, up to its true weight
    steering: float = 0.0  # a multiplier's step / its row's least penalty; with 0, no multiplier counts


class Penalties:
    def __init__(self, problem: Problem, scales: Scales) -> None:
        self._problem, self._scales, self._costs = problem, scales, len(problem.weight)
        mean_need = np.maximum(problem.need[:, 0, self._costs :].mean(axis=0), 1e-3)
        mean_worth = scales.size.mean() * scales.worth / scales.typical_size
        self._usual = np.concatenate([problem.weight, mean_worth / len(mean_need) / mean_need])
        self._is_capacity = np.arange(len(self._usual)) >= self._costs
        self.of_rows = padded(np.tile(self._usual, (len(problem.limit), 1)))
        self.multiplier = padded(np.zeros(problem.limit.shape))  # of a row's level, on either side of its limit
        self.unit = np.maximum(np.sqrt((problem.need[:, 0].astype(float) ** 2).mean(axis=0)), 1e-3)
        self.least, self.most = self._usual.copy(), self._usual.copy()  # [row]
        # [service, neighbourhood]: of its absence there, for each service that needs it; and last, of its spread
        self.of_services = np.zeros((len(problem.spread_min), int(problem.neighbourhood.max()) + 2), np.float32)
        self.is_suspect = np.zeros(len(problem.home), bool)
        self._is_missed = np.zeros(len(problem.spread_min), bool)
        self._constrained = np.flatnonzero((problem.spread_min > 1) | (np.diff(problem.starts)[1::2] > 0))
        self._remembered = self.of_rows[:, self._costs : len(self._usual)].copy()
        self.reset()

    def reset(self, discount: float = 1.0) -> None:
        """Every penalty as usual, or so much lower."""
        on_costs = self._scales.cost_discount(discount)
        start = self._usual * np.minimum(1, np.where(self._is_capacity, _CAPACITY_MARKUP * discount, on_costs))
        self.of_rows[:, : len(start)] = start
        self.least[:] = start * np.where(self._is_capacity, _LEAST, 1)
        self.most[:] = self._usual * np.where(self._is_capacity, _HIGHEST, 1)
        self.of_services[:] = self._scales.worth * discount
        self._alarm = 0.0  # a least penalty that rises while many dependencies are unmet
        self.service_floor = 0.0  # their least penalty, if that is above the one by the temperature

    def start_multipliers(self, share_of_weights: float) -> None:
        self.multiplier[:] = 0
        self.multiplier[:, : self._costs] = share_of_weights * self._usual[: self._costs]

    def drop_discount_on_costs(self) -> None:
        self.of_rows[:, : self._costs] = self.least[: self._costs] = self._usual[: self._costs]

    def forbid(self) -> None:
        """Penalise the constraints beyond any gain. The cost rows keep their penalties."""
        self.of_rows[:, self._costs : len(self._usual)] = self._usual[self._costs :] * _FORBIDDING
        self.of_services[:] = self._scales.worth * _FORBIDDING
        self.is_suspect[:] = False

    def set_floor(self, least: Array) -> None:
        self.least[:] = np.minimum(least, self._usual * np.where(self._is_capacity, _LEAST, 1))

    def is_discounted(self, state: State) -> bool:
        """Whether any cost row with an excess has less than its true weight."""
        has_excess = state.level[:, : self._costs] * self._scales.sign[: self._costs] > 0
        is_below = self.of_rows[:, : self._costs] < self._usual[: self._costs].astype(np.float32)
        return bool((has_excess & is_below).any())

    def remember(self) -> None:
        self._remembered[:] = self.of_rows[:, self._costs : len(self._usual)]

    def recall(self) -> None:
        """The capacities' penalties that were last remembered."""
        self.of_rows[:, self._costs : len(self._usual)] = self._remembered

    def update_services(self, state: State, rise: float, decay: float, least: float) -> None:
        most = self._scales.worth * _HIGHEST
        # Unmet dependencies breed more, and then cannot be repaired one by one. So past a few, all of them cost more.
        is_spreading = state.totals.unmet > max(_FEW_UNMET, _FEW_UNMET_SHARE * len(self._problem.links) / 2)
        self._alarm = min(most, max(least, self._alarm * (rise**_ALARM if is_spreading else decay)))
        least = max(self._alarm, self.service_floor)
        tables = self._constrained, self.of_services, self._is_missed
        _update_services(self._problem, state, *tables, rise, decay, least, most)
        _find_suspects(self._problem, state, self._is_missed, self.is_suspect)

    def find_suspects(self, state: State) -> None:
        self.update_services(state, rise=1.0, decay=1.0, least=0.0)


@kernel
def _update_services(
    problem: Problem, state: State, services: Array, penalties: Array, is_missed: Array,
    rise: float, decay: float, least: float, most: float,
) -> None:  # fmt: skip
    spread = penalties.shape[1] - 1
    for index in range(len(services)):
        s = services[index]
        is_missed[s] = False
        for n in range(spread + 1):
            if n == spread:
                is_broken = state.locations[s] < problem.spread_min[s]
            else:
                is_broken = state.in_neighbourhood[s, n] == 0 and state.users[s, n] > 0
                is_missed[s] |= is_broken
            penalties[s, n] = min(max(penalties[s, n] * (rise if is_broken else decay), least), most)


@kernel
def _find_suspects(problem: Problem, state: State, is_missed: Array, is_suspect: Array) -> None:
    is_broken = state.totals.unmet + state.totals.spread_gaps > 0
    for p in range(len(is_suspect)):
        s, m = problem.service[p], state.machine[p]
        is_crowded = state.locations[s] < problem.spread_min[s] and state.in_location[s, problem.location[m]] > 1
        is_suspect[p] = is_broken and (is_missed[s] or state.lacking[s, problem.neighbourhood[m]] > 0 or is_crowded)
