"""*Waste* is load and balance cost above the aggregate bound. What a round leaves of it decides the next one."""

import math

from heuristic.plus.schedule.temperatures import Temperatures
from heuristic.plus.threads.portfolio import Crew

_NOTICEABLE = 1 / 6  # waste, over the highest temperature
_EASY = 5.0  # waste, over the move costs
_EASY_AFTER_PRICES = 0.02
_OF_WASTE = 10.0  # a temperature, over the stubborn waste for each process


class Waste:
    """That of the team whose last round ended best. It is first measured when this is made."""

    def __init__(self, crew: Crew, heat: Temperatures) -> None:
        self._crew, self._heat = crew, heat
        self._first, run = self._now(), crew.leader.run
        self._whole = max(run.original_cost - run.bound, self._first, 1.0)
        self._least = math.inf  # that any round has ended with

    def outweighs_moves(self) -> bool:
        return self._now() > max(self._crew.leader.move_costs(), _NOTICEABLE * self._heat.hottest)

    def is_easy(self, after_prices: bool) -> bool:
        """Whether so little is left, by a descent or by a priced round, that a far colder round may clear it all."""
        return self._now() <= (_EASY_AFTER_PRICES if after_prices else _EASY) * self._crew.leader.move_costs()

    def is_locked(self) -> bool:
        """Whether it is on the scale of a large process on every machine: then those are in the way.

        Many small processes lower the typical size, and so the hottest temperature. The root undoes that.
        """
        team = self._crew.leader
        large = self._heat.hottest * math.sqrt(len(team.state.machine) / team.machines)
        return self._now() > team.params.locked_waste * large * team.machines

    def judge_round(self) -> bool:
        """Whether the last round *cleared* it, to below the move costs. What two rounds leave alike is unavoidable."""
        waste, least = self._now(), self._least
        self._least = min(least, waste)
        return min(waste, abs(waste - least)) <= self._crew.leader.move_costs()

    def temperature(self, at_least: float) -> float:
        """One at which a cool round may clear what is left. The smaller a part of the whole that is, the easier."""
        waste = min(self._now(), self._first)  # a hurried round can end above its start
        stubborn = waste * waste / self._whole
        wanted = _OF_WASTE * stubborn / len(self._crew.leader.state.machine)
        return min(max(wanted, at_least), self._heat.warm)

    def _now(self) -> float:
        return float(self._crew.leader.waste().sum())
