"""Which rounds to run, by how much load and balance cost is left to gain."""

import itertools
import math
import time
from collections.abc import Iterator

from heuristic.plus import tuning
from heuristic.plus.rounds import Round
from heuristic.plus.walker import Walker
from heuristic.run import Run


def plan_rounds(walker: Walker, run: Run) -> Iterator[Round]:
    """The caller restarts `walker` from the best solution after each round."""
    budget, hottest = _Budget(walker, run), tuning.HOTTEST * walker.typical_size

    def waste() -> float:
        """Load and balance above the aggregate bound, in units of the highest temperature."""
        return float(walker.waste().sum()) / hottest

    def wants_heat() -> bool:
        totals = walker.state.totals
        return waste() > max(0.1, (totals.leaving_cost + totals.distance_cost) / hottest)

    def cool() -> float:
        return min(hottest / 100, max(waste() * hottest / 100, 2 * walker.move_cost))

    yield budget.round(hottest / 30, False, 0.02)
    if wants_heat():
        yield budget.round(hottest, True, 0.06)
    if wants_heat() and waste() > 1:
        yield budget.round(hottest, True, budget.share_for(tuning.HOT_WORK, 0.25, 0.9 if waste() > 10 else 0.6))
    for index in itertools.count():
        # The more is wasted, the less the small gains of a cool round matter.
        spare = budget.left() - (0.01 if waste() > 5 else 0.15)
        if not wants_heat() or spare < 0.04 or budget.is_ample():
            break
        # Where very much is wasted the large processes are tightly locked, and only a fresh start moves them.
        locked = waste() > 30 and spare > budget.share_for(tuning.HOT_WORK / 2, 0.1, 1.0)
        heat, work = (1.0, tuning.HOT_WORK) if locked else ((0.2, 0.05)[index % 2], tuning.HOT_WORK / 2)
        share = min(spare, budget.share_for(work, 0.2 if locked else 0.1, 1.0))
        yield budget.round(hottest * heat, True, share)._replace(stress=tuning.STRESS)
    yield budget.round(cool(), False, 0.4 * budget.left())
    yield budget.round(cool(), False, budget.left())
    # Only a small instance has time left: its rounds end by their work.
    for index in itertools.count():
        yield budget.round(hottest * 4 ** (index % 4 - 1), True, budget.left())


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
        return self._work() > 30 * self.most_work

    def share_for(self, work_per_process: float, least: float, most: float) -> float:
        return min(most, max(least, work_per_process * self.processes / self._work()))

    def round(self, temperature: float, priced: bool, share: float) -> Round:
        work = max(1.0, min(self.most_work, share * self._work()))
        if self.run.budget is not None:
            return Round(temperature, priced, work, math.inf, work)
        return Round(temperature, priced, self.most_work, max(1e-3, share * self._seconds()), work)

    def _seconds(self) -> float:
        return max(1e-3, self.run.deadline - self.began)

    def _work(self) -> float:
        if self.run.budget is not None:
            return max(1, self.run.budget)
        done = self.run.iterations
        return self._seconds() * (done / (time.monotonic() - self.began) if done > 10**6 else 1e7)
