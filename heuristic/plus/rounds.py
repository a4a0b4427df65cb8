"""The three kinds of round. Each ends strictly, by cooling down to where only move costs count."""

from heuristic.plus import tuning
from heuristic.plus.pace import Pace, Round
from heuristic.plus.walker import Walker
from heuristic.run import Run
from heuristic.state import current_cost, faults


def play(walker: Walker, plan: Round, run: Run) -> None:
    (_economise if plan.kind == "thrifty" else _anneal)(walker, plan, run)


def _anneal(walker: Walker, plan: Round, run: Run) -> None:
    """Anneal at the true weights."""
    # A priced round spends most of its time where the large processes freeze, and then drives the prices up.
    share, frozen, pace = 0.0, plan.temperature, Pace(walker, plan, run)
    if plan.kind == "priced":
        share = tuning.PRICED_SHARE if plan.depth is None else tuning.DEEP_SHARES[1]
        frozen = min(plan.temperature / 8, tuning.HOTTEST * walker.typical_size / tuning.PRICED_RANGE)
    lane = walker.wasteful_lane()
    walker.set_strict(not (plan.kind == "priced" and tuning.PRICED))
    if plan.depth and tuning.PRICED:
        walker.recall_prices()

    for done in pace:
        walker.stress(lane, plan.stress ** max(0.0, 1 - done / tuning.STRESS_SHARE))
        if done < share:
            depth, haste = _descent(plan, done)
            phase, temperature = "priced", plan.temperature * (frozen / plan.temperature) ** depth
            rise = min(0.5, tuning.RISE * max(3_000 * haste / pace.pricings, (8_000 * haste / pace.pricings) ** 0.5))
            walker.step(temperature, pace.work, 1 + rise * tuning.RAMP**depth, 1 - tuning.DECAY * rise)
            if plan.depth == 0 and depth < sum(tuning.DEPTHS) / 2:
                walker.remember_prices()
        elif faults(walker.state):
            phase, temperature = "closing", frozen
            _close(walker, temperature, pace, tuning.CLOSING if plan.depth is None else tuning.DEEP_CLOSING)
        else:
            if not walker.guide.dials.strict:
                walker.set_strict(True)
                share = done
            phase, temperature = "strict", _cooled(walker, frozen, (done - share) / (1 - share))
            walker.step(temperature, pace.work)
        run.publish(walker.state, phase, current_cost(walker.problem, walker.state), temperature)


def _descent(plan: Round, done: float) -> tuple[float, float]:
    """How far a priced round has cooled, from 0 to 1, and how many times faster it cools than an even round."""
    if plan.depth is None:
        return done / tuning.PRICED_SHARE, 1.0
    slow, end = tuning.DEEP_SHARES
    if done < slow:
        haste = (tuning.SETTLED - plan.depth) / slow
        return plan.depth + haste * done, haste
    haste = (1 - tuning.SETTLED) / (end - slow)
    return tuning.SETTLED + haste * (done - slow), haste


def _economise(walker: Walker, plan: Round, run: Run) -> None:
    """Anneal at the scale of move costs, with every lane so cheap at first that few moves pay."""
    share, frozen, pace = tuning.THRIFTY_SHARE, plan.temperature / tuning.THRIFTY_RANGE, Pace(walker, plan, run)
    walker.set_discount(min(0.5, tuning.FIRST_PRICE * plan.temperature / walker.typical_size), plan.temperature)
    floor, cooling = walker.guide.least_price.copy(), 1.0

    for done in pace:
        if done < share:
            phase, temperature = "thrifty", plan.temperature / tuning.THRIFTY_RANGE ** (done / share)
            walker.set_floor(floor * tuning.FLOOR_GROWTH ** (done / share))
            rise = min(0.5, tuning.GROWTH / pace.pricings)
            walker.step(temperature, pace.work, 1 + rise, 1 - tuning.THRIFTY_DECAY * rise, 1 + rise)
        elif faults(walker.state):
            phase, temperature = "closing", frozen
            _close(walker, temperature, pace, tuning.CLOSING)
        elif done < min(cooling, 0.96) and walker.waste().any():
            phase, temperature = "thrifty", frozen
            walker.harden()
            walker.step(temperature, pace.work // 4 + 1, cost_rise=1 + min(3.0, 150 / pace.pricings))
        else:
            if done < cooling:
                walker.set_strict(True)
                cooling = done
            phase, temperature = "strict", _cooled(walker, frozen, (done - cooling) / (1 - cooling))
            walker.step(temperature, pace.work)
        run.publish(walker.state, phase, current_cost(walker.problem, walker.state), temperature)


def _close(walker: Walker, temperature: float, pace: Pace, speed: float) -> None:
    """Drive up the prices of the constraints that are still broken."""
    walker.step(temperature, pace.work // 4 + 1, 1 + min(3.0, max(0.01, speed / pace.pricings)))


def _cooled(walker: Walker, start: float, done: float) -> float:
    return float(start * min(1.0, walker.move_cost / 300 / start) ** done)
