"""Which rounds to run, by how much load and balance cost is left to gain."""

import itertools
import math
import time
from collections.abc import Generator
from typing import NamedTuple

from heuristic.plus import tuning
from heuristic.plus.pace import Kind, Round
from heuristic.plus.walker import Walker
from heuristic.run import Run


class Outcome(NamedTuple):
    """Where the best thread of a round ended, whether or not that beats the best solution."""

    waste: float  # infinite if no thread ended feasible
    moving: int


Rounds = Generator[Round, Outcome, None]


def plan_rounds(walker: Walker, run: Run) -> Rounds:
    """The caller restarts `walker` from the best solution after each round, and sends that round's outcome."""
    plan = _Plan(walker, run)
    budget, hottest = plan.budget, plan.hottest
    yield budget.round("strict", hottest / 30, 0.02)
    wasteful = plan.wants_heat()
    if wasteful:
        yield plan.reheat(0) if plan.is_scarce() else budget.round("priced", hottest, 0.06)
    if not budget.is_ample():
        yield from plan.unlock()
        yield from plan.economise(tuning.HEATS[2 if wasteful and plan.waste() else 1])
    elif plan.wants_heat() and plan.waste() > 1:
        yield budget.round("priced", hottest, 0.25)
    for share in (0.4, 1.0):
        cool = min(hottest / 100, max(plan.waste() * hottest / 100, 2 * walker.move_cost))
        yield budget.round("strict", cool, share * budget.left())
    # Only a small instance has time left: its rounds end by their work.
    for index in itertools.count():
        yield budget.round("priced", hottest * 4 ** (index % 4 - 1), budget.left())


class _Plan:
    def __init__(self, walker: Walker, run: Run) -> None:
        self.walker, self.budget, self.hottest = walker, _Budget(walker, run), tuning.HOTTEST * walker.typical_size

    def waste(self) -> float:
        """Of the best solution, in units of the highest temperature."""
        return float(self.walker.waste().sum()) / self.hottest

    def wants_heat(self) -> bool:
        return self.waste() > max(0.1, self.walker.moving() / self.hottest)

    def is_locked(self) -> bool:
        return self.waste() > tuning.LOCKED * max(100, len(self.walker.problem.area)) and not self.is_scarce()

    def is_scarce(self) -> bool:
        """Whether the time is too short for the prices of so many machines to settle."""
        return self.budget.work() < tuning.SCARCE * len(self.walker.problem.area) * self.walker.pricing_interval

    def spare(self) -> float:
        """The share of the run that is left before the last, strict rounds."""
        return self.budget.left() - (0.01 if tuning.THRIFTY or self.waste() > 5 else 0.15)

    def unlock(self) -> Rounds:
        """Where very much is wasted, the large processes are tightly locked and move costs do not matter."""
        budget = self.budget
        if self.is_locked() or (self.waste() > 1 and not tuning.THRIFTY):
            yield budget.round("priced", self.hottest, budget.share_for(tuning.HOT_WORK, 0.1, 0.9))._replace(depth=0.0)
        (shallowest, deepest), at_first = tuning.DEPTHS, self.spare()
        for index in itertools.count():
            if self.spare() < 0.015 or not (self.is_locked() if tuning.THRIFTY else self.wants_heat()):
                return
            share = budget.share_for(tuning.DEEP_WORK, 0.04, 1.0)
            if self.is_locked() and self.spare() > share / 3:
                ahead = self.spare() / at_first / (1 - tuning.FRESH_SHARE)
                depth = 0.0 if ahead > 1 else deepest - (deepest - shallowest) * ahead
                plan = budget.round("priced", self.hottest, min(self.spare(), share))
                yield plan._replace(stress=tuning.STRESS**0.5, depth=depth)
            else:
                yield self.reheat(index)

    def reheat(self, index: int) -> Round:
        """A round that keeps most of the best solution."""
        if self.is_scarce():
            return self.budget.round("strict", tuning.SCARCE_HEAT * self.hottest, min(self.spare(), 0.15))
        share = min(self.spare(), self.budget.share_for(tuning.HOT_WORK / 2, 0.1, 1.0))
        return self.budget.round("priced", self.hottest * (0.2, 0.05)[index % 2], share)._replace(stress=tuning.STRESS)

    def economise(self, heat: float) -> Rounds:
        """Close in on the lowest heat at which a thrifty round still gets rid of the waste."""
        (lowest, _, highest), step, cleared_before, reheats = tuning.HEATS, 7.0, None, itertools.count()
        walker, in_vain = self.walker, 0
        while tuning.THRIFTY and self.spare() >= 0.04:
            pricings = 7_000 if heat > 0.3 else 2_500
            share = self.budget.share_for(max(1_500, pricings * walker.pricing_interval / len(walker.size)), 0.12, 0.5)
            least = self.waste() * self.hottest
            ended = yield self.budget.round(
                "thrifty", heat * walker.move_cost, share if self.spare() > 1.5 * share else self.spare()
            )
            # Waste that two rounds arrive at alike is taken to be unavoidable.
            cleared = min(ended.waste, abs(ended.waste - least)) <= ended.moving
            if not cleared and heat == highest:
                in_vain = in_vain + 1 if ended.waste > least else 0
                for _ in range(1 + in_vain):
                    if self.wants_heat() and self.spare() >= 0.04:
                        yield self.reheat(next(reheats))
            if cleared_before not in (None, cleared):
                step = max(1.3, step**0.5)
            heat, cleared_before = min(highest, max(lowest, heat / step if cleared else heat * step)), cleared


class _Budget:
    """The run's iterations if it has a number of them, else its time, in shares of the whole."""

    def __init__(self, walker: Walker, run: Run) -> None:
        self.run, self.began, self.processes = run, time.monotonic(), len(walker.size)
        # On a small instance many short rounds do more than a long one.
        self.most_work = max(20_000.0, 5.0 * (self.processes * len(walker.problem.area)) ** 2)

    def left(self) -> float:
        if self.run.budget is not None:
            return 1 - self.run.iterations / max(1, self.run.budget)
        return (self.run.deadline - time.monotonic()) / self._seconds()

    def is_ample(self) -> bool:
        """Whether it is enough for a great many rounds."""
        return self.work() > 30 * self.most_work

    def share_for(self, work_per_process: float, least: float, most: float) -> float:
        return min(most, max(least, work_per_process * self.processes / self.work()))

    def round(self, kind: Kind, temperature: float, share: float) -> Round:
        work = max(1.0, min(self.most_work, share * self.work()))
        if self.run.budget is not None:
            return Round(kind, temperature, work, math.inf, work)
        return Round(kind, temperature, self.most_work, max(1e-3, share * self._seconds()), work)

    def _seconds(self) -> float:
        return max(1e-3, self.run.deadline - self.began)

    def work(self) -> float:
        if self.run.budget is not None:
            return max(1, self.run.budget)
        done = self.run.iterations
        return self._seconds() * (done / (time.monotonic() - self.began) if done > 10**6 else 1e7)
