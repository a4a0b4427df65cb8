"""The LP of one machine's subproblem, by the dual simplex method with bound flipping.

    minimise  cost . x + max_price . over    subject to  column . x + under - over = limit,  lower <= x <= upper

Variables are numbered: the n items, then `under` for each of the K rows, then `over`. The LP only proposes row prices;
what they prove is computed in integers, so no rounding error here can make a bound wrong.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.vectors import add_multiple, aligned_zeros, combine_rows, copy_row, dot
from reference_mip.jit import inlined

_TOLERANCE = 1e-9
_ZERO = 1e-14
_NEVER = 1e300  # a step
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
    # By the place in `items`, so that a pass over the undecided ones takes whole vectors:
    table: Array  # [row and then the cost, place]
    reduced: Array  # its reduced cost
    side: Array  # its range if it is at its upper bound; minus that if at its lower; 0 if it is basic
    rate: Array  # how fast its reduced cost rises as the prices move
    step: Array  # how far they move until that changes its sign
    place: Array  # [item]
    used_rows: Array  # [row + 1]: those of the table that count in a sum,
    factors: Array  # and their factors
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
    """Bases can be saved to this depth. Each undecided item must be `put` in its place before the LP is solved."""
    items, rows = column.shape
    reduced, side, rate, step = aligned_zeros(4, items)
    return Lp(
        column=column,
        cost=cost,
        limit=limit,
        max_price=max_price,
        items=np.arange(items),
        lower=np.zeros(items),
        upper=np.ones(items),
        x=np.zeros(items),
        table=aligned_zeros(rows + 1, items),
        reduced=reduced,
        side=side,
        rate=rate,
        step=step,
        place=np.arange(items),
        used_rows=np.zeros(rows + 1, np.int64),
        factors=np.zeros(rows + 1),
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
def for_items(lp: Lp, items: int) -> Lp:
    """The same arrays, for so many items; each between 0 and 1, with every row's `under` basic."""
    rows = len(lp.limit)
    for j in range(items):
        lp.lower[j] = 0
        lp.upper[j] = 1
    for j in range(items + 2 * rows):
        lp.basic[j] = items <= j < items + rows
    for k in range(rows):
        lp.basis[k] = items + k
        lp.price[k] = 0
        for i in range(rows):
            lp.inverse[k, i] = i == k
    return Lp(
        lp.column, lp.cost[:items], lp.limit, lp.max_price, lp.items, lp.lower, lp.upper, lp.x, lp.table, lp.reduced,
        lp.side, lp.rate, lp.step, lp.place, lp.used_rows, lp.factors, lp.basic, lp.basis, lp.inverse, lp.price,
        lp.rest, lp.solution, lp.work, lp.breaks, lp.saved_basis, lp.saved_inverse,
    )  # fmt: skip


@inlined
def put(lp: Lp, j: int, place: int) -> None:
    rows = len(lp.rest)
    lp.items[place] = j
    lp.place[j] = place
    lp.table[rows, place] = lp.cost[j]
    for k in range(rows):
        lp.table[k, place] = lp.column[j, k]


@inlined
def _combine(lp: Lp, out: Array, by_row: Array, of_cost: float, undecided: int) -> None:
    """[place]: the item's column times these factors, and its cost so many times."""
    rows = len(lp.rest)
    count = 0
    for k in range(rows + 1):
        lp.used_rows[count] = k
        lp.factors[count] = by_row[k] if k < rows else of_cost
        count += abs(lp.factors[count]) > _ZERO
    combine_rows(out, lp.table, lp.used_rows, lp.factors, count, undecided)


@inlined
def _set(lp: Lp, j: int, value: float) -> None:
    """Make it non-basic at this bound, from being left out of `rest`."""
    lp.x[j] = value
    _take(lp, j, value)
    if is_undecided(lp, j):
        lp.side[lp.place[j]] = 2 * value - lp.lower[j] - lp.upper[j]


@inlined
def _take(lp: Lp, j: int, amount: float) -> None:
    rows = len(lp.rest)
    add_multiple(lp.rest, 0, lp.column, j * rows, rows, -amount)


@inlined
def solve(lp: Lp, undecided: int, chosen: Array, count: int, cutoff: float) -> float:
    """Raise the prices' bound until it is the LP's optimum or meets `cutoff`, and return it.

    The first `count` of `chosen` are the decided items that are above 0.
    """
    rows = len(lp.rest)
    n = len(lp.cost)
    copy_row(lp.rest, 0, lp.limit, 0, rows)
    value = -dot(lp.price, 0, lp.limit, 0, rows)
    for index in range(count):
        j = chosen[index]
        if not lp.basic[j]:
            _set(lp, j, lp.lower[j])
            value += lp.lower[j] * (lp.cost[j] + dot(lp.price, 0, lp.column, j * rows, rows))
    _combine(lp, lp.reduced, lp.price, 1.0, undecided)
    for place in range(undecided):
        item = np.uint64(lp.items[place])
        lp.x[item] = lp.lower[item]
        lp.side[place] = (lp.lower[item] - lp.upper[item]) * (not lp.basic[item])
        if ((lp.reduced[place] < 0) | (lp.lower[item] > 0)) & (not lp.basic[item]):
            _set(lp, lp.items[place], lp.upper[item] if lp.reduced[place] < 0 else lp.lower[item])
            value += lp.x[item] * lp.reduced[place]

    for _ in range(_MAX_PIVOTS):
        leaving, violation = _worst_row(lp)
        if leaving < 0 or value >= cutoff:
            break
        copy_row(lp.work, 0, lp.inverse, leaving * rows, rows)
        if violation > 0:
            add_multiple(lp.work, 0, lp.inverse, leaving * rows, rows, -2.0)
        entering, step, gain = _longest_step(lp, undecided, abs(violation))
        if entering < 0:
            break
        value += gain
        add_multiple(lp.price, 0, lp.work, 0, rows, step)
        add_multiple(lp.reduced, 0, lp.rate, 0, undecided, step)
        left = lp.basis[leaving]
        if left < n:
            _set(lp, left, lp.upper[left] if violation > 0 else lp.lower[left])
        if entering < n:
            _take(lp, entering, -lp.x[entering])
            lp.side[lp.place[entering]] = 0
        _pivot(lp, leaving, entering)
    return value


@inlined
def _worst_row(lp: Lp) -> tuple[int, float]:
    """The basic variable furthest outside its bounds by steepest edge, and by how much it is above (or below)."""
    worst, worst_miss, worst_score = -1, 0.0, 0.0
    rows = len(lp.rest)
    for i in range(rows):
        value = dot(lp.inverse, i * rows, lp.rest, 0, rows)
        lp.solution[i] = value
        j = lp.basis[i]
        violation = min(value, 0.0)
        if j < len(lp.cost):
            violation = min(value - lp.lower[j], 0.0) + max(value - lp.upper[j], 0.0)
        if abs(violation) > _TOLERANCE:
            score = violation * violation / dot(lp.inverse, i * rows, lp.inverse, i * rows, rows)
            if score > worst_score:
                worst, worst_miss, worst_score = i, violation, score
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
    _combine(lp, lp.rate, lp.work[0], 0.0, undecided)
    limit = min(longest, _steps_of_items(lp, undecided, slope))
    count = 0
    for place in range(undecided):
        if lp.step[place] <= limit:
            drop = lp.side[place] * lp.rate[place]
            if lp.step[place] >= min(longest, _NEVER):
                continue
            if drop >= slope:  # the ascent ends here at the latest
                entering, longest = lp.items[place], lp.step[place]
            else:
                lp.breaks[count, 0] = lp.step[place]
                lp.breaks[count, 1] = drop
                lp.breaks[count, 2] = lp.items[place]
                count += 1
    for index in range(count // 2 - 1, -1, -1):
        _sift_down(lp.breaks, index, count)
    gain = reached = 0.0
    while count and lp.breaks[0, 0] < longest:
        step, drop, item = lp.breaks[0, 0], lp.breaks[0, 1], int(lp.breaks[0, 2])
        if drop >= slope:
            entering, longest = item, step
            break
        gain += slope * (step - reached)
        slope, reached, count = slope - drop, step, count - 1
        flipped = lp.lower[item] + lp.upper[item] - lp.x[item]
        _take(lp, item, flipped - lp.x[item])
        lp.x[item] = flipped
        lp.side[lp.place[item]] *= -1
        for field in range(3):
            lp.breaks[0, field] = lp.breaks[count, field]
        _sift_down(lp.breaks, 0, count)
    return entering, longest, gain + slope * (longest - reached)


@inlined
def _steps_of_items(lp: Lp, undecided: int, slope: float) -> float:
    """Fill them in, and return the least at which one item alone ends the ascent."""
    least = np.float64(_NEVER).view(np.int64)  # as integers, LLVM takes the minimum in vectors
    for place in range(undecided):
        drop = lp.side[place] * lp.rate[place]
        step = -lp.reduced[place] / lp.rate[place]
        step = (step if step > 0 else 0.0) if drop > _TOLERANCE else _NEVER
        lp.step[place] = step
        least = min(least, np.float64(step if drop >= slope else _NEVER).view(np.int64))
    return np.int64(least).view(np.float64)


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
            entry = dot(lp.inverse, i * rows, lp.column, entering * rows, rows)
        else:
            entry = lp.inverse[i, entering - n] if entering < n + rows else -lp.inverse[i, entering - n - rows]
        lp.work[1, i] = entry
    copy_row(lp.work, 0, lp.inverse, leaving * rows, rows)
    scale = -1 / lp.work[1, leaving]
    lp.work[1, leaving] -= 1
    for i in range(rows):
        add_multiple(lp.inverse, i * rows, lp.work, 0, rows, scale * lp.work[1, i])
    lp.basic[lp.basis[leaving]], lp.basic[entering], lp.basis[leaving] = False, True, entering


@inlined
def save(lp: Lp, depth: int) -> None:
    rows = len(lp.basis)
    first = depth * (rows + 1) * rows
    copy_row(lp.saved_basis, depth * rows, lp.basis, 0, rows)
    copy_row(lp.saved_inverse, first, lp.inverse, 0, rows * rows)
    copy_row(lp.saved_inverse, first + rows * rows, lp.price, 0, rows)


@inlined
def restore(lp: Lp, depth: int) -> None:
    rows = len(lp.basis)
    first = depth * (rows + 1) * rows
    for i in range(rows):
        lp.basic[lp.basis[i]] = False
    copy_row(lp.basis, 0, lp.saved_basis, depth * rows, rows)
    copy_row(lp.inverse, 0, lp.saved_inverse, first, rows * rows)
    copy_row(lp.price, 0, lp.saved_inverse, first + rows * rows, rows)
    for i in range(rows):
        lp.basic[lp.basis[i]] = True
