"""*Waste* is load and balance cost above the aggregate bound. What a round leaves of it decides the next one."""

import math

from heuristic.plus.crew import Crew
from heuristic.plus.temperatures import Temperatures

_NOTICEABLE = 1 / 6  # waste, over the highest temperature
_OF_WASTE = 1.3  # a temperature, over the stubborn waste for each process


class Waste:
    """That of the team whose last round ended best. It is first measured when this is made."""

    def __init__(self, crew: Crew, heat: Temperatures) -> None:
        self._crew, self._heat = crew, heat
        self._first = max(self._now(), 1.0)
        self._least = math.inf  # that any round has ended with

    def outweighs_moves(self) -> bool:
        return self._now() > max(self._crew.leader.move_costs(), _NOTICEABLE * self._heat.hottest)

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

    def temperature(self, at_least: float, trust: float = 1.0) -> float:
        """One at which a cool round may clear what is left. `trust` is the share of that which is not just haste."""
        stubborn = trust * self._now() * min(1.0, self._now() / self._first)
        wanted = _OF_WASTE * stubborn / len(self._crew.leader.state.machine)
        return min(max(wanted, at_least), self._heat.warm)

    def _now(self) -> float:
        return float(self._crew.leader.waste().sum())
