"""A round: anneal while constraints may be broken at a price, repair, and cool among feasible assignments."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.plus.schedule.repair import repair
from heuristic.plus.threads.budget import Pace
from heuristic.plus.threads.parallel_search import Step, Team
from heuristic.plus.threads.penalties import Change

_STEPS = 30  # in a round, at least
_STEP_WORK = 200_000  # if the round is long enough
_STEP_WORK_PER_PROCESS = 150  # or so much, if that is more

# The priced phase. It lingers while the large processes settle: so much of its time takes so much of its cooling.
_TIME = (0, 0.85, 1)
_COOLING = (0, 0.62, 1)
_USUAL_REPRICINGS = 8_000  # above which a round's prices grow by more than its `growth` says
_RAMP = 2.0  # how many times faster prices rise at the end than at the start
_MAX_RISE = 0.5  # at one repricing
_HOT_DISCOUNT = 0.02  # from which a round counts as hot
_MAX_SERVICE_FLOOR = 0.1  # over a constraint's usual price
_FEW_REPRICINGS = 1_500  # with fewer, the services' prices have no time to rise, and start at that
_TYPICAL_MOMENT = 0.4  # of the phase, whose prices a later reheat starts from

# The repair.
_REPAIR_GROWTH = 300.0  # as a round's `growth`
_MIN_REPAIR_RISE = 0.01  # at one repricing
_LAST_REPAIR = 0.004  # the share of the run that is left when a repair gives way to a retreat
_LONGEST_REPAIR = 1.3  # likewise, the share of the round that is done

# Among feasible assignments.
_RESTORING_END = 0.96  # the share of the round by which the cost rows have their true weights
_RESTORING_GROWTH = 150.0  # as a round's `growth`
_MAX_RESTORING_RISE = 3.0  # at one repricing
_RESTORING_STEPS = 4  # in the time of one other step
_MIN_COOLING = 0.02  # of the round
_COLDEST = 1 / 300  # over the cost of a move


class Pricing(NamedTuple):
    """How the prices and slopes develop over the priced phase."""

    floor_growth: float  # of the least prices, lest a small excess be traded for a large one elsewhere
    steering_fall: float  # of the slopes' steps, over the least prices
    first_slopes: float = 0.0  # over the weights
    service_floor: float | None = None  # over the cost of a move; without one, it grows with the least prices
    costs_rise: bool = True  # whether the cost rows' prices rise where they are above their limits


PENALTIES = Pricing(floor_growth=300.0, steering_fall=1 / 100)
# The slopes carry the costs, while the prices stay low.
LAGRANGIAN = Pricing(floor_growth=10.0, steering_fall=1 / 300, first_slopes=0.5, service_floor=0.1, costs_rise=False)


class Round(NamedTuple):
    share: float  # of the run
    temperature: float  # at its start
    frozen: float  # the temperature at the end of the priced phase
    priced_share: float
    discount: float = 1.0  # on all prices at its start
    growth: float = 0.0  # a price that rises all the while grows by about e^growth
    decay: float = 0.0  # how fast any other price falls, over the rise
    steering: float = 0.0  # the first steps of the rows' slopes; with 0 they have none
    pricing: Pricing = PENALTIES
    is_local: bool = False  # whether it keeps mostly to machines between which moves are cheap
    is_reheat: bool = False  # whether it starts from the capacities' prices of an earlier round
    start: Array | None = None  # if not the best solution; without either, it goes on from where the last round ended

    def step(self, phase: str, temperature: float, **rest: Any) -> Step:
        return Step(phase, temperature, discount=self.discount, is_local=self.is_local, **rest)


def play(team: Team, plan: Round) -> None:
    """Leaves the team at a feasible assignment, unless none is known or the run is over."""
    pace = Pace(team.budget, plan.share)
    _anneal_at_prices(team, plan, pace)
    _make_feasible(team, plan, pace)
    if team.is_feasible:
        _restore_weights(team, plan, pace)
        _cool(team, plan, pace)


def _anneal_at_prices(team: Team, plan: Round, pace: Pace) -> None:
    prices = team.prices
    prices.reset(plan.discount)
    prices.start_slopes(share_of_weights=plan.pricing.first_slopes)
    if plan.is_reheat:
        prices.recall()
    floor = prices.least.copy()
    for done, work in _steps(team, pace, plan.priced_share):
        prices.set_floor(floor * plan.pricing.floor_growth**done)
        if not plan.is_reheat and done < _TYPICAL_MOMENT:
            prices.remember()
        repricings = max(1.0, team.repricings(pace.work()))
        is_hurried = repricings < _FEW_REPRICINGS and pace.work() < team.budget.useful_work
        prices.service_floor = _service_floor(team, plan, done, is_hurried)
        temperature = plan.temperature * (plan.frozen / plan.temperature) ** float(np.interp(done, _TIME, _COOLING))
        change = _change(plan, done, repricings)
        team.anneal(plan.step("priced", temperature, change=change, is_hot=plan.discount >= _HOT_DISCOUNT), work)
    if not plan.pricing.costs_rise:
        prices.drop_discount_on_costs()


def _service_floor(team: Team, plan: Round, done: float, is_hurried: bool) -> float:
    if plan.pricing.service_floor is not None:
        return plan.pricing.service_floor * team.scales.move_cost
    share = 1 if is_hurried else plan.discount * plan.pricing.floor_growth**done
    return team.scales.worth * min(_MAX_SERVICE_FLOOR, share)


def _change(plan: Round, done: float, repricings: float) -> Change:
    growth = plan.growth * math.sqrt(max(1, repricings / _USUAL_REPRICINGS))
    rise = min(_MAX_RISE, growth / repricings * _RAMP**done)
    return Change(
        rise=1 + rise,
        decay=1 - plan.decay * rise,
        cost_rise=1 + rise if plan.pricing.costs_rise else 1,
        steering=plan.steering * plan.pricing.steering_fall**done * math.sqrt(_USUAL_REPRICINGS / repricings),
    )


def _make_feasible(team: Team, plan: Round, pace: Pace) -> None:
    def may_go_on() -> bool:
        needs_retreat = team.has_solution and team.budget.left() < _LAST_REPAIR
        return team.goes_on() and not needs_retreat and pace.done() < _LONGEST_REPAIR

    rise = max(_MIN_REPAIR_RISE, _REPAIR_GROWTH / team.repricings(pace.work()))
    repair(team, plan.step("repair", plan.frozen), rise, may_go_on)
    if not team.is_feasible and team.has_solution:
        team.retreat()


def _restore_weights(team: Team, plan: Round, pace: Pace) -> None:
    """Raise the discounted cost rows that are still above their limits to their true weights."""
    team.prices.forbid()
    for _, work in _steps(team, pace, _RESTORING_END):
        if not team.waste().any() or not team.prices.is_discounted(team.state):
            return
        rise = min(_MAX_RESTORING_RISE, _RESTORING_GROWTH / team.repricings(pace.work()))
        step = plan.step("priced", plan.frozen, change=Change(cost_rise=1 + rise), is_strict=True)
        team.anneal(step, work // _RESTORING_STEPS + 1)


def _cool(team: Team, plan: Round, pace: Pace) -> None:
    team.prices.reset()
    team.prices.forbid()
    fall = min(1.0, _COLDEST * team.scales.move_cost / plan.frozen)
    for done, work in _steps(team, pace, max(1.0, pace.done() + _MIN_COOLING)):
        team.anneal(Step("strict", plan.frozen * fall**done, is_strict=True, is_local=plan.is_local), work)


def _steps(team: Team, pace: Pace, until: float) -> Iterator[tuple[float, int]]:
    """Before each step: the share of this phase that is done, and the work to do."""
    began, longest = pace.done(), max(_STEP_WORK, _STEP_WORK_PER_PROCESS * len(team.state.machine) // team.threads)
    while team.goes_on() and (done := pace.done()) < until:
        yield (done - began) / (until - began), math.ceil(min(pace.work() / _STEPS, longest))
