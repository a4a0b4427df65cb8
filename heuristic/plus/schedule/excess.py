"""The *excess* is the load and balance cost above the aggregate bound. What a round leaves of it decides the next."""

import math

from heuristic.plus.schedule.temperatures import Temperatures
from heuristic.plus.threads.portfolio import Portfolio

_NOTICEABLE = 1 / 6  # excess, as a multiple of the highest temperature
_EASY = 5.0  # excess, as a multiple of the move costs
_EASY_AFTER_PENALTIES = 0.02
_LOSS = 0.25  # of the move costs
_HEAT_PER_EXCESS = 10.0  # a temperature, as a multiple of the stubborn excess for each process


class Excess:
    """That of the search whose last round ended best. It is first measured when this is made."""

    def __init__(self, portfolio: Portfolio, heat: Temperatures) -> None:
        self._portfolio, self._heat = portfolio, heat
        self._first, monitor = self.now(), portfolio.leader.monitor
        self._whole = max(monitor.original_cost - monitor.bound, self._first, 1.0)
        self._least = math.inf  # that any round has ended with

    def outweighs_moves(self) -> bool:
        return self.now() > max(self._portfolio.leader.move_costs(), _NOTICEABLE * self._heat.hottest)

    def is_easy(self, after_penalties: bool) -> bool:
        """Whether so little is left, by a descent or by a penalised round, that a far colder round may clear it all."""
        factor = _EASY_AFTER_PENALTIES if after_penalties else _EASY
        return self.now() <= factor * self._portfolio.leader.move_costs()

    def needs_heat(self) -> bool:
        """Whether the large processes are in each other's way."""
        return self.locking() > self._portfolio.leader.params.locked_excess

    def locking(self) -> float:
        """The excess as a multiple of a large process on every machine.

        Many small processes lower the typical size, and so the hottest temperature. The root undoes that.
        """
        search = self._portfolio.leader
        large = self._heat.hottest * math.sqrt(len(search.state.machine) / search.machines)
        return self.now() / (large * search.machines)

    def judge_round(self) -> bool:
        """Whether the last round *cleared* it, to below the move costs. What two rounds leave alike is unavoidable."""
        excess, least = self.now(), self._least
        self._least = min(least, excess)
        return min(excess, abs(excess - least)) <= self._portfolio.leader.move_costs()

    def has_round_lost(self) -> bool:
        """Whether the last round ended above the best solution by a good part of its move costs."""
        search = self._portfolio.leader
        return search.cost - search.monitor.best_cost > _LOSS * search.move_costs()

    def temperature(self, at_least: float) -> float:
        """One at which a cool round may clear what is left. The smaller a part of the whole that is, the easier."""
        excess = min(self.now(), self._first)  # a hurried round can end above its start
        stubborn = excess * excess / self._whole
        wanted = _HEAT_PER_EXCESS * stubborn / len(self._portfolio.leader.state.machine)
        return min(max(wanted, at_least), self._heat.warm)

    def now(self) -> float:
        return float(self._portfolio.leader.excess().sum())
