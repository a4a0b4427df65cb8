"""The LP of one machine's subproblem, by the dual simplex method with bound flipping.

    minimise  cost . x + max_price . over    subject to  column . x + under - over = limit,  lower <= x <= upper

Variables are numbered: the n items, then `under` for each of the K rows, then `over`. The LP only proposes row prices;
what they prove is computed in integers, so no rounding error here can make a bound wrong.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.jit import inlined

_TOLERANCE = 1e-9
_MAX_PIVOTS = 400


class Lp(NamedTuple):
    column: Array  # [item, row]
    cost: Array  # [item]
    limit: Array  # [row]
    max_price: Array  # [row]
    items: Array  # the undecided ones come first
    lower: Array  # [item]
    upper: Array  # [item]
    x: Array  # [item]: the value of a non-basic item
    basic: Array  # [variable]
    basis: Array  # [row]: its variable
    inverse: Array  # [row, row]
    price: Array  # [row]
    rest: Array  # [row]: the limit less the non-basic items
    solution: Array  # [row]: the value of its basic variable
    work: Array  # [2, row]
    breaks: Array  # [item, (step, drop in slope, item)]
    saved_basis: Array  # [depth, row]
    saved_inverse: Array  # [depth, row and then the prices, row]


def new_lp(column: Array, cost: Array, limit: Array, max_price: Array, depth: int) -> Lp:
    """Every item is between 0 and 1, and every row has its `under` basic. Bases can be saved to this depth."""
    items, rows = column.shape
    return Lp(
        column=column,
        cost=cost,
        limit=limit,
        max_price=max_price,
        items=np.arange(items),
        lower=np.zeros(items),
        upper=np.ones(items),
        x=np.zeros(items),
        basic=np.repeat([False, True, False], [items, rows, rows]),
        basis=items + np.arange(rows),
        inverse=np.eye(rows),
        price=np.zeros(rows),
        rest=np.zeros(rows),
        solution=np.zeros(rows),
        work=np.zeros((2, rows)),
        breaks=np.zeros((items, 3)),
        saved_basis=np.empty((depth, rows), np.int64),
        saved_inverse=np.empty((depth, rows + 1, rows)),
    )


@inlined
def is_undecided(lp: Lp, j: int) -> bool:
    return lp.lower[j] < lp.upper[j]


@inlined
def reduced_cost(lp: Lp, j: int) -> float:
    value = lp.cost[j]
    for k in range(len(lp.price)):
        value += lp.price[k] * lp.column[j, k]
    return value


@inlined
def _take(lp: Lp, j: int, amount: float) -> None:
    for k in range(len(lp.rest)):
        lp.rest[k] -= amount * lp.column[j, k]


@inlined
def solve(lp: Lp, undecided: int, chosen: Array, count: int, cutoff: float) -> float:
    """Raise the prices' bound until it is the LP's optimum or meets `cutoff`, and return it.

    The first `count` of `chosen` are the decided items that are above 0.
    """
    rows, n = len(lp.rest), len(lp.cost)
    for k in range(rows):
        lp.rest[k] = lp.limit[k]
    value = 0.0
    for index in range(count + undecided):
        j = chosen[index] if index < count else lp.items[index - count]
        if not lp.basic[j]:
            reduced = reduced_cost(lp, j)
            lp.x[j] = lp.upper[j] if reduced < 0 else lp.lower[j]
            if lp.x[j]:
                _take(lp, j, lp.x[j])
                value += lp.x[j] * reduced
    for k in range(rows):
        value -= lp.price[k] * lp.limit[k]

    for _ in range(_MAX_PIVOTS):
        leaving, violation = _worst_row(lp)
        if leaving < 0 or value >= cutoff:
            break
        for k in range(rows):
            lp.work[0, k] = lp.inverse[leaving, k] if violation < 0 else -lp.inverse[leaving, k]
        entering, step, gain = _longest_step(lp, undecided, abs(violation))
        if entering < 0:
            break
        value += gain
        for k in range(rows):
            lp.price[k] += step * lp.work[0, k]
        j = lp.basis[leaving]
        if j < n:
            lp.x[j] = lp.upper[j] if violation > 0 else lp.lower[j]
            _take(lp, j, lp.x[j])
        if entering < n:
            _take(lp, entering, -lp.x[entering])
        _pivot(lp, leaving, entering)
    return value


@inlined
def _worst_row(lp: Lp) -> tuple[int, float]:
    """The basic variable furthest outside its bounds by steepest edge, and by how much it is above (or below)."""
    worst, worst_miss, worst_score = -1, 0.0, 0.0
    for i in range(len(lp.rest)):
        value = norm = 0.0
        for k in range(len(lp.rest)):
            value += lp.inverse[i, k] * lp.rest[k]
            norm += lp.inverse[i, k] * lp.inverse[i, k]
        lp.solution[i], j = value, lp.basis[i]
        violation = min(value, 0.0)
        if j < len(lp.cost):
            violation = min(value - lp.lower[j], 0.0) + max(value - lp.upper[j], 0.0)
        if abs(violation) > _TOLERANCE and violation * violation > worst_score * norm:
            worst, worst_miss, worst_score = i, violation, violation * violation / norm
    return worst, worst_miss


@inlined
def _longest_step(lp: Lp, undecided: int, slope: float) -> tuple[int, float, float]:
    """Move the prices along work[0], flipping the items passed, while the bound rises: (entering, step, gain)."""
    rows, n = len(lp.rest), len(lp.cost)
    entering, longest = -1, np.inf
    for k in range(rows):
        rate = lp.work[0, k]
        variable = n + k if rate < 0 else n + rows + k
        if abs(rate) > _TOLERANCE and not lp.basic[variable]:
            step = max(0.0, ((0.0 if rate < 0 else lp.max_price[k]) - lp.price[k]) / rate)
            if step < longest:
                entering, longest = variable, step
    count = 0
    for index in range(undecided):
        j = lp.items[index]
        rate, reduced = 0.0, lp.cost[j]
        for k in range(rows):
            rate += lp.work[0, k] * lp.column[j, k]
            reduced += lp.price[k] * lp.column[j, k]
        sign = 2 * lp.x[j] - lp.lower[j] - lp.upper[j]  # times the item's range
        if sign * rate > _TOLERANCE and -sign * reduced < longest * sign * rate and not lp.basic[j]:
            step = max(0.0, -reduced / rate)
            if sign * rate >= slope:  # the ascent ends here at the latest
                entering, longest = j, step
            else:
                lp.breaks[count, 0], lp.breaks[count, 1], lp.breaks[count, 2] = step, sign * rate, j
                count += 1
    for index in range(count // 2 - 1, -1, -1):
        _sift_down(lp.breaks, index, count)
    gain = reached = 0.0
    while count and lp.breaks[0, 0] < longest:
        step, drop, j = lp.breaks[0, 0], lp.breaks[0, 1], int(lp.breaks[0, 2])
        if drop >= slope:
            entering, longest = j, step
            break
        gain += slope * (step - reached)
        slope, reached, count = slope - drop, step, count - 1
        flipped = lp.lower[j] + lp.upper[j] - lp.x[j]
        _take(lp, j, flipped - lp.x[j])
        lp.x[j] = flipped
        for field in range(3):
            lp.breaks[0, field] = lp.breaks[count, field]
        _sift_down(lp.breaks, 0, count)
    return entering, longest, gain + slope * (longest - reached)


@inlined
def _sift_down(heap: Array, index: int, count: int) -> None:
    while 2 * index + 1 < count:
        child = 2 * index + 1
        child += child + 1 < count and heap[child + 1, 0] < heap[child, 0]  # the smaller child, without a jump
        if heap[index, 0] <= heap[child, 0]:
            break
        for field in range(3):
            heap[index, field], heap[child, field] = heap[child, field], heap[index, field]
        index = child


@inlined
def _pivot(lp: Lp, leaving: int, entering: int) -> None:
    rows, n = len(lp.rest), len(lp.cost)
    for i in range(rows):
        if entering < n:
            entry = 0.0
            for k in range(rows):
                entry += lp.inverse[i, k] * lp.column[entering, k]
        else:
            entry = lp.inverse[i, entering - n] if entering < n + rows else -lp.inverse[i, entering - n - rows]
        lp.work[1, i] = entry
    for k in range(rows):
        lp.work[0, k] = lp.inverse[leaving, k] / lp.work[1, leaving]
    for i in range(rows):
        factor = lp.work[1, i] - (i == leaving)
        for k in range(rows):
            lp.inverse[i, k] -= factor * lp.work[0, k]
    lp.basic[lp.basis[leaving]], lp.basic[entering], lp.basis[leaving] = False, True, entering


@inlined
def save(lp: Lp, depth: int) -> None:
    rows = len(lp.basis)
    for i in range(rows):
        lp.saved_basis[depth, i], lp.saved_inverse[depth, rows, i] = lp.basis[i], lp.price[i]
        for k in range(rows):
            lp.saved_inverse[depth, i, k] = lp.inverse[i, k]


@inlined
def restore(lp: Lp, depth: int) -> None:
    rows = len(lp.basis)
    for i in range(rows):
        lp.basic[lp.basis[i]] = False
    for i in range(rows):
        lp.basis[i], lp.price[i] = lp.saved_basis[depth, i], lp.saved_inverse[depth, rows, i]
        lp.basic[lp.basis[i]] = True
        for k in range(rows):
            lp.inverse[i, k] = lp.saved_inverse[depth, i, k]
