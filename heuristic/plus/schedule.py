"""Which round comes next. *Waste* is load and balance cost above the aggregate bound, and decides the temperature."""

import itertools
import math
from collections.abc import Iterator

from heuristic.plus.crew import Crew
from heuristic.plus.rounds import Round
from heuristic.plus.team import Team

# Shares of the run:
_DESCENT, _PROBE, _POLISH, _MENDING = 0.02, 0.08, 0.01, 0.05
_SHORTEST, _SHORTEST_COOL = 0.04, 0.1
_FRESH = 0.35  # in which hot rounds start afresh, not from the best solution
# Work for each process, over all threads:
_FRESH_WORK, _REHEAT_WORK, _COOL_WORK, _WARM_WORK = 150_000, 60_000, 12_000, 60_000
_COOL_REPRICINGS, _FEWEST_REPRICINGS = 9_000, 2_500  # in a cool round; where those would take half of the run
_TELLING_REPRICINGS = 300  # in the probe
# Temperatures, over the highest:
_DESCENDING, _WARM, _WARMEST, _LAST = 1 / 20, 1 / 300, 2.0, 1 / 60
_REHEATS = (0.9, 0.28)  # the first and the last
_MILD_REHEATS = (0.3, 0.08)  # in turn
# Temperatures, over the cost of a move:
_COLDEST, _SETTLING, _COLD, _COOL = 0.005, 0.005, 0.15, 2.0
_WARM_FROM = 10.0
_LOCKED = 0.8  # waste on each machine, over the highest temperature, above which the large processes are in the way
_OF_WASTE = 1.3  # a temperature, over the stubborn waste for each process
_FRESH_LENIENCY = 5  # how many times lower than usual the prices of a fresh hot round start
_FIRST_STEP, _LEAST_STEP = 7.0, 1.3  # factors between the temperatures of two rounds
_MANY_ROUNDS = 30
_RESTARTS = (0.4, 1.6, 6.4, 25.0, 0.1)  # on a tiny instance in turn, over the highest temperature
_LENIENCIES = (1, 30, 1_000, 30_000)  # likewise: how many times lower than usual the prices start


class Schedule:
    """Each round is chosen by where the one before it ended."""

    def __init__(self, crew: Crew) -> None:
        self._crew, team = crew, crew.leader
        self._budget, self._move_cost = team.budget, team.scales.move_cost
        self._hottest = team.params.hottest * team.scales.typical_size
        self._first_waste = math.inf  # after the descent
        self._least_waste = math.inf  # that any round has ended with

    @property
    def _team(self) -> Team:
        return self._crew.leader

    def mending(self) -> Iterator[Round]:
        """From an infeasible start: a repair alone, and then ever hotter and longer rounds before it."""
        yield self._strict(_MENDING, _COLD * self._move_cost)
        temperatures = _COLD * self._move_cost, self._move_cost, _WARM * self._hottest, self._hottest, 8 * self._hottest
        for attempt, temperature in enumerate(itertools.cycle(temperatures)):
            yield self._priced(min(_MENDING * (1 + attempt / 2), self._budget.left()), temperature)

    def descent(self) -> Round:
        """A good solution soon, and a first measure of the waste."""
        return self._strict(_DESCENT, _DESCENDING * self._hottest)

    def settling(self) -> Round:
        """For an assignment that is nearly right, but perhaps not feasible."""
        return self._strict(min(self._spare(), _SHORTEST_COOL), _SETTLING * self._move_cost)

    def improving(self) -> Iterator[Round]:
        budget, self._first_waste = self._budget, max(self._waste(), 1.0)
        if budget.work() < _MANY_ROUNDS * budget.useful_work:
            temperature = min(_COLD * self._move_cost, self._warmest())
            if self._is_wasteful():
                yield self._priced(min(self._spare(), _PROBE), min(_COOL * self._move_cost, self._warmest()))
                temperature = temperature if self._has_cleared() else self._for_the_waste(temperature, self._trust())
            if self._waste() > _LOCKED * self._hottest * self._team.machines:
                yield from self._hot_rounds()
            else:
                yield from self._cool_rounds(temperature)
            yield self._strict(budget.left(), min(_LAST * self._hottest, _COLD * self._move_cost))
        # Only a small instance has time left: its rounds end by their work.
        for factor, leniency in zip(itertools.cycle(_RESTARTS), itertools.cycle(_LENIENCIES)):
            yield self._priced(budget.left(), factor * self._hottest, leniency)

    def _hot_rounds(self) -> Iterator[Round]:
        """Several fresh starts, and then ever milder reheats of the best."""
        spare = self._spare()
        while self._spare() > (1 - _FRESH) * spare:
            yield self._priced(self._share(_FRESH_WORK, _SHORTEST), self._hottest, _FRESH_LENIENCY)
        spare, (first, last) = self._spare(), _REHEATS
        while self._spare() > 0:
            temperature = self._hottest * last * (first / last) ** (self._spare() / spare)
            yield self._reheat(self._share(_REHEAT_WORK, _SHORTEST), temperature)

    def _cool_rounds(self, temperature: float) -> Iterator[Round]:
        """The colder a round, the fewer processes it moves. Close in on the coldest that still clears the waste."""
        coldest, warmest, reheats = _COLDEST * self._move_cost, self._warmest(), itertools.cycle(_MILD_REHEATS)
        step, cleared_before = _FIRST_STEP, None
        while self._spare() > 0:
            yield self._priced(self._cool_share(temperature), temperature)
            cleared = self._has_cleared()
            if not cleared and temperature == warmest and self._spare() > 0:
                yield self._reheat(self._share(_REHEAT_WORK, _SHORTEST), next(reheats) * self._hottest)
            if cleared_before not in (None, cleared):
                step = max(_LEAST_STEP, step**0.5)
            temperature = max(coldest, temperature / step) if cleared else self._for_the_waste(temperature * step**0.5)
            cleared_before = cleared

    def _trust(self) -> float:
        """In the probe's waste. With many machines and little time, most of it is there only for lack of time."""
        return min(1.0, self._team.repricings(_PROBE * self._budget.work()) / _TELLING_REPRICINGS)

    def _for_the_waste(self, least: float, trust: float = 1.0) -> float:
        """A temperature at which the waste that is left may be cleared."""
        stubbornness = trust * min(1.0, self._waste() / self._first_waste)  # the share that prices have not cleared
        return min(
            self._warmest(), max(least, _OF_WASTE * stubbornness * self._waste() / len(self._team.state.machine))
        )

    def _has_cleared(self) -> bool:
        """Whether the last round left less waste than move costs. What two rounds leave alike is unavoidable."""
        waste, least = self._waste(), self._least_waste
        self._least_waste = min(least, waste)
        return min(waste, abs(waste - least)) <= self._team.move_costs()

    def _is_wasteful(self) -> bool:
        return self._waste() > max(self._team.move_costs(), self._hottest / 6)

    def _waste(self) -> float:
        return float(self._team.waste().sum())

    def _warmest(self) -> float:
        return min(max(_WARM * self._hottest, _COOL * self._move_cost), _WARMEST * self._hottest)

    def _spare(self) -> float:
        spare = self._budget.left() - _POLISH
        return spare if spare > _POLISH else 0.0

    def _share(self, work_per_process: float, least: float) -> float:
        """Enough for this work; or all that is left, if no second such round would fit."""
        share = max(least, self._budget.share_for(work_per_process / self._team.threads))
        return share if self._spare() > 1.5 * share else self._spare()

    def _cool_share(self, temperature: float) -> float:
        if temperature > _WARM_FROM * self._move_cost:
            return self._share(_WARM_WORK, _SHORTEST_COOL)
        repricings_per_work = self._team.repricings(len(self._team.state.machine)) / self._team.threads
        half = 0.5 / self._budget.share_for(1 / self._team.threads)
        work = max(
            _COOL_WORK, _FEWEST_REPRICINGS / repricings_per_work, min(half, _COOL_REPRICINGS / repricings_per_work)
        )
        return self._share(work, _SHORTEST_COOL)

    def _strict(self, share: float, temperature: float) -> Round:
        return Round(share, temperature, temperature, priced_share=0.0)

    def _priced(self, share: float, temperature: float, leniency: float = 1.0) -> Round:
        params = self._team.params
        frozen = min(temperature / 3, max(self._hottest / params.cooling_range, self._move_cost))
        discount = min(1.0, params.first_price * temperature / self._team.scales.worth)
        return Round(share, temperature, frozen, params.priced_share, discount / leniency)

    def _reheat(self, share: float, temperature: float) -> Round:
        return self._priced(share, temperature)._replace(discount=1.0, is_reheat=True)
