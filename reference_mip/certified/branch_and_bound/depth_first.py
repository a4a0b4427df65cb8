"""Depth-first search below one node, for a limited number of nodes. It writes its part of the proof as it goes."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import FILTER, LEAF
from reference_mip.certified.branch_and_bound.branching import WITH, WITHOUT, History, choose, restrict
from reference_mip.certified.branch_and_bound.duals import (
    Prices,
    new_prices,
    price_bound,
    price_infeasibility,
    price_one_row,
    room,
)
from reference_mip.certified.branch_and_bound.rows import NO_COST, Rows
from reference_mip.certified.branch_and_bound.tableau import (
    CUT_OFF,
    FEASIBLE_WITHIN,
    SOLVED,
    Stack,
    add_row,
    copy_up,
    has_row,
    new_stack,
    objective,
    read_solution,
    solve,
    start,
)
from reference_mip.jit import inlined, kernel, subroutine

# Beside LEAF and FILTER, a record is a branch, or a leaf that does not prove enough yet.
BRANCH, POSTPONED, STUCK = 3, 4, 5  # a stuck node's LP is whole, or its floats have failed
_DEPTH = 24
_MAX_PIVOTS = 1_000
_MAX_OPEN = 2 * _DEPTH
_BUFFER = 2**16  # numbers that a dive may write before it winds up
_FILTER_SHARE = 0.1  # of the LP's columns, that a filter must drop to be worth its place in the proof
_MARGIN = 0.25  # by which the LP must pass the cutoff: its noise and the rounding of prices take less
_GO_ON, _CLOSED = -1, -2  # what a node may come to, if not to a pair to branch on


class Dive(NamedTuple):
    stack: Stack
    prices: Prices
    score: Array  # [pair]
    path: Array  # [level]: the pair whose second subtree is still to come
    numbers: Array  # the records, one after another
    ends: Array  # [record]: where it ends in `numbers`
    open_allowed: Array  # [open node, pair]
    open_x: Array  # [open node, pair]
    open_bound: Array  # [open node]
    counts: Array  # of records, and of open nodes


def new_dive(rows: Rows) -> Dive:
    pairs = len(rows.move_cost)
    longest = 2 * rows.most_rows + 4  # of a record
    return Dive(
        stack=new_stack(rows, _DEPTH + 2),
        prices=new_prices(rows),
        score=np.zeros(pairs),
        path=np.zeros(_DEPTH + 1, np.int64),
        numbers=np.zeros(_BUFFER + longest * (pairs + 2 * _DEPTH)),
        ends=np.zeros(_BUFFER + pairs + 2 * _DEPTH, np.int64),
        open_allowed=np.zeros((_MAX_OPEN + _DEPTH + 1, pairs), np.bool_),
        open_x=np.zeros((_MAX_OPEN + _DEPTH + 1, pairs)),
        open_bound=np.zeros(_MAX_OPEN + _DEPTH + 1),
        counts=np.zeros(2, np.int64),
    )


@kernel
def dive(rows: Rows, work: Dive, history: History, best: float, most_nodes: int) -> None:
    """Search below the allowed pairs of level 0, for assignments cheaper than `best`."""
    stack, level, nodes = work.stack, 0, 0
    work.counts[0] = work.counts[1] = 0
    start(rows, stack)
    while level >= 0:
        nodes += 1
        has_room = work.counts[1] < _MAX_OPEN and _written(work) < _BUFFER
        may_branch = has_room and nodes < most_nodes and level < _DEPTH
        pair = _GO_ON
        while pair == _GO_ON:
            pair = _visit(rows, work, level, history, best, may_branch)
        if pair >= 0:
            at = _written(work)
            work.numbers[at], work.numbers[at + 1] = BRANCH, pair
            _end_record(work, at + 2)
            work.path[level] = pair
            copy_up(stack, level)
            level += 1
            restrict(rows, stack, level, pair, WITH)
        else:  # the second subtree takes over its parent's tableau
            level -= 1
            if level >= 0:
                restrict(rows, stack, level, work.path[level], WITHOUT)


@inlined
def _visit(rows: Rows, work: Dive, level: int, history: History, best: float, may_branch: bool) -> int:
    """Solve the node's LP. Then close the node, tighten it, leave it open, or choose its branch."""
    stack, prices, cutoff = work.stack, work.prices, best - 1 + _MARGIN
    ending = solve(stack, level, cutoff, _MAX_PIVOTS)
    if ending > 0:
        price_infeasibility(rows, stack, level, ending, prices)
    elif ending == CUT_OFF:
        price_bound(rows, stack, level, prices, (objective(stack, level) - cutoff + _MARGIN) / 2)
    if (ending > 0 or ending == CUT_OFF) and room(prices, best) < 0:
        _write(work, LEAF)
        return _CLOSED

    read_solution(rows, stack, level)
    if ending == SOLVED and _add_broken_row(rows, stack, level):
        return _GO_ON
    if ending == SOLVED and may_branch:
        if _drop_misfits(rows, work, level):
            return _GO_ON
        _drop_dear_pairs(rows, work, level, best)
        pair = choose(rows, stack, level, history, work.score, cutoff)
        if pair >= 0:
            return pair
    _leave_open(rows, work, level, POSTPONED if ending == SOLVED and not may_branch else STUCK)
    return _CLOSED


@inlined
def _add_broken_row(rows: Rows, stack: Stack, level: int) -> bool:
    """Where the tableau has drifted, a row of its own can look broken too."""
    worst, most = -1, 1e3 * FEASIBLE_WITHIN
    for k in range(rows.machine_rows, len(rows.limit)):
        if stack.excess[k] > most and not has_row(rows, stack, level, k):
            worst, most = k, stack.excess[k]
    if worst < 0 or stack.lines[level] > rows.most_rows:
        return False
    add_row(rows, stack, level, worst)
    return True


@inlined
def _drop_misfits(rows: Rows, work: Dive, level: int) -> bool:
    """Filter by a capacity row, if the LP uses a part of a process that no longer fits whole."""
    stack, prices = work.stack, work.prices
    for k in range(rows.machine_rows):
        spare = -stack.excess[k]
        if rows.pays[k] != NO_COST or spare >= 1:  # a row's entries are at most 1
            continue
        price_one_row(rows, stack, level, k, prices)
        left, is_used = -prices.state.value, False
        for pair in range(len(stack.x)):
            is_used |= stack.x[pair] > 1e-6 and prices.surcharge[pair] > left and stack.allowed[level, pair]
        if is_used and left >= 0:
            _filter(work, level, left)
            return True
    return False


@inlined
def _drop_dear_pairs(rows: Rows, work: Dive, level: int, best: float) -> None:
    """Filter by the LP's own prices (reduced-cost fixing), if that drops enough."""
    stack, dear = work.stack, 0
    gap = best - 1 - objective(stack, level)
    for j in range(1, stack.columns[level]):
        dear += stack.nonbasic[level, j] < len(stack.x) and stack.table[level, 0, j] > gap
    if dear > _FILTER_SHARE * stack.columns[level]:
        price_bound(rows, stack, level, work.prices, max(gap, _MARGIN) / 50)
        left = room(work.prices, best)
        for pair in range(len(stack.x)):
            if stack.x[pair] > 0:  # the solution must stay one, as the branch is chosen from it
                work.prices.surcharge[pair] = 0
        if left >= 0:
            _filter(work, level, left)


@inlined
def _filter(work: Dive, level: int, left: float) -> None:
    _write(work, FILTER)
    for pair in range(len(work.score)):
        if work.prices.surcharge[pair] > left:
            work.stack.allowed[level, pair] = False


@inlined
def _leave_open(rows: Rows, work: Dive, level: int, kind: int) -> None:
    stack, prices, slot = work.stack, work.prices, work.counts[1]
    price_bound(rows, stack, level, prices, _MARGIN)
    _write(work, kind)
    work.open_bound[slot] = prices.state.value / prices.state.scale
    for pair in range(len(stack.x)):
        work.open_allowed[slot, pair], work.open_x[slot, pair] = stack.allowed[level, pair], stack.x[pair]
    work.counts[1] = slot + 1


@subroutine
def _write(work: Dive, kind: int) -> None:
    prices, at = work.prices, _written(work)
    work.numbers[at], work.numbers[at + 1] = kind, prices.state.scale
    for index in range(prices.state.count):
        work.numbers[at + 2 + 2 * index], work.numbers[at + 3 + 2 * index] = prices.rows[index], prices.values[index]
    _end_record(work, at + 2 + 2 * prices.state.count)


@inlined
def _written(work: Dive) -> int:
    return work.ends[work.counts[0] - 1] if work.counts[0] else 0


@inlined
def _end_record(work: Dive, end: int) -> None:
    work.ends[work.counts[0]] = end
    work.counts[0] += 1
