"""One round of annealing: from a start temperature down to where only move costs count."""

import time
from typing import NamedTuple

from heuristic.plus import tuning
from heuristic.plus.walker import Walker
from heuristic.run import Run
from heuristic.state import current_cost, faults

_STEPS = 30  # at least, in a round


class Round(NamedTuple):
    temperature: float  # at its start
    priced: bool  # whether it begins with constraints that may be broken at a price
    work: float  # it ends after so much work or
    seconds: float  # so much time, whichever comes first
    expected_work: float
    stress: float = 1.0  # the factor on one lane's weight at its start


def anneal(walker: Walker, plan: Round, run: Run) -> None:
    dials, began, first = walker.guide.dials, time.monotonic(), walker.guide.dials.work
    work = int(max(1, min(plan.expected_work / _STEPS, max(300_000, 16 * len(walker.size)))))
    coldest = min(plan.temperature, walker.move_cost / 300)
    # A priced round spends most of its time where the large processes freeze, and then drives the prices up.
    share, frozen = 0.0, plan.temperature
    if plan.priced:
        share = tuning.PRICED_SHARE
        frozen = min(plan.temperature / 8, tuning.HOTTEST * walker.typical_size / tuning.PRICED_RANGE)
    lane = walker.wasteful_lane()
    pricings = max(1.0, plan.expected_work / walker.pricing_interval)
    rise = min(0.5, max(tuning.RISE * 3_000 / pricings, tuning.RISE * (8_000 / pricings) ** 0.5))
    walker.set_strict(not (plan.priced and tuning.PRICED))

    while run.goes_on(deciding=False) and walker.state.totals.best_cost > run.goal:
        done = max((dials.work - first) / plan.work, (time.monotonic() - began) / plan.seconds)
        if done >= 1:
            break
        walker.stress(lane, plan.stress ** max(0.0, 1 - 2 * done))
        if done < share:
            phase, temperature = "priced", plan.temperature * (frozen / plan.temperature) ** (done / share)
            walker.step(temperature, work, 1 + rise * tuning.RAMP ** (done / share), 1 - tuning.DECAY * rise)
        elif faults(walker.state):
            phase, temperature = "closing", frozen
            walker.step(temperature, work // 4 + 1, 1 + min(3.0, max(0.01, 600 / pricings)))
        else:
            if not dials.strict:
                walker.set_strict(True)
                share = done
            phase, temperature = "strict", frozen * min(1.0, coldest / frozen) ** ((done - share) / (1 - share))
            walker.step(temperature, work)
        run.publish(walker.state, phase, current_cost(walker.problem, walker.state), temperature)
