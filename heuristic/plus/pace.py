"""What a round is to do, and how far it has come."""

import time
from collections.abc import Iterator
from typing import Literal, NamedTuple

from heuristic.plus.walker import Walker
from heuristic.run import Run

Kind = Literal["strict", "priced", "thrifty"]
_STEPS = 30  # at least, in a round


class Round(NamedTuple):
    kind: Kind
    temperature: float  # at its start
    work: float  # it ends after so much work or
    seconds: float  # so much time, whichever comes first
    expected_work: float
    stress: float = 1.0  # the factor on one lane's weight at its start
    depth: float | None = None  # of a deep round: the share of the cooling, on a log scale, that it skips


class Pace:
    """Yields the share of the round that is done, before each step of `work`, until the round or the run ends."""

    def __init__(self, walker: Walker, plan: Round, run: Run) -> None:
        self._walker, self._plan, self._run = walker, plan, run
        self.work = int(max(1, min(plan.expected_work / _STEPS, max(300_000, 16 * len(walker.size)))))
        self.pricings = max(1.0, plan.expected_work / walker.pricing_interval)  # in the whole round, at this speed

    def __iter__(self) -> Iterator[float]:
        walker, plan, run = self._walker, self._plan, self._run
        began, first = time.monotonic(), walker.guide.dials.work
        while run.goes_on(deciding=False) and walker.state.totals.best_cost > run.goal:
            worked = walker.guide.dials.work - first
            done = max(worked / plan.work, (time.monotonic() - began) / plan.seconds)
            if done >= 1:
                return
            if done > 0.01:
                self.pricings = max(1.0, worked / done / walker.pricing_interval)
            yield done
