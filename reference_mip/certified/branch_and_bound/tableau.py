"""The LP of a node, by the dual simplex method on a dense tableau.

All variables are at least 0, and are numbered: the pairs, an amount for each cost, a slack for each row. Line i of the
tableau reads `basic[i] = table[i, VALUE] - sum over j of table[i, j] * nonbasic[j]`. Line OBJECTIVE has the reduced
costs, and the negated objective. A pair that is ruled out loses its column as soon as it is not basic.

The tableaux of a path through the tree lie on a stack, so each function takes the level that it works on.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_bound.rows import NO_COST, DenseRows
from reference_mip.jit import inlined, subroutine

OBJECTIVE = VALUE = 0
SOLVED, CUT_OFF, STOPPED = 0, -1, -2  # how `solve` ends; a positive number is a line that nothing can make feasible
FEASIBLE_WITHIN = 1e-9
_SMALLEST_PIVOT = 1e-8
_NEGLIGIBLE = 1e-13


class Stack(NamedTuple):
    table: Array  # [level, line, column]
    basic: Array  # [level, line]
    nonbasic: Array  # [level, column]
    lines: Array  # [level]
    columns: Array  # [level]
    allowed: Array  # [level, variable]
    pivot_line: Array  # [column]
    x: Array  # [pair]: the latest solution that was read
    excess: Array  # [row]


def new_stack(rows: DenseRows, levels: int) -> Stack:
    pairs, lines = len(rows.move_cost), rows.max_rows + 1
    columns = pairs + len(rows.weight) + 1
    return Stack(
        table=np.zeros((levels, lines, columns)),
        basic=np.zeros((levels, lines), np.int64),
        nonbasic=np.zeros((levels, columns), np.int64),
        lines=np.zeros(levels, np.int64),
        columns=np.zeros(levels, np.int64),
        allowed=np.ones((levels, columns + len(rows.limit)), np.bool_),
        pivot_line=np.zeros(columns),
        x=np.zeros(pairs),
        excess=np.zeros(len(rows.limit)),
    )


@inlined
def objective(stack: Stack, level: int) -> float:
    return -stack.table[level, OBJECTIVE, VALUE]


@inlined
def first_slack(rows: DenseRows) -> int:
    return len(rows.move_cost) + len(rows.weight)


@inlined
def start(rows: DenseRows, stack: Stack) -> None:
    """Level 0 from its allowed pairs: each process on its cheapest machine, which is dual feasible."""
    table, pairs, machines = stack.table[0], len(rows.move_cost), rows.machines
    columns, lines, cost = 1, 1, 0.0
    for first in range(0, pairs, machines):
        best, opened = first, columns
        for pair in range(first, first + machines):
            if stack.allowed[0, pair] and (not stack.allowed[0, best] or _cost(rows, pair) < _cost(rows, best)):
                best = pair
        cost += _cost(rows, best)
        for pair in range(first, first + machines):
            if stack.allowed[0, pair] and pair != best:
                stack.nonbasic[0, columns] = pair
                table[OBJECTIVE, columns] = _cost(rows, pair) - _cost(rows, best)
                columns += 1
        if columns > opened:  # a process with one machine left needs no line
            for j in range(table.shape[1]):
                table[lines, j] = 1.0 if j == VALUE or opened <= j < columns else 0.0
            stack.basic[0, lines] = best
            lines += 1
    for number in range(len(rows.weight)):
        stack.nonbasic[0, columns] = pairs + number
        table[OBJECTIVE, columns] = rows.weight[number] * rows.cost_norm[number]
        columns += 1
    table[OBJECTIVE, VALUE] = -cost
    stack.lines[0], stack.columns[0] = lines, columns
    read_solution(rows, stack, 0)
    for k in range(rows.machine_rows):
        add_row(rows, stack, 0, k)


@inlined
def _cost(rows: DenseRows, pair: int) -> float:
    return rows.move_cost[pair] + rows.noise[pair]


@subroutine
def read_solution(rows: DenseRows, stack: Stack, level: int) -> None:
    """Fill `x`, and `excess` with the rows' values, from a tableau whose lines are feasible."""
    pairs, machines, x, excess = len(stack.x), rows.machines, stack.x, stack.excess
    for first in range(0, pairs, machines):
        choices = 0
        for pair in range(first, first + machines):
            choices += stack.allowed[level, pair]
        for pair in range(first, first + machines):
            x[pair] = 1.0 if choices == 1 and stack.allowed[level, pair] else 0.0
    for k in range(len(excess)):
        excess[k] = -rows.limit[k] / rows.norm[k]
    for i in range(1, stack.lines[level]):
        variable, value = stack.basic[level, i], stack.table[level, i, VALUE]
        if variable < pairs:
            x[variable] = value
        elif variable < first_slack(rows):
            for k in range(len(excess)):
                excess[k] -= value * (rows.cost_of_row[k] == variable - pairs)
    for pair in range(pairs):
        share = x[pair]
        if share != 0:
            for k in range(len(excess)):
                excess[k] += share * rows.by_pair[pair, k]


@inlined
def has_row(rows: DenseRows, stack: Stack, level: int, k: int) -> bool:
    slack, is_there = first_slack(rows) + k, False
    for i in range(1, stack.lines[level]):
        is_there |= stack.basic[level, i] == slack
    for j in range(1, stack.columns[level]):
        is_there |= stack.nonbasic[level, j] == slack
    return is_there


@subroutine
def add_row(rows: DenseRows, stack: Stack, level: int, k: int) -> None:
    """Append row k, with its slack basic. `excess` must be up to date."""
    table, new, columns = stack.table[level], stack.lines[level], stack.columns[level]
    line = stack.pivot_line
    for j in range(1, columns):
        line[j] = _entry(rows, k, stack.nonbasic[level, j])
    for i in range(1, new):
        factor = _entry(rows, k, stack.basic[level, i])
        if factor != 0:
            for j in range(columns):
                line[j] -= factor * table[i, j]
    line[VALUE] = -stack.excess[k]
    for j in range(columns):
        table[new, j] = line[j]
    stack.basic[level, new] = first_slack(rows) + k
    stack.lines[level] = new + 1


@inlined
def _entry(rows: DenseRows, k: int, variable: int) -> float:
    pairs = len(rows.move_cost)
    if variable < pairs:
        return rows.by_pair[variable, k]
    return -1.0 if rows.cost_of_row[k] != NO_COST and variable == pairs + rows.cost_of_row[k] else 0.0


@subroutine
def copy_up(stack: Stack, level: int) -> None:
    source, target = stack.table[level], stack.table[level + 1]
    lines, columns = stack.lines[level], stack.columns[level]
    stack.lines[level + 1], stack.columns[level + 1] = lines, columns
    for i in range(lines):
        stack.basic[level + 1, i] = stack.basic[level, i]
        for j in range(columns):
            target[i, j] = source[i, j]
    for j in range(columns):
        stack.nonbasic[level + 1, j] = stack.nonbasic[level, j]
    for variable in range(len(stack.x)):
        stack.allowed[level + 1, variable] = stack.allowed[level, variable]


@subroutine
def solve(stack: Stack, level: int, cutoff: float, max_pivots: int) -> int:
    for j in range(stack.columns[level] - 1, 0, -1):
        if not stack.allowed[level, stack.nonbasic[level, j]]:
            _drop_column(stack, level, j)
    for _ in range(max_pivots):
        if objective(stack, level) > cutoff:
            return CUT_OFF
        leaving = _worst_line(stack, level)
        if leaving == OBJECTIVE:
            return SOLVED
        entering = _entering(stack, level, leaving)
        if entering == VALUE:
            return leaving
        _pivot(stack, level, leaving, entering)
        if not stack.allowed[level, stack.nonbasic[level, entering]]:
            _drop_column(stack, level, entering)
    return STOPPED


@inlined
def _worst_line(stack: Stack, level: int) -> int:
    """The basic variable furthest below 0, or above it though ruled out, by steepest edge."""
    table, worst, worst_score = stack.table[level], OBJECTIVE, 0.0
    for i in range(1, stack.lines[level]):
        value = table[i, VALUE]
        if value < -FEASIBLE_WITHIN or (value > FEASIBLE_WITHIN and not stack.allowed[level, stack.basic[level, i]]):
            norm = 1.0 - value * value
            for j in range(stack.columns[level]):
                norm += table[i, j] * table[i, j]
            score = value * value / max(norm, 1.0)
            if score > worst_score:
                worst, worst_score = i, score
    return worst


@inlined
def _entering(stack: Stack, level: int, leaving: int) -> int:
    """The ratio test. Of equal ratios the larger pivot wins."""
    table = stack.table[level]
    sign = 1.0 if table[leaving, VALUE] > 0 else -1.0
    entering, least = VALUE, np.inf
    for j in range(1, stack.columns[level]):
        rate = sign * table[leaving, j]
        reduced = max(table[OBJECTIVE, j], 0.0) + FEASIBLE_WITHIN
        if rate > _SMALLEST_PIVOT and reduced < least * rate:
            entering, least = j, reduced / rate
    return entering


@inlined
def _pivot(stack: Stack, level: int, leaving: int, entering: int) -> None:
    table, line, columns = stack.table[level], stack.pivot_line, stack.columns[level]
    inverse = 1 / table[leaving, entering]
    table[leaving, entering] = 1.0
    table[OBJECTIVE, entering] = max(table[OBJECTIVE, entering], 0.0)
    for j in range(columns):
        line[j] = table[leaving, j] * inverse
    for i in range(stack.lines[level]):
        factor = table[i, entering]
        table[i, entering] = 0.0
        if abs(factor) > _NEGLIGIBLE and i != leaving:
            for j in range(columns):
                table[i, j] -= factor * line[j]
    for j in range(columns):
        table[leaving, j] = line[j]
    left = stack.basic[level, leaving]
    stack.basic[level, leaving] = stack.nonbasic[level, entering]
    stack.nonbasic[level, entering] = left


@inlined
def _drop_column(stack: Stack, level: int, j: int) -> None:
    last = stack.columns[level] - 1
    for i in range(stack.lines[level]):
        stack.table[level, i, j] = stack.table[level, i, last]
    stack.nonbasic[level, j] = stack.nonbasic[level, last]
    stack.columns[level] = last
