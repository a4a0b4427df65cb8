"""A priced float32 image of the lanes that estimates moves. It only steers: the State keeps the truth."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.state import State
from heuristic.vectors import WIDTH, add, larger, load, mul, store, sub, total, zeros


class Guide(NamedTuple):
    need: Array  # [2 * process + at home, lane], and a last row of zeros that stands for no process
    level: Array  # [machine, lane]
    price: Array  # [machine, lane]: the weight of a cost lane, or what an overflow of a hard lane costs now
    sign: Array  # [lane]: -1 where the image is the negative of the State's lane
    least_price: Array  # [lane]
    most_price: Array  # [lane]
    area_price: Array  # [area]: what an unmet dependency costs there now
    area_unmet: Array  # [area]
    paid: Array  # [process]: its move cost where it is
    ring: Array  # [process, next or previous] among the processes of its machine
    head: Array  # [machine]: a process of its ring, or -1
    trial: Array  # rows of (process, from, to): the shifts that are not settled yet
    dials: Any  # a record of DIALS


DIALS = (
    ("shifts", "work", "next_pricing", "pricing_interval", "strict", "goal"),
    ("temperature", "away_price", "rise", "cost_rise", "decay", "least_area_price", "most_area_price"),
)


@inlined
def row(problem: Problem, p: int, m: int) -> np.int64:
    return 2 * p + np.int64(m == problem.home[p])


@inlined
def _growth(level: Any, change: Any) -> Any:
    """max(0, level + change) - max(0, level), in a form that gives `change` unrounded where both are above 0."""
    above = larger(level, zeros())
    return larger(add(change, sub(level, above)), sub(zeros(), above))


@inlined
def exchange(guide: Guide, m: int, m_loses: int, m_gains: int, n: int, n_loses: int, n_gains: int) -> float:
    """The priced change when each of two machines loses one row of needs and gains another."""
    need, level, price, width = guide.need, guide.level, guide.price, guide.level.shape[1]
    change, at = zeros(), 0
    while at < width:
        on_m = sub(load(need, m_gains * width + at), load(need, m_loses * width + at))
        on_n = sub(load(need, n_gains * width + at), load(need, n_loses * width + at))
        on_m = mul(load(price, m * width + at), _growth(load(level, m * width + at), on_m))
        on_n = mul(load(price, n * width + at), _growth(load(level, n * width + at), on_n))
        change = add(change, add(on_m, on_n))
        at += WIDTH
    return total(change)


@inlined
def one_side(guide: Guide, m: int, needs: int, arriving: bool) -> float:
    """The priced change when a row of needs arrives at machine m, or leaves it."""
    width, change, at = guide.level.shape[1], zeros(), 0
    while at < width:
        need = load(guide.need, needs * width + at)
        growth = _growth(load(guide.level, m * width + at), need if arriving else sub(zeros(), need))
        change = add(change, mul(load(guide.price, m * width + at), growth))
        at += WIDTH
    return total(change)


@inlined
def transfer(guide: Guide, source: int, leaving: int, target: int, arriving: int) -> None:
    need, level, width, at = guide.need, guide.level, guide.level.shape[1], 0
    while at < width:
        store(level, source * width + at, sub(load(level, source * width + at), load(need, leaving * width + at)))
        store(level, target * width + at, add(load(level, target * width + at), load(need, arriving * width + at)))
        at += WIDTH


@inlined
def join_ring(guide: Guide, p: int, m: int) -> None:
    first = guide.head[m]
    if first < 0:
        guide.head[m] = guide.ring[p, 0] = guide.ring[p, 1] = p
    else:
        last = guide.ring[first, 1]
        guide.ring[p, 0], guide.ring[p, 1] = first, last
        guide.ring[last, 0] = guide.ring[first, 1] = p


@inlined
def leave_ring(guide: Guide, p: int, m: int) -> None:
    after, before = guide.ring[p, 0], guide.ring[p, 1]
    guide.ring[before, 0], guide.ring[after, 1] = after, before
    if guide.head[m] == p:
        guide.head[m] = -1 if after == p else after


@inlined
def next_on(guide: Guide, m: int) -> np.int64:
    """The processes of machine m in turn, or -1 if it has none."""
    p = np.int64(guide.head[m])
    if p >= 0:
        guide.head[m] = guide.ring[p, 0]
    return p


@inlined
def reprice(problem: Problem, state: State, guide: Guide) -> None:
    """Raise the price of each broken constraint and lower the others. Also clears the image's rounding drift."""
    dials = guide.dials
    for m in range(len(state.level)):
        for lane in range(state.level.shape[1]):
            level = guide.sign[lane] * state.level[m, lane]
            guide.level[m, lane] = level
            rise = dials.cost_rise if lane < len(problem.weight) else dials.rise
            price = guide.price[m, lane] * (rise if level > 0 else dials.decay)
            guide.price[m, lane] = min(max(price, guide.least_price[lane]), guide.most_price[lane])
    for n in range(len(guide.area_price)):
        price = guide.area_price[n] * (dials.rise if guide.area_unmet[n] else dials.decay)
        guide.area_price[n] = min(max(price, dials.least_area_price), dials.most_area_price)
