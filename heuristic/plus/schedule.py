"""Which round comes next. Each is chosen once the one before it has ended."""

import itertools
import math
from collections.abc import Iterator

from checker.instance import Array
from heuristic.plus.crew import Crew
from heuristic.plus.lengths import Lengths
from heuristic.plus.rounds import Round
from heuristic.plus.temperatures import temperatures
from heuristic.plus.waste import Waste

# Shares of the run:
_DESCENT = 0.02
_MENDING = 0.05
# Temperatures, over the hottest:
_FIRST_REHEAT = 0.9
_LAST_REHEAT = 0.28
_MILD_REHEATS = (0.3, 0.08)  # in turn, between warm rounds
_RESTARTS = (0.4, 1.6, 6.4, 25.0, 0.1)  # in turn, on a tiny instance
_HOTTEST_MENDING = 8.0
# How many times lower than usual a round's prices start:
_FRESH_LENIENCY = 5
_RESTART_LENIENCIES = (1, 30, 1_000, 30_000)  # in turn
# Factors between two temperatures:
_FIRST_STEP = 7.0  # from one cool round to the next
_LEAST_STEP = 1.3
_LEAST_COOLING = 3.0  # within a priced phase


class Schedule:
    def __init__(self, crew: Crew) -> None:
        team = crew.leader
        self._crew, self._params, self._scales = crew, team.params, team.scales
        self._heat, self._lengths = temperatures(team.scales, team.params), Lengths(team)

    def mending(self) -> Iterator[Round]:
        """From an infeasible start: a repair alone, and then ever hotter and longer rounds before it."""
        heat = self._heat
        yield _strict(_MENDING, heat.cold)
        rising = heat.cold, self._scales.move_cost, heat.warm, heat.hottest, _HOTTEST_MENDING * heat.hottest
        for attempt, temperature in enumerate(itertools.cycle(rising)):
            yield self._priced(min(_MENDING * (1 + attempt / 2), self._lengths.left()), temperature)

    def descent(self) -> Round:
        """A good solution soon, and a first measure of the waste."""
        return _strict(_DESCENT, self._heat.descending)

    def settling(self, start: Array) -> Round:
        """From an assignment that is nearly right, but perhaps not feasible."""
        return _strict(self._lengths.settling(), self._heat.coldest)._replace(start=start)

    def improving(self) -> Iterator[Round]:
        if not self._lengths.is_tiny():
            yield from self._against_the_waste()
            yield _strict(self._lengths.left(), self._heat.polishing)
        # Only a tiny instance has time left: its rounds end by their work.
        for factor, leniency in zip(itertools.cycle(_RESTARTS), itertools.cycle(_RESTART_LENIENCIES)):
            yield self._priced(self._lengths.left(), factor * self._heat.hottest, leniency)

    def _against_the_waste(self) -> Iterator[Round]:
        """A cool probe and a warm trial tell whether the waste can be cleared. If not, hot rounds shrink it."""
        heat, lengths, waste = self._heat, self._lengths, Waste(self._crew, self._heat)
        temperature, descended = heat.cold, self._crew.leader.run.best
        if waste.outweighs_moves():
            yield self._probe()
            if not waste.judge_round():
                temperature = waste.temperature(at_least=heat.cold)
        if waste.is_locked() and lengths.trial():
            temperature = heat.warm
            yield from self._trial(waste)
        yield from self._hot_rounds(descended) if waste.is_locked() else self._cool_rounds(waste, temperature)

    def _probe(self) -> Round:
        if self._lengths.is_probe_hurried():
            return _strict(self._lengths.probe(), self._heat.descending)
        return self._cool(self._lengths.probe(), self._heat.cool)

    def _trial(self, waste: Waste) -> Iterator[Round]:
        """A short warm round. If it unlocks the waste, it is played again at full length, free of what haste wedged."""
        lengths, start = self._lengths, self._crew.leader.run.best
        yield self._cool(lengths.trial(), self._heat.warm)
        if not waste.is_locked() and lengths.spare():
            yield self._cool(lengths.warm(), self._heat.warm)._replace(start=start)

    def _hot_rounds(self, start: Array) -> Iterator[Round]:
        """Several fresh rounds, from before any cool one wedged the large processes; then ever milder reheats."""
        lengths, hottest = self._lengths, self._heat.hottest
        kept_back = (1 - self._params.fresh_share) * lengths.spare()
        while lengths.spare() > kept_back:
            yield self._priced(lengths.fresh(), hottest, _FRESH_LENIENCY)._replace(start=start)
        for_reheats = lengths.spare()
        while spare := lengths.spare():
            yield self._reheat(hottest * _LAST_REHEAT * (_FIRST_REHEAT / _LAST_REHEAT) ** (spare / for_reheats))

    def _cool_rounds(self, waste: Waste, temperature: float) -> Iterator[Round]:
        """The colder a round, the fewer processes it moves. Close in on the coldest that still clears the waste."""
        heat, lengths, reheats = self._heat, self._lengths, itertools.cycle(_MILD_REHEATS)
        step, cleared_before = _FIRST_STEP, None
        while lengths.spare():
            yield self._cool(lengths.warm() if temperature > heat.lukewarm else lengths.cool(), temperature)
            cleared = waste.judge_round()
            if not cleared and temperature == heat.warm and lengths.spare():
                yield self._reheat(next(reheats) * heat.hottest)
            if cleared_before not in (None, cleared):
                step = max(_LEAST_STEP, math.sqrt(step))
            if cleared:
                temperature = max(heat.coldest, temperature / step)
            else:
                temperature = waste.temperature(at_least=temperature * math.sqrt(step))
            cleared_before = cleared

    def _priced(self, share: float, temperature: float, leniency: float = 1.0) -> Round:
        params = self._params
        return Round(
            share=share,
            temperature=temperature,
            frozen=min(temperature / _LEAST_COOLING, self._heat.frozen),
            priced_share=params.priced_share,
            discount=min(1.0, params.first_price * temperature / self._scales.worth) / leniency,
            growth=params.price_growth,
            decay=params.hot_decay,
        )

    def _cool(self, share: float, temperature: float) -> Round:
        """Its prices fall back quickly, lest those of a few stubborn rows drown out all others."""
        return self._priced(share, temperature)._replace(decay=self._params.cool_decay)

    def _reheat(self, temperature: float) -> Round:
        return self._priced(self._lengths.reheat(), temperature)._replace(discount=1.0, is_reheat=True)


def _strict(share: float, temperature: float) -> Round:
    return Round(share, temperature, frozen=temperature, priced_share=0.0)
