"""Which round comes next. Each is chosen from the excess cost that the one before it has left.

A *hot* round moves large processes freely, and a *reheat* is a milder one. A *cool* round moves few, as move costs
count in it. A *packing* round is a long one between the two. A *local* one keeps to machines that are near each
other, and a *Lagrangian* one steers by multipliers.
"""

import itertools
import math
from collections.abc import Generator, Iterator

from checker.instance import Array
from heuristic.plus.schedule.excess import Excess
from heuristic.plus.schedule.lengths import Lengths
from heuristic.plus.schedule.rounds import LAGRANGIAN, Round
from heuristic.plus.schedule.temperatures import temperatures
from heuristic.plus.threads.portfolio import Portfolio

# Shares of the run:
_DESCENT = 0.02
_REPAIRING = 0.05
_FIRST_LAGRANGIAN = 0.15  # of those rounds' share
# Temperatures, as multiples of the hottest:
_FIRST_REHEAT = 0.9
_LAST_REHEAT = 0.28
_COOLEST_PACKING = 0.035
_HOTTEST_PACKING = 0.28
_RESTARTS = (0.4, 1.6, 6.4, 25.0, 0.1)  # in turn, on a tiny instance
_HOTTEST_REPAIRING = 8.0
# How many times lower than usual a round's penalties start:
_FRESH_LENIENCY = 5
_PACKING_LENIENCY = 2
_RESTART_LENIENCIES = (1, 30, 1_000, 30_000)  # in turn
# Factors between two temperatures:
_FIRST_STEP = 7.0  # from one cool round to the next
_LOCAL_STEP = 3.0
_MIN_STEP = 1.3
_MIN_COOLING = 3.0  # within a penalised phase
# Packing rounds, and their reheats:
_MILD_REHEATS = (2.3, 0.7)  # in turn, times a packing round's temperature
_PACKING_COOLING = 20.0
_PACKING_DECAY = 0.4  # times the parameter `cool_decay`
_PACKING_GROWTH = 0.5  # times the parameter `penalty_growth`
_PACKING_STEERING = 4.0  # times the parameter `steering`
_PACKING_PENALISED_POWER = 0.42  # of the parameter `penalised_share`, which thus grows from 0.82 to 0.92
# Descents in place of a probe:
_MAX_DESCENTS = 6
_FAST_DESCENT = 0.6  # of the excess, that one leaves at most
# Lagrangian rounds:
_MIN_PROCESSES = 200  # with fewer, the multipliers say little of where each belongs
_LAGRANGIAN_HEAT = 0.1, 0.002  # as a multiple of the cost of a move
_LAGRANGIAN_PENALTIES = 0.01  # as a multiple of the weights
_LAGRANGIAN_STEERING = 2.0  # times the parameter `steering`
_LAGRANGIAN_PENALISED_SHARE = 0.93


class RoundSelector:
    def __init__(self, portfolio: Portfolio) -> None:
        search = portfolio.leader
        self._portfolio, self._params, self._scales = portfolio, search.params, search.scales
        self._heat, self._lengths = temperatures(search.scales, search.params), Lengths(search)

    def repairing(self) -> Iterator[Round]:
        """From an infeasible start: a repair alone, and then ever hotter and longer rounds before it."""
        heat = self._heat
        yield _strict(_REPAIRING, heat.cold)
        rising = heat.cold, self._scales.move_cost, heat.warm, heat.hottest, _HOTTEST_REPAIRING * heat.hottest
        for attempt, temperature in enumerate(itertools.cycle(rising)):
            yield self._penalised(min(_REPAIRING * (1 + attempt / 2), self._lengths.left()), temperature)

    def descent(self) -> Round:
        """A good solution soon, and a first measure of the excess."""
        return _strict(_DESCENT, self._heat.descending)

    def improving(self, start: Array) -> Iterator[Round]:
        """`start` is the first feasible assignment."""
        if not self._lengths.is_tiny():
            yield from self._lagrangian_rounds()
            yield from self._against_the_excess(start)
            yield _strict(self._lengths.left(), self._heat.polishing)
        # Only a tiny instance has time left: its rounds end by their work.
        for factor, leniency in zip(itertools.cycle(_RESTARTS), itertools.cycle(_RESTART_LENIENCIES)):
            yield self._penalised(self._lengths.left(), factor * self._heat.hottest, leniency)

    def _lagrangian_rounds(self) -> Iterator[Round]:
        """Where a move costs about as much as it gains, a multiplier on each row tells where each process belongs."""
        scales, search = self._scales, self._portfolio.leader
        has_costly_moves = scales.has_costly_moves and search.problem.weight.any()
        if not (has_costly_moves and len(scales.size) >= _MIN_PROCESSES and self._params.lagrangian_share):
            return
        first, last = (heat * scales.move_cost for heat in _LAGRANGIAN_HEAT)
        plan = self._cool(self._lengths.lagrangian(_FIRST_LAGRANGIAN), first)._replace(
            frozen=last,
            penalised_share=_LAGRANGIAN_PENALISED_SHARE,
            discount=_LAGRANGIAN_PENALTIES / scales.cost_discount(1),
            steering=_LAGRANGIAN_STEERING * self._params.steering,
            policy=LAGRANGIAN,
        )
        descended = search.monitor.best_cost
        yield plan
        if search.monitor.best_cost < descended:
            yield plan._replace(share=self._lengths.lagrangian(1 - _FIRST_LAGRANGIAN))

    def _against_the_excess(self, start: Array) -> Iterator[Round]:
        """A cool probe and a warm trial tell whether the excess can be cleared. If not, hot rounds shrink it."""
        heat, lengths, excess = self._heat, self._lengths, Excess(self._portfolio, self._heat)
        temperature, descended = heat.cold, self._portfolio.leader.monitor.best
        has_penalised = False
        if excess.outweighs_moves():
            probe = self._probe()
            has_penalised = probe.penalised_share > 0
            yield from [probe] if has_penalised else self._descents(excess)
            if not excess.judge_round():
                temperature = excess.temperature(at_least=heat.cold)
        if self._portfolio.leader.partitioner.local_share and excess.is_easy(has_penalised) and not excess.needs_heat():
            yield from self._local_rounds(excess, start)
            return
        if excess.needs_heat() and lengths.trial():
            temperature = heat.warm
            yield from self._trial(excess)
        yield from self._hot_rounds(descended) if excess.needs_heat() else self._cool_rounds(excess, temperature)

    def _probe(self) -> Round:
        if self._lengths.is_probe_hurried():
            return _strict(self._lengths.probe(), self._heat.descending)
        return self._cool(self._lengths.probe(), self._heat.cool)

    def _descents(self, excess: Excess) -> Iterator[Round]:
        """While they gain fast. With so little work a penalised round may fail, and leave only what they found."""
        for _ in range(_MAX_DESCENTS):
            before = excess.now()
            yield self._probe()
            if excess.is_easy(after_penalties=False) or excess.now() > _FAST_DESCENT * before:
                return

    def _trial(self, excess: Excess) -> Iterator[Round]:
        """A short warm round. If that frees the large processes, it runs again from the same start, in full."""
        lengths, start = self._lengths, self._portfolio.leader.monitor.best
        yield self._cool(lengths.trial(), self._heat.warm)
        if not excess.needs_heat() and lengths.spare():
            yield self._cool(lengths.warm(), self._heat.warm)._replace(start=start)

    def _hot_rounds(self, start: Array) -> Iterator[Round]:
        """Several fresh rounds, from before any cool one trapped the large processes; then ever milder reheats."""
        lengths, hottest = self._lengths, self._heat.hottest
        kept_back = (1 - self._params.fresh_share) * lengths.spare()
        while lengths.spare() > kept_back:
            yield self._penalised(lengths.fresh(), hottest, _FRESH_LENIENCY)._replace(start=start)
        for_reheats = lengths.spare()
        while spare := lengths.spare():
            yield self._reheat(hottest * _LAST_REHEAT * (_FIRST_REHEAT / _LAST_REHEAT) ** (spare / for_reheats))

    def _local_rounds(self, excess: Excess, start: Array) -> Iterator[Round]:
        """Begin again, with cheap moves first. Of the processes that heat has scattered, few find their way home."""
        heat = self._heat
        yield self._cool(self._lengths.cool(), heat.local)._replace(start=start, is_local=True)
        if excess.judge_round():
            for plan in self._cool_rounds(excess, heat.local / _LOCAL_STEP, _LOCAL_STEP):
                if excess.has_round_lost():
                    break
                yield plan._replace(is_local=True)
        yield from self._cool_rounds(excess, heat.cold)

    def _cool_rounds(self, excess: Excess, temperature: float, step: float = _FIRST_STEP) -> Iterator[Round]:
        """The colder a round, the fewer processes it moves. Close in on the coldest that still clears the excess.

        If a colder one clears it and yet gains nothing, long rounds follow at the temperature that last gained.
        """
        heat = self._heat
        lengths = self._lengths
        monitor = self._portfolio.leader.monitor
        cleared_before = None
        gained_at = 0.0  # the temperature of the last round that found a better solution
        while lengths.spare():
            best_before = monitor.best_cost
            yield self._cool(lengths.warm() if temperature > heat.lukewarm else lengths.cool(), temperature)
            cleared = excess.judge_round()
            if monitor.best_cost < best_before:
                gained_at = temperature
            elif cleared and temperature < gained_at:
                yield from self._settled_rounds(gained_at)
                return
            if not cleared and temperature == heat.warm:
                cleared = yield from self._packing_rounds(excess)
            if cleared_before not in (None, cleared):
                step = max(_MIN_STEP, math.sqrt(step))
            if cleared:
                temperature = max(heat.coldest, temperature / step)
            else:
                temperature = excess.temperature(at_least=temperature * math.sqrt(step))
            cleared_before = cleared

    def _settled_rounds(self, temperature: float) -> Iterator[Round]:
        while self._lengths.spare():
            yield self._cool(self._lengths.settled(), temperature)

    def _packing_rounds(self, excess: Excess) -> Generator[Round, None, bool]:
        """A long round and mild reheats in turn, against an excess that no warm round clears. True once one has.

        The more of it is left, the larger the processes that must move, and the hotter these rounds are.
        """
        for reheat in itertools.cycle((None, *_MILD_REHEATS)):
            if not self._lengths.spare():
                break
            temperature = min(max(_COOLEST_PACKING, excess.locking()), _HOTTEST_PACKING) * self._heat.hottest
            plan = self._mild_reheat(reheat * temperature) if reheat else self._packing(temperature)
            yield plan._replace(
                frozen=plan.temperature / _PACKING_COOLING,
                penalised_share=plan.penalised_share**_PACKING_PENALISED_POWER,
                growth=_PACKING_GROWTH * plan.growth,
            )
            if excess.judge_round():
                return True
        return False

    def _packing(self, temperature: float) -> Round:
        params = self._params
        plan = self._penalised(self._lengths.packing(), temperature, _PACKING_LENIENCY)
        return plan._replace(decay=_PACKING_DECAY * params.cool_decay, steering=_PACKING_STEERING * params.steering)

    def _mild_reheat(self, temperature: float) -> Round:
        return self._reheat(temperature)._replace(share=self._lengths.mild_reheat())

    def _penalised(self, share: float, temperature: float, leniency: float = 1.0) -> Round:
        params = self._params
        return Round(
            share=share,
            temperature=temperature,
            frozen=min(temperature / _MIN_COOLING, self._heat.frozen),
            penalised_share=params.penalised_share,
            discount=min(1.0, params.first_penalty * temperature / self._scales.worth) / leniency,
            growth=params.penalty_growth,
            decay=params.hot_decay,
        )

    def _cool(self, share: float, temperature: float) -> Round:
        """Its penalties fall back quickly, lest those of a few stubborn rows drown out all others."""
        plan = self._penalised(share, temperature)
        return plan._replace(decay=self._params.cool_decay, steering=self._params.steering)

    def _reheat(self, temperature: float) -> Round:
        return self._penalised(self._lengths.reheat(), temperature)._replace(discount=1.0, is_reheat=True)


def _strict(share: float, temperature: float) -> Round:
    return Round(share, temperature, frozen=temperature, penalised_share=0.0)
