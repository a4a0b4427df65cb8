"""Which round comes next. Each is chosen once the one before it has ended."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from checker.instance import Array
from heuristic.plus.schedule.excess import Waste
from heuristic.plus.schedule.lengths import Lengths
from heuristic.plus.schedule.rounds import LAGRANGIAN, Round
from heuristic.plus.schedule.temperatures import temperatures
from heuristic.plus.threads.portfolio import Crew

# Shares of the run:
_DESCENT = 0.02
_MENDING = 0.05
_FIRST_LAGRANGIAN = 0.15  # of those rounds' share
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
_THRIFTY_STEP = 3.0
_MIN_STEP = 1.3
_MIN_COOLING = 3.0  # within a priced phase
# Lagrangian rounds:
_DEAR = 100  # moves are dear if the median process is no larger than so many of them
_MIN_PROCESSES = 200  # with fewer, the slopes say little of where each belongs
_LAGRANGIAN_HEAT = 0.1, 0.002  # over the cost of a move
_LAGRANGIAN_PRICES = 0.01  # over the weights
_LAGRANGIAN_STEERING = 2.0  # times the parameter `steering`
_LAGRANGIAN_PRICED_SHARE = 0.93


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

    def improving(self, start: Array) -> Iterator[Round]:
        """`start` is the first feasible assignment."""
        if not self._lengths.is_tiny():
            yield from self._lagrangian_rounds()
            yield from self._against_the_waste(start)
            yield _strict(self._lengths.left(), self._heat.polishing)
        # Only a tiny instance has time left: its rounds end by their work.
        for factor, leniency in zip(itertools.cycle(_RESTARTS), itertools.cycle(_RESTART_LENIENCIES)):
            yield self._priced(self._lengths.left(), factor * self._heat.hottest, leniency)

    def _lagrangian_rounds(self) -> Iterator[Round]:
        """Where a move costs about as much as it gains, a price on each row tells where each process belongs."""
        scales, team = self._scales, self._crew.leader
        is_dear = np.median(scales.size) < _DEAR * scales.move_cost and team.problem.weight.any()
        if not (is_dear and len(scales.size) >= _MIN_PROCESSES and self._params.rounding_share):
            return
        first, last = (heat * scales.move_cost for heat in _LAGRANGIAN_HEAT)
        plan = self._cool(self._lengths.lagrangian(_FIRST_LAGRANGIAN), first)._replace(
            frozen=last,
            priced_share=_LAGRANGIAN_PRICED_SHARE,
            discount=_LAGRANGIAN_PRICES / scales.cost_discount(1),
            steering=_LAGRANGIAN_STEERING * self._params.steering,
            pricing=LAGRANGIAN,
        )
        descended = team.run.best_cost
        yield plan
        if team.run.best_cost < descended:
            yield plan._replace(share=self._lengths.lagrangian(1 - _FIRST_LAGRANGIAN))

    def _against_the_waste(self, start: Array) -> Iterator[Round]:
        """A cool probe and a warm trial tell whether the waste can be cleared. If not, hot rounds shrink it."""
        heat, lengths, waste = self._heat, self._lengths, Waste(self._crew, self._heat)
        temperature, descended = heat.cold, self._crew.leader.run.best
        has_priced = False
        if waste.outweighs_moves():
            yield (probe := self._probe())
            has_priced = probe.priced_share > 0
            if not waste.judge_round():
                temperature = waste.temperature(at_least=heat.cold)
        if self._crew.leader.dealer.local_share and waste.is_easy(has_priced) and not waste.is_locked():
            yield from self._thrifty_rounds(waste, start)
            return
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

    def _thrifty_rounds(self, waste: Waste, start: Array) -> Iterator[Round]:
        """Begin again, with cheap moves first. Of the processes that heat has scattered, few find their way home."""
        heat = self._heat
        yield self._cool(self._lengths.cool(), heat.thrifty)._replace(start=start, is_local=True)
        if waste.judge_round():
            colder = self._cool_rounds(waste, heat.thrifty / _THRIFTY_STEP, _THRIFTY_STEP)
            yield from (plan._replace(is_local=True) for plan in colder)
        else:
            yield from self._cool_rounds(waste, heat.cold)

    def _cool_rounds(self, waste: Waste, temperature: float, step: float = _FIRST_STEP) -> Iterator[Round]:
        """The colder a round, the fewer processes it moves. Close in on the coldest that still clears the waste."""
        heat, lengths, reheats = self._heat, self._lengths, itertools.cycle(_MILD_REHEATS)
        cleared_before = None
        while lengths.spare():
            yield self._cool(lengths.warm() if temperature > heat.lukewarm else lengths.cool(), temperature)
            cleared = waste.judge_round()
            if not cleared and temperature == heat.warm and lengths.spare():
                yield self._reheat(next(reheats) * heat.hottest)
            if cleared_before not in (None, cleared):
                step = max(_MIN_STEP, math.sqrt(step))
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
            frozen=min(temperature / _MIN_COOLING, self._heat.frozen),
            priced_share=params.priced_share,
            discount=min(1.0, params.first_price * temperature / self._scales.worth) / leniency,
            growth=params.price_growth,
            decay=params.hot_decay,
        )

    def _cool(self, share: float, temperature: float) -> Round:
        """Its prices fall back quickly, lest those of a few stubborn rows drown out all others."""
        return self._priced(share, temperature)._replace(decay=self._params.cool_decay, steering=self._params.steering)

    def _reheat(self, temperature: float) -> Round:
        return self._priced(self._lengths.reheat(), temperature)._replace(discount=1.0, is_reheat=True)


def _strict(share: float, temperature: float) -> Round:
    return Round(share, temperature, frozen=temperature, priced_share=0.0)
