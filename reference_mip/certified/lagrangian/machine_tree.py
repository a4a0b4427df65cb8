"""Branch and bound on one machine's subproblem. It writes the proof as it goes, and values each leaf in integers."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.lagrangian.relaxation import MachineRows
from reference_mip.certified.simplex import Lp, for_items, is_undecided, put, restore, save, solve
from reference_mip.certified.vectors import add_multiple, dot, has_positive_sum
from reference_mip.jit import inlined, kernel

LEAF, FIXING = -1, -2  # in `nodes`; any other entry is an item to branch on
TALLY = [(name, "i8") for name in ("nodes", "priced", "patterns", "whole", "part", "cut_short")]


class IntegerProblem(NamedTuple):
    """The subproblem in integers. Costs and prices are multiples of 2^-shift."""

    need: Array  # [item, row]
    cost: Array  # [item]
    level: Array  # [row]: the chosen items' needs less the limit
    max_price: Array  # [row]
    to_integer: Array  # [row]: from the LP's price to this scale
    service: Array  # [item]
    cost_rows: int  # the rows before the capacity rows
    shift: int


class TreeSearch(NamedTuple):
    size: Array  # [item]
    max_fractional: float  # an item counts as whole if its size times its distance from whole is below this
    max_nodes: int
    proves: bool  # otherwise the nodes are only counted
    chosen: Array
    path: Array  # [depth, (item, undecided before, whether it is the second branch)]
    nodes: Array
    prices: Array  # [leaf or fixing, row and then the margin]
    patterns: Array  # [the latest few, item]: solutions that beat the cutoff
    tally: Any  # a record of TALLY; the bound is whole + part * 2^-shift


@kernel
def branch_and_bound(
    rows: MachineRows, m: int, processes: Array, arrays: Lp, problem: IntegerProblem, search: TreeSearch,
    cutoff: float, slack: float,
) -> float:  # fmt: skip
    """Depth first. A node is a leaf once its bound is within `slack` of the best solution, or its items are whole.

    It fills in the problem's needs and the LP, for these processes on machine m. The result is the last cutoff.
    """
    lp = for_items(arrays, len(processes))
    _fill_in(rows, m, processes, lp, problem)
    tally = search.tally
    tally.nodes = tally.priced = tally.patterns = tally.cut_short = 0
    undecided = len(processes)
    depth = 0
    count = 0
    while True:
        value = solve(lp, undecided, search.chosen, count, cutoff - slack)
        item = -1
        if value < cutoff - slack:
            item = _most_fractional(lp, search)
            if item < 0:
                _keep_pattern(lp, search)
                cutoff = value
            elif tally.nodes + 2 * depth + 4 > search.max_nodes or depth == len(search.path):
                item, tally.cut_short = -1, 1

        margin = cutoff - slack - value
        if not search.proves:
            tally.nodes += item < 0
            undecided = undecided if item < 0 else _fix(lp, undecided, margin)
        elif item < 0 or _is_worth_fixing(lp, undecided, margin):
            undecided = _price_node(lp, problem, search, undecided, count, -1.0 if item < 0 else margin)
        if item >= 0 and not is_undecided(lp, item):  # the rounded prices fixed it
            continue
        if item >= 0:
            search.nodes[tally.nodes] = item
            tally.nodes += 1
            search.path[depth, 0] = item
            search.path[depth, 1] = undecided
            search.path[depth, 2] = 0
            save(lp, depth)
            search.chosen[count] = item
            undecided = _choose(lp, problem, item, undecided)
            depth = depth + 1
            count = count + 1
            continue

        while depth and search.path[depth - 1, 2]:
            depth -= 1
        if depth == 0:
            return cutoff
        item, before = search.path[depth - 1, 0], search.path[depth - 1, 1]
        search.path[depth - 1, 2] = 1
        # Backtrack to the second branch, without the item.
        for index in range(undecided, before):
            lp.lower[lp.items[index]], lp.upper[lp.items[index]] = 0, 1
        # `_choose` left the item last among those that were undecided.
        undecided, count = before - 1, count - 1
        lp.lower[item] = lp.upper[item] = 0
        add_multiple(problem.level, 0, problem.need, item * len(problem.level), len(problem.level), -1)
        restore(lp, depth - 1)


@inlined
def _fill_in(rows: MachineRows, m: int, processes: Array, lp: Lp, problem: IntegerProblem) -> None:
    step = 1 / (1 << problem.shift)
    for k in range(len(lp.limit)):
        lp.rest[k] = problem.to_integer[k] * step  # one unit of the row, in the LP
        lp.limit[k] = -problem.level[k] * lp.rest[k]
        lp.max_price[k] = problem.max_price[k] / problem.to_integer[k]
    for j in range(len(processes)):
        p = processes[j]
        is_away = rows.home[p] != m
        lp.cost[j] = problem.cost[j] * step
        for k in range(len(lp.limit)):
            problem.need[j, k] = rows.need[p, k] * (is_away | rows.at_home[k])
            lp.column[j, k] = problem.need[j, k] * lp.rest[k]
        put(lp, j, j)


@inlined
def _most_fractional(lp: Lp, search: TreeSearch) -> int:
    item, worst = -1, search.max_fractional
    for i in range(len(lp.basis)):
        j, distance = lp.basis[i], min(lp.solution[i], 1 - lp.solution[i])
        if j < len(lp.cost) and is_undecided(lp, j) and distance > 1e-7 and search.size[j] * distance > worst:
            item, worst = j, search.size[j] * distance
    return item


@inlined
def _keep_pattern(lp: Lp, search: TreeSearch) -> None:
    slot = search.tally.patterns % len(search.patterns)
    search.tally.patterns += 1
    for j in range(len(lp.cost)):
        search.patterns[slot, j] = lp.x[j] if is_undecided(lp, j) else lp.lower[j]
    for i in range(len(lp.basis)):
        if lp.basis[i] < len(lp.cost):
            search.patterns[slot, lp.basis[i]] = min(max(lp.solution[i], 0.0), 1.0)


@inlined
def _is_worth_fixing(lp: Lp, undecided: int, margin: float) -> bool:
    fixable = 0
    for index in range(undecided):
        fixable += lp.reduced[index] >= margin
    return fixable >= 8 + undecided // 3


@inlined
def _fix(lp: Lp, undecided: int, margin: float) -> int:
    """Drop the items that would add at least the margin, with no proof."""
    for index in range(undecided - 1, -1, -1):
        if lp.reduced[index] >= margin and not lp.basic[lp.items[index]]:
            undecided = _drop(lp, index, undecided, 0)
    return undecided


@inlined
def _drop(lp: Lp, index: int, undecided: int, value: int) -> int:
    """It goes behind the undecided items, where its entries in the table wait for it to come back."""
    j = lp.items[index]
    if index < undecided - 1:
        put(lp, lp.items[undecided - 1], index)
        put(lp, j, undecided - 1)
    lp.lower[j] = lp.upper[j] = value
    return undecided - 1


@inlined
def _price_node(lp: Lp, problem: IntegerProblem, search: TreeSearch, undecided: int, count: int, margin: float) -> int:
    """Write a leaf; or, given a margin, a reduced-cost fixing of the items that would add at least so much."""
    tally, rows, mask = search.tally, len(problem.level), (1 << problem.shift) - 1
    at, threshold = tally.priced, np.int64(0)
    if margin >= 0:
        threshold = np.int64(min(margin * (mask + 1), 2.0**61) + 1)
    search.nodes[tally.nodes] = LEAF if margin < 0 else FIXING
    search.prices[at, rows] = threshold
    tally.nodes += 1
    tally.priced += 1
    term = threshold
    for k in range(rows):
        scaled = lp.price[k] * problem.to_integer[k] + 0.5
        search.prices[at, k] = min(np.int64(min(scaled, 2.0**62)), problem.max_price[k]) if scaled > 0 else 0
        term += search.prices[at, k] * problem.level[k]
    # Each term fits int64, but their sum need not: whole and fractional parts are summed apart.
    whole, part = term >> problem.shift, term & mask
    for index in range(count):
        whole += problem.cost[search.chosen[index]] >> problem.shift
        part += problem.cost[search.chosen[index]] & mask
    for index in range(undecided - 1, -1, -1):
        j = lp.items[index]
        term = problem.cost[j] + dot(search.prices, at * (rows + 1), problem.need, j * rows, rows)
        if term < 0:
            whole, part = whole + (term >> problem.shift), part + (term & mask)
        elif margin >= 0 and term >= threshold:
            undecided = _drop(lp, index, undecided, 0)
    whole, part = whole + (part >> problem.shift), part & mask
    if at == 0 or whole < tally.whole or (whole == tally.whole and part < tally.part):
        tally.whole, tally.part = whole, part
    return undecided


@inlined
def _choose(lp: Lp, problem: IntegerProblem, item: int, undecided: int) -> int:
    """Take the item, and drop those that are of its service or no longer fit."""
    undecided = _drop(lp, lp.place[item], undecided, 1)
    rows = len(problem.level)
    first = problem.cost_rows
    add_multiple(problem.level, 0, problem.need, item * rows, rows, 1)
    for index in range(undecided - 1, -1, -1):
        j = lp.items[index]
        is_too_large = has_positive_sum(problem.level, first, problem.need, j * rows + first, rows - first)
        if is_too_large | (problem.service[j] == problem.service[item]):
            undecided = _drop(lp, index, undecided, 0)
    return undecided
