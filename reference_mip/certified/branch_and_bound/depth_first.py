"""Depth-first search below one node, for a limited number of nodes. It writes its part of the proof as it goes."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import FIXING, LEAF
from reference_mip.certified.branch_and_bound.branching import WITH, WITHOUT, Pseudocosts, choose, restrict
from reference_mip.certified.branch_and_bound.duals import (
    WholeDuals,
    new_duals,
    price_bound,
    price_infeasibility,
    price_one_row,
    slack_to_cutoff,
)
from reference_mip.certified.branch_and_bound.rows import NO_COST, DenseRows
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

# Beside LEAF and FIXING, a record is a branch, or a leaf that does not prove enough yet.
BRANCH, POSTPONED, STUCK = 3, 4, 5  # a stuck node's LP is whole, or its floats have failed
RECORDS, _OPEN_NODES = 0, 1  # in `counts`
_DEPTH = 24
_MAX_PIVOTS = 1_000
_MAX_OPEN = 2 * _DEPTH
_BUFFER = 2**16  # numbers that one search may write before it winds up
_FIXING_SHARE = 0.1  # of the LP's columns, that a fixing must drop to be worth its place in the proof
_MARGIN = 0.25  # by which the LP must pass the cutoff: its noise and the rounding of prices take less
_SOLVE_AGAIN, _CLOSED = -1, -2  # what a node may come to, if not to a pair to branch on


class Workspace(NamedTuple):
    stack: Stack
    prices: WholeDuals
    score: Array  # [pair]
    path: Array  # [level]: the pair whose second subtree is still to come
    numbers: Array  # the records, one after another
    ends: Array  # [record]: where it ends in `numbers`
    open_allowed: Array  # [open node, pair]
    open_x: Array  # [open node, pair]
    open_bound: Array  # [open node]
    counts: Array


def new_workspace(rows: DenseRows) -> Workspace:
    pairs = len(rows.move_cost)
    longest = 2 * rows.max_rows + 4  # of a record
    return Workspace(
        stack=new_stack(rows, _DEPTH + 2),
        prices=new_duals(rows),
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
def search_depth_first(rows: DenseRows, work: Workspace, pseudocosts: Pseudocosts, best: float, max_nodes: int) -> None:
    """Search below the allowed pairs of level 0, for assignments cheaper than `best`."""
    stack, level, nodes = work.stack, 0, 0
    work.counts[RECORDS] = work.counts[_OPEN_NODES] = 0
    start(rows, stack)
    while level >= 0:
        nodes += 1
        has_space = work.counts[_OPEN_NODES] < _MAX_OPEN and _written(work) < _BUFFER
        may_branch = has_space and nodes < max_nodes and level < _DEPTH
        pair = _SOLVE_AGAIN
        while pair == _SOLVE_AGAIN:
            pair = _visit(rows, work, level, pseudocosts, best, may_branch)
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
def _visit(
    rows: DenseRows, work: Workspace, level: int, pseudocosts: Pseudocosts, best: float, may_branch: bool
) -> int:
    """Solve the node's LP. Then close the node, tighten it, leave it open, or choose its branch."""
    stack, prices, cutoff = work.stack, work.prices, best - 1 + _MARGIN
    ending = solve(stack, level, cutoff, _MAX_PIVOTS)
    if ending > 0:
        price_infeasibility(rows, stack, level, ending, prices)
    elif ending == CUT_OFF:
        price_bound(rows, stack, level, prices, (objective(stack, level) - cutoff + _MARGIN) / 2)
    if (ending > 0 or ending == CUT_OFF) and slack_to_cutoff(prices, best) < 0:
        _write(work, LEAF)
        return _CLOSED

    read_solution(rows, stack, level)
    if ending == SOLVED and _add_violated_row(rows, stack, level):
        return _SOLVE_AGAIN
    if ending == SOLVED and may_branch:
        if _fix_by_capacity(rows, work, level):
            return _SOLVE_AGAIN
        _fix_by_reduced_cost(rows, work, level, best)
        pair = choose(rows, stack, level, pseudocosts, work.score, cutoff)
        if pair >= 0:
            return pair
    _leave_open(rows, work, level, POSTPONED if ending == SOLVED and not may_branch else STUCK)
    return _CLOSED


@inlined
def _add_violated_row(rows: DenseRows, stack: Stack, level: int) -> bool:
    """Where the tableau has drifted, a row of its own can look broken too."""
    worst, most = -1, 1e3 * FEASIBLE_WITHIN
    for k in range(rows.machine_rows, len(rows.limit)):
        if stack.excess[k] > most and not has_row(rows, stack, level, k):
            worst, most = k, stack.excess[k]
    if worst < 0 or stack.lines[level] > rows.max_rows:
        return False
    add_row(rows, stack, level, worst)
    return True


@inlined
def _fix_by_capacity(rows: DenseRows, work: Workspace, level: int) -> bool:
    """Fix pairs by a capacity row, if the LP uses a part of a process that no longer fits whole."""
    stack, prices = work.stack, work.prices
    for k in range(rows.machine_rows):
        spare = -stack.excess[k]
        if rows.cost_of_row[k] != NO_COST or spare >= 1:  # a row's entries are at most 1
            continue
        price_one_row(rows, stack, level, k, prices)
        left, is_used = -prices.state.value, False
        for pair in range(len(stack.x)):
            is_used |= stack.x[pair] > 1e-6 and prices.reduced_cost[pair] > left and stack.allowed[level, pair]
        if is_used and left >= 0:
            _fix(work, level, left)
            return True
    return False


@inlined
def _fix_by_reduced_cost(rows: DenseRows, work: Workspace, level: int, best: float) -> None:
    """Reduced-cost fixing by the LP's own prices, if that drops enough."""
    stack, fixable = work.stack, 0
    gap = best - 1 - objective(stack, level)
    for j in range(1, stack.columns[level]):
        fixable += stack.nonbasic[level, j] < len(stack.x) and stack.table[level, 0, j] > gap
    if fixable > _FIXING_SHARE * stack.columns[level]:
        price_bound(rows, stack, level, work.prices, max(gap, _MARGIN) / 50)
        left = slack_to_cutoff(work.prices, best)
        for pair in range(len(stack.x)):
            if stack.x[pair] > 0:  # the solution must stay one, as the branch is chosen from it
                work.prices.reduced_cost[pair] = 0
        if left >= 0:
            _fix(work, level, left)


@inlined
def _fix(work: Workspace, level: int, left: float) -> None:
    _write(work, FIXING)
    for pair in range(len(work.score)):
        if work.prices.reduced_cost[pair] > left:
            work.stack.allowed[level, pair] = False


@inlined
def _leave_open(rows: DenseRows, work: Workspace, level: int, kind: int) -> None:
    stack, prices, slot = work.stack, work.prices, work.counts[_OPEN_NODES]
    price_bound(rows, stack, level, prices, _MARGIN)
    _write(work, kind)
    work.open_bound[slot] = prices.state.value / prices.state.scale
    for pair in range(len(stack.x)):
        work.open_allowed[slot, pair] = stack.allowed[level, pair]
        work.open_x[slot, pair] = stack.x[pair]
    work.counts[_OPEN_NODES] = slot + 1


@subroutine
def _write(work: Workspace, kind: int) -> None:
    prices, at = work.prices, _written(work)
    work.numbers[at], work.numbers[at + 1] = kind, prices.state.scale
    for index in range(prices.state.count):
        work.numbers[at + 2 + 2 * index] = prices.rows[index]
        work.numbers[at + 3 + 2 * index] = prices.values[index]
    _end_record(work, at + 2 + 2 * prices.state.count)


@inlined
def _written(work: Workspace) -> int:
    return work.ends[work.counts[RECORDS] - 1] if work.counts[RECORDS] else 0


@inlined
def _end_record(work: Workspace, end: int) -> None:
    work.ends[work.counts[RECORDS]] = end
    work.counts[RECORDS] += 1
