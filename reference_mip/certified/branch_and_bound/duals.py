"""From a tableau's dual values to a node's whole prices, and what those prove.

Prices are whole numbers held in floats. What they prove is worked out in floats too, less a margin for the rounding,
so that the verifier's exact value is never lower.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_bound.rows import NO_COST, DenseRows
from reference_mip.certified.branch_and_bound.tableau import OBJECTIVE, VALUE, Stack, first_slack
from reference_mip.jit import inlined, subroutine

_ROUNDING = 2.0**-42  # of the sum of all terms' sizes: enough for 2,000 additions
_FINEST = 44  # the largest scale, as a power of two
_MANTISSA = 52


class WholeDuals(NamedTuple):
    rows: Array  # the first `count` are priced
    values: Array
    reduced_cost: Array  # [pair]: what it adds to the cheapest choice
    unspent: Array  # [cost]
    state: Any  # a record of count, scale, and value: what the prices prove of scale * cost


def new_duals(rows: DenseRows) -> WholeDuals:
    state = np.zeros(1, np.dtype([("count", "i8"), ("scale", "f8"), ("value", "f8")], align=True))[0]
    count = len(rows.limit) + 1
    reduced_cost, unspent = np.zeros(len(rows.move_cost)), np.zeros(len(rows.weight))
    return WholeDuals(np.zeros(count, np.int64), np.zeros(count), reduced_cost, unspent, state)


@inlined
def slack_to_cutoff(prices: WholeDuals, best: float) -> float:
    """By how much the prices' value may rise before nothing cheaper than `best` is left."""
    state = prices.state
    return (state.scale * (best - 1) * (1 + _ROUNDING) if state.scale else 0.0) - state.value


@subroutine
def price_bound(rows: DenseRows, stack: Stack, level: int, prices: WholeDuals, loss: float) -> None:
    """The tableau's dual values, as coarse as loses no more than `loss` of its bound."""
    max_level = _read_duals(rows, stack, level, OBJECTIVE, 1.0, prices)
    _round(rows, prices, _power_above(max_level / loss), True)
    evaluate(rows, stack, level, prices)


@subroutine
def price_infeasibility(rows: DenseRows, stack: Stack, level: int, line: int, prices: WholeDuals) -> None:
    """The combination of rows that a line without a pivot stands for (Farkas's lemma)."""
    violation = stack.table[level, line, VALUE]
    max_level = _read_duals(rows, stack, level, line, -1.0 if violation > 0 else 1.0, prices)
    k = stack.basic[level, line] - first_slack(rows)
    if k >= 0:
        prices.rows[prices.state.count], prices.values[prices.state.count] = k, 1 / rows.norm[k]
        prices.state.count += 1
        max_level += rows.max_level[k]
    _round(rows, prices, _power_above(2 * max_level / abs(violation)), False)
    evaluate(rows, stack, level, prices)


@inlined
def price_one_row(rows: DenseRows, stack: Stack, level: int, k: int, prices: WholeDuals) -> None:
    """A constraint alone, which rules out the pairs that no longer fit."""
    prices.state.count, prices.state.scale = 1, 0.0
    prices.rows[0], prices.values[0] = k, 1.0
    evaluate(rows, stack, level, prices)


@inlined
def _power_above(number: float) -> float:
    if not number < 2.0**_FINEST:  # or it is no number, from a tableau that has failed
        return 2.0**_FINEST
    return 2.0 ** math.ceil(math.log2(max(number, 1.0)))


@inlined
def _read_duals(rows: DenseRows, stack: Stack, level: int, line: int, sign: float, prices: WholeDuals) -> float:
    """The line's entries under the slacks, as prices. Returns the sum of those rows' largest levels."""
    count, max_level = 0, 0.0
    for j in range(1, stack.columns[level]):
        k = stack.nonbasic[level, j] - first_slack(rows)
        value = sign * stack.table[level, line, j]
        if k >= 0 and value > 0:
            prices.rows[count], prices.values[count] = k, value / rows.norm[k]
            count += 1
            max_level += rows.max_level[k]
    prices.state.count = count
    return max_level


@inlined
def _round(rows: DenseRows, prices: WholeDuals, factor: float, counts_cost: bool) -> None:
    scale, kept = factor if counts_cost else 0.0, 0
    for cost in range(len(rows.weight)):
        prices.unspent[cost] = scale * rows.weight[cost]
    for index in range(prices.state.count):
        k, price = prices.rows[index], np.rint(min(prices.values[index] * factor, 2.0**200))
        if rows.cost_of_row[k] != NO_COST:
            # In multiples of this step, the subtraction below is exact.
            step = _power_above(scale * rows.weight[rows.cost_of_row[k]] / 2.0**_MANTISSA)
            price = min(np.floor(price / step) * step, prices.unspent[rows.cost_of_row[k]])
            prices.unspent[rows.cost_of_row[k]] -= price
        if price > 0:
            prices.rows[kept], prices.values[kept] = k, price
            kept += 1
    prices.state.count, prices.state.scale = kept, scale


@subroutine
def evaluate(rows: DenseRows, stack: Stack, level: int, prices: WholeDuals) -> None:
    priced, state = prices.reduced_cost, prices.state
    value = magnitude = 0.0
    for pair in range(len(priced)):
        priced[pair] = state.scale * rows.move_cost[pair]
        magnitude += priced[pair]
    for index in range(state.count):
        k, price = prices.rows[index], prices.values[index]
        value -= price * rows.limit[k]
        magnitude += price * rows.max_level[k]
        for pair in range(len(priced)):
            priced[pair] += price * rows.entries[k, pair]
    for first in range(0, len(priced), rows.machines):
        least = np.inf
        for pair in range(first, first + rows.machines):
            if stack.allowed[level, pair]:
                least = min(least, priced[pair])
        value += least
        for pair in range(first, first + rows.machines):
            priced[pair] -= least
    state.value = value - _ROUNDING * magnitude
