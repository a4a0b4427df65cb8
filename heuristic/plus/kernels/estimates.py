"""A float32 copy of the rows with their penalties, from which moves are estimated. The State keeps the exact values."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.state import State
from heuristic.vectors import WIDTH, add, larger, load, mul, store, sub, total, zeros

_LONGEST_STEP = 3.0  # typical needs, that count in one step of a multiplier
_MOVE_PENALTY_STEP = 1.02  # at each update
_MIN_MOVE_PENALTY = 0.1  # as a multiple of the temperature
_MAX_MOVE_PENALTY = 2.0**62


class Estimates(NamedTuple):
    need: Array  # [2 * process + at home, row], and at last zeros that stand for no process
    level: Array  # [machine, row]
    sign: Array  # [row]: -1 where the copy is the negative of the State's row
    penalty: Array  # [machine, row]: what a unit above the limit costs now
    multiplier: Array  # [machine, row]: what any unit costs besides, above the limit or below
    unit: Array  # [row]: a typical need
    min_penalty: Array  # [row]
    max_penalty: Array  # [row]
    service_penalty: Array  # [service, neighbourhood and then its spread]
    reserve: Array  # [service]: locations beyond its spread that another thread may give up
    paid: Array  # [process]: its move cost where it is
    ring: Array  # [process, next or previous] among the processes of its machine
    head: Array  # [machine]: a process of its ring, or -1
    trial: Array  # rows of (process, from, to): the shifts that are not settled yet
    settings: Any  # a record of the fields below


INTEGER_SETTINGS = ("shifts", "work", "last_update", "strict", "target_cost", "homes_open")
FLOAT_SETTINGS = ("temperature", "home_pull", "move_penalty", "rise", "decay", "cost_rise", "steering")
DRAWING_SETTINGS = ("focus", "small_size", "away_share", "suspect_share")


@inlined
def needs_on(problem: Problem, p: int, m: int) -> np.int64:
    """The index into `need` of process p on machine m."""
    return 2 * p + np.int64(m == problem.home[p])


@inlined
def _growth(level: Any, change: Any) -> Any:
    """max(0, level + change) - max(0, level), in a form that gives `change` unrounded where both are above 0."""
    above = larger(level, zeros())
    return larger(add(change, sub(level, above)), sub(zeros(), above))


@inlined
def _penalised(estimates: Estimates, place: int, change: Any) -> Any:
    """Of the rows from this place on."""
    cost = mul(load(estimates.penalty, place), _growth(load(estimates.level, place), change))
    return add(cost, mul(load(estimates.multiplier, place), change)) if estimates.settings.steering else cost


@inlined
def exchange(estimates: Estimates, m: int, m_loses: int, m_gains: int, n: int, n_loses: int, n_gains: int) -> float:
    """The penalised change when each of two machines loses one process's needs and gains another's."""
    need, width = estimates.need, estimates.level.shape[1]
    change, at = zeros(), 0
    while at < width:
        on_m = sub(load(need, m_gains * width + at), load(need, m_loses * width + at))
        on_n = sub(load(need, n_gains * width + at), load(need, n_loses * width + at))
        both = add(_penalised(estimates, m * width + at, on_m), _penalised(estimates, n * width + at, on_n))
        change = add(change, both)
        at += WIDTH
    return total(change)


@inlined
def one_side(estimates: Estimates, m: int, needs: int, arriving: bool) -> float:
    """The penalised change when a process's needs arrive at machine m, or leave it."""
    width, change, at = estimates.level.shape[1], zeros(), 0
    while at < width:
        need = load(estimates.need, needs * width + at)
        change = add(change, _penalised(estimates, m * width + at, need if arriving else sub(zeros(), need)))
        at += WIDTH
    return total(change)


@inlined
def transfer(estimates: Estimates, source: int, leaving: int, target: int, arriving: int) -> None:
    need, level, width, at = estimates.need, estimates.level, estimates.level.shape[1], 0
    while at < width:
        store(level, source * width + at, sub(load(level, source * width + at), load(need, leaving * width + at)))
        store(level, target * width + at, add(load(level, target * width + at), load(need, arriving * width + at)))
        at += WIDTH


@inlined
def join_ring(estimates: Estimates, p: int, m: int) -> None:
    first = estimates.head[m]
    if first < 0:
        estimates.head[m] = estimates.ring[p, 0] = estimates.ring[p, 1] = p
    else:
        last = estimates.ring[first, 1]
        estimates.ring[p, 0], estimates.ring[p, 1] = first, last
        estimates.ring[last, 0] = estimates.ring[first, 1] = p


@inlined
def leave_ring(estimates: Estimates, p: int, m: int) -> None:
    after, before = estimates.ring[p, 0], estimates.ring[p, 1]
    estimates.ring[before, 0], estimates.ring[after, 1] = after, before
    if estimates.head[m] == p:
        estimates.head[m] = -1 if after == p else after


@inlined
def next_on(estimates: Estimates, m: int) -> np.int64:
    """The processes of machine m in turn, or -1 if it has none."""
    p = np.int64(estimates.head[m])
    if p >= 0:
        estimates.head[m] = estimates.ring[p, 0]
    return p


@inlined
def refresh(state: State, estimates: Estimates, m: int) -> None:
    """Clear the copy's rounding drift."""
    for row in range(len(estimates.sign)):
        estimates.level[m, row] = estimates.sign[row] * state.level[m, row]


@inlined
def update_penalties(problem: Problem, state: State, estimates: Estimates, machines: Array) -> None:
    """In the window, raise the penalty of each row that is above its limit and lower the others; multipliers too."""
    settings = estimates.settings
    if settings.move_penalty:
        _update_move_penalty(state, estimates)
    for index in range(len(machines)):
        m = machines[index]
        refresh(state, estimates, m)
        for row in range(len(estimates.sign)):
            rise = settings.cost_rise if row < len(problem.weight) else settings.rise
            penalty = estimates.penalty[m, row] * (rise if estimates.level[m, row] > 0 else settings.decay)
            estimates.penalty[m, row] = min(max(penalty, estimates.min_penalty[row]), estimates.max_penalty[row])
            if settings.steering:
                _update_multiplier(problem, estimates, m, row)


@inlined
def _update_move_penalty(state: State, estimates: Estimates) -> None:
    """Under a budget, the charge on every process that is away follows whether the budget is used up."""
    settings, before = estimates.settings, estimates.settings.move_penalty
    is_used_up = state.totals.spare_moves < settings.strict  # a strict search never passes it
    penalty = before * _MOVE_PENALTY_STEP if is_used_up else before / _MOVE_PENALTY_STEP
    settings.move_penalty = min(max(penalty, _MIN_MOVE_PENALTY * settings.temperature), _MAX_MOVE_PENALTY)
    settings.home_pull += settings.move_penalty - before


@inlined
def _update_multiplier(problem: Problem, estimates: Estimates, m: int, row: int) -> None:
    """A subgradient step. The multiplier and the penalty of a cost row add up to its weight at most."""
    subgradient = min(max(estimates.level[m, row] / estimates.unit[row], -_LONGEST_STEP), _LONGEST_STEP)
    step = estimates.settings.steering * estimates.min_penalty[row] * subgradient
    multiplier = max(0.0, estimates.multiplier[m, row] + step)
    if row < len(problem.weight):
        multiplier = min(multiplier, max(0.0, problem.weight[row] - estimates.penalty[m, row]))
    estimates.multiplier[m, row] = multiplier
