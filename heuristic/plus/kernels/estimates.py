"""A priced float32 image of the rows that estimates moves. It only steers: the State keeps the truth."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.state import State
from heuristic.vectors import WIDTH, add, larger, load, mul, store, sub, total, zeros

_LONGEST_STEP = 3.0  # typical needs, that count in one step of a slope
_MOVE_PRICE_STEP = 1.02  # at each repricing
_MIN_MOVE_PRICE = 0.1  # over the temperature
_HIGHEST_MOVE_PRICE = 2.0**62


class Estimates(NamedTuple):
    need: Array  # [2 * process + at home, row], and at last zeros that stand for no process
    level: Array  # [machine, row]
    sign: Array  # [row]: -1 where the image is the negative of the State's row
    price: Array  # [machine, row]: what a unit above the limit costs now
    slope: Array  # [machine, row]: what any unit costs besides, above the limit or below
    unit: Array  # [row]: a typical need
    least_price: Array  # [row]
    most_price: Array  # [row]
    service_price: Array  # [service, neighbourhood and then its spread]
    reserve: Array  # [service]: locations beyond its spread that another thread may give up
    paid: Array  # [process]: its move cost where it is
    ring: Array  # [process, next or previous] among the processes of its machine
    head: Array  # [machine]: a process of its ring, or -1
    trial: Array  # rows of (process, from, to): the shifts that are not settled yet
    settings: Any  # a record of SETTINGS


SETTINGS = (
    ("shifts", "work", "last_pricing", "strict", "goal", "homes_open"),
    (
        "temperature",
        "home_pull",
        "move_price",
        "rise",
        "decay",
        "cost_rise",
        "steering",
        "focus",
        "small_size",
        "away_share",
        "suspect_share",
    ),
)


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
def _priced(estimates: Estimates, place: int, change: Any) -> Any:
    """Of the rows from this place on."""
    cost = mul(load(estimates.price, place), _growth(load(estimates.level, place), change))
    return add(cost, mul(load(estimates.slope, place), change)) if estimates.settings.steering else cost


@inlined
def exchange(estimates: Estimates, m: int, m_loses: int, m_gains: int, n: int, n_loses: int, n_gains: int) -> float:
    """The priced change when each of two machines loses one process's needs and gains another's."""
    need, width = estimates.need, estimates.level.shape[1]
    change, at = zeros(), 0
    while at < width:
        on_m = sub(load(need, m_gains * width + at), load(need, m_loses * width + at))
        on_n = sub(load(need, n_gains * width + at), load(need, n_loses * width + at))
        change = add(change, add(_priced(estimates, m * width + at, on_m), _priced(estimates, n * width + at, on_n)))
        at += WIDTH
    return total(change)


@inlined
def one_side(estimates: Estimates, m: int, needs: int, arriving: bool) -> float:
    """The priced change when a process's needs arrive at machine m, or leave it."""
    width, change, at = estimates.level.shape[1], zeros(), 0
    while at < width:
        need = load(estimates.need, needs * width + at)
        change = add(change, _priced(estimates, m * width + at, need if arriving else sub(zeros(), need)))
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
    """Clear the image's rounding drift."""
    for row in range(len(estimates.sign)):
        estimates.level[m, row] = estimates.sign[row] * state.level[m, row]


@inlined
def reprice(problem: Problem, state: State, estimates: Estimates, machines: Array) -> None:
    """In the window, raise the price of each row that is above its limit, and lower the others. Slopes do alike."""
    settings = estimates.settings
    if settings.move_price:
        _reprice_moves(state, estimates)
    for index in range(len(machines)):
        m = machines[index]
        refresh(state, estimates, m)
        for row in range(len(estimates.sign)):
            rise = settings.cost_rise if row < len(problem.weight) else settings.rise
            price = estimates.price[m, row] * (rise if estimates.level[m, row] > 0 else settings.decay)
            estimates.price[m, row] = min(max(price, estimates.least_price[row]), estimates.most_price[row])
            if settings.steering:
                _steer(problem, estimates, m, row)


@inlined
def _reprice_moves(state: State, estimates: Estimates) -> None:
    """Under a budget, the charge on every process that is away follows whether the budget is used up."""
    settings, before = estimates.settings, estimates.settings.move_price
    is_used_up = state.totals.spare_moves < settings.strict  # a strict search never passes it
    price = before * _MOVE_PRICE_STEP if is_used_up else before / _MOVE_PRICE_STEP
    settings.move_price = min(max(price, _MIN_MOVE_PRICE * settings.temperature), _HIGHEST_MOVE_PRICE)
    settings.home_pull += settings.move_price - before


@inlined
def _steer(problem: Problem, estimates: Estimates, m: int, row: int) -> None:
    """A subgradient step. The slope and the price of a cost row add up to its weight at most."""
    excess = min(max(estimates.level[m, row] / estimates.unit[row], -_LONGEST_STEP), _LONGEST_STEP)
    slope = max(0.0, estimates.slope[m, row] + estimates.settings.steering * estimates.least_price[row] * excess)
    is_cost = row < len(problem.weight)
    estimates.slope[m, row] = min(slope, max(0.0, problem.weight[row] - estimates.price[m, row])) if is_cost else slope
