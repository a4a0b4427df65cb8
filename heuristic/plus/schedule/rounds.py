"""A round: anneal while constraints may be violated at a penalty, repair, and cool among feasible assignments."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.plus.schedule.repair import repair
from heuristic.plus.threads.clock import RoundProgress
from heuristic.plus.threads.parallel_search import AnnealingStep, ParallelSearch
from heuristic.plus.threads.penalties import PenaltyUpdate
from heuristic.plus.threads.portfolio import Portfolio

_STEPS = 30  # in a round, at least
_STEP_WORK = 200_000  # if the round is long enough
_STEP_WORK_PER_PROCESS = 150  # or so much, if that is more

# The penalised phase. It lingers while the large processes settle: so much of its time takes so much of its cooling.
_TIME = (0, 0.85, 1)
_COOLING = (0, 0.62, 1)
_USUAL_UPDATES = 8_000  # above which a round's penalties grow by more than its `growth` says
_RAMP = 2.0  # how many times faster penalties rise at the end than at the start
_MAX_RISE = 0.5  # at one update
_HOT_DISCOUNT = 0.02  # from which a round counts as hot
_MAX_SERVICE_FLOOR = 0.1  # as a multiple of a constraint's usual penalty
_FEW_UPDATES = 1_500  # with fewer, the services' penalties have no time to rise, and start at that
_TYPICAL_MOMENT = 0.4  # of the phase, whose penalties a later reheat starts from

# The repair.
_REPAIR_GROWTH = 300.0  # as a round's `growth`
_MIN_REPAIR_RISE = 0.01  # at one update
_LAST_REPAIR = 0.004  # the share of the run that is left when a repair gives way to a rollback
_LONGEST_REPAIR = 1.3  # likewise, the share of the round that is done

# Among feasible assignments.
_RESTORING_END = 0.96  # the share of the round by which the cost rows have their true weights
_RESTORING_GROWTH = 150.0  # as a round's `growth`
_MAX_RESTORING_RISE = 3.0  # at one update
_RESTORING_STEPS = 4  # in the time of one other step
_MIN_COOLING = 0.02  # of the round
_COLDEST = 1 / 300  # as a multiple of the cost of a move


class PenaltyPolicy(NamedTuple):
    """How the penalties and multipliers develop over the penalised phase."""

    floor_growth: float  # of the least penalties, lest a small excess be traded for a large one elsewhere
    steering_fall: float  # of the multipliers' steps, as a multiple of the least penalties
    first_multipliers: float = 0.0  # as a multiple of the weights
    service_floor: float | None = None  # in moves; without one, it grows with the least penalties
    costs_rise: bool = True  # whether the cost rows' penalties rise where they are above their limits


PENALTIES = PenaltyPolicy(floor_growth=300.0, steering_fall=1 / 100)
# The multipliers carry the costs, while the penalties stay low.
LAGRANGIAN = PenaltyPolicy(
    floor_growth=10.0, steering_fall=1 / 300, first_multipliers=0.5, service_floor=0.1, costs_rise=False
)


class Round(NamedTuple):
    share: float  # of the run
    temperature: float  # at its start
    frozen: float  # the temperature at the end of the penalised phase
    penalised_share: float
    discount: float = 1.0  # on all penalties at its start
    growth: float = 0.0  # a penalty that rises all the while grows by about e^growth
    decay: float = 0.0  # how fast any other penalty falls, as a multiple of the rise
    steering: float = 0.0  # the first steps of the rows' multipliers; with 0 they have none
    policy: PenaltyPolicy = PENALTIES
    is_local: bool = False  # whether it keeps mostly to machines between which moves are cheap
    is_reheat: bool = False  # whether it starts from the capacities' penalties of an earlier round
    start: Array | None = None  # if not the best solution; without either, it goes on from where the last round ended

    def step(self, phase: str, temperature: float, **rest: Any) -> AnnealingStep:
        return AnnealingStep(phase, temperature, discount=self.discount, is_local=self.is_local, **rest)


def run_round(portfolio: Portfolio, plan: Round) -> None:
    portfolio.for_each(partial(_run_phases, plan=plan), plan.start)


def _run_phases(search: ParallelSearch, plan: Round) -> None:
    """Leaves the search at a feasible assignment, unless none is known or the run is over."""
    progress = RoundProgress(search.clock, plan.share)
    _anneal_with_penalties(search, plan, progress)
    _make_feasible(search, plan, progress)
    if search.is_feasible:
        _restore_weights(search, plan, progress)
        _cool(search, plan, progress)


def _anneal_with_penalties(search: ParallelSearch, plan: Round, progress: RoundProgress) -> None:
    penalties = search.penalties
    penalties.reset(plan.discount)
    penalties.start_multipliers(share_of_weights=plan.policy.first_multipliers)
    if plan.is_reheat:
        penalties.recall()
    floor = penalties.least.copy()
    for done, work in _steps(search, progress, plan.penalised_share):
        penalties.set_floor(floor * plan.policy.floor_growth**done)
        if not plan.is_reheat and done < _TYPICAL_MOMENT:
            penalties.remember()
        updates = max(1.0, search.updates(progress.work()))
        is_hurried = updates < _FEW_UPDATES and progress.work() < search.clock.useful_work
        penalties.service_floor = _service_floor(search, plan, done, is_hurried)
        temperature = plan.temperature * (plan.frozen / plan.temperature) ** float(np.interp(done, _TIME, _COOLING))
        change = _change(plan, done, updates)
        search.anneal(plan.step("priced", temperature, change=change, is_hot=plan.discount >= _HOT_DISCOUNT), work)
    if not plan.policy.costs_rise:
        penalties.drop_discount_on_costs()


def _service_floor(search: ParallelSearch, plan: Round, done: float, is_hurried: bool) -> float:
    if plan.policy.service_floor is not None:
        return plan.policy.service_floor * search.scales.move_cost
    share = 1 if is_hurried else plan.discount * plan.policy.floor_growth**done
    return search.scales.worth * min(_MAX_SERVICE_FLOOR, share)


def _change(plan: Round, done: float, updates: float) -> PenaltyUpdate:
    growth = plan.growth * math.sqrt(max(1, updates / _USUAL_UPDATES))
    rise = min(_MAX_RISE, growth / updates * _RAMP**done)
    return PenaltyUpdate(
        rise=1 + rise,
        decay=1 - plan.decay * rise,
        cost_rise=1 + rise if plan.policy.costs_rise else 1,
        steering=plan.steering * plan.policy.steering_fall**done * math.sqrt(_USUAL_UPDATES / updates),
    )


def _make_feasible(search: ParallelSearch, plan: Round, progress: RoundProgress) -> None:
    def should_stop() -> bool:
        needs_rollback = search.has_solution and search.clock.left() < _LAST_REPAIR
        return search.should_stop() or needs_rollback or progress.done() >= _LONGEST_REPAIR

    rise = max(_MIN_REPAIR_RISE, _REPAIR_GROWTH / search.updates(progress.work()))
    repair(search, plan.step("repair", plan.frozen), rise, should_stop)
    if not search.is_feasible and search.has_solution:
        search.roll_back()


def _restore_weights(search: ParallelSearch, plan: Round, progress: RoundProgress) -> None:
    """Raise the discounted cost rows that are still above their limits to their true weights."""
    search.penalties.forbid()
    for _, work in _steps(search, progress, _RESTORING_END):
        if not search.excess().any() or not search.penalties.is_discounted(search.state):
            return
        rise = min(_MAX_RESTORING_RISE, _RESTORING_GROWTH / search.updates(progress.work()))
        step = plan.step("priced", plan.frozen, change=PenaltyUpdate(cost_rise=1 + rise), is_strict=True)
        search.anneal(step, work // _RESTORING_STEPS + 1)


def _cool(search: ParallelSearch, plan: Round, progress: RoundProgress) -> None:
    search.penalties.reset()
    search.penalties.forbid()
    fall = min(1.0, _COLDEST * search.scales.move_cost / plan.frozen)
    for done, work in _steps(search, progress, max(1.0, progress.done() + _MIN_COOLING)):
        search.anneal(AnnealingStep("strict", plan.frozen * fall**done, is_strict=True, is_local=plan.is_local), work)


def _steps(search: ParallelSearch, progress: RoundProgress, until: float) -> Iterator[tuple[float, int]]:
    """Before each step: the share of this phase that is done, and the work to do."""
    began = progress.done()
    longest = max(_STEP_WORK, _STEP_WORK_PER_PROCESS * len(search.state.machine) // search.threads)
    while not search.should_stop() and (done := progress.done()) < until:
        yield (done - began) / (until - began), math.ceil(min(progress.work() / _STEPS, longest))
