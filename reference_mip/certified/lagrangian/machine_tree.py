"""Branch and bound on one machine's subproblem. It writes the proof as it goes, and values each leaf in integers."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.simplex import Lp, is_undecided, reduced_cost, restore, save, solve
from reference_mip.jit import inlined, kernel

LEAF, FILTER = -1, -2  # in `nodes`; any other entry is an item to branch on
TALLY = [(name, "i8") for name in ("nodes", "priced", "patterns", "whole", "part", "cut_short")]


class Exact(NamedTuple):
    """The subproblem in integers. Costs and prices are multiples of 2^-shift."""

    need: Array  # [item, row]
    cost: Array  # [item]
    level: Array  # [row]: the chosen items' needs less the limit
    ceiling: Array  # [row]
    to_integer: Array  # [row]: from the LP's price to this scale
    service: Array  # [item]
    soft: int  # the rows before the capacity rows
    shift: int


class Search(NamedTuple):
    size: Array  # [item]
    grain: float  # a fractional item counts as settled if its size times its distance from whole is below this
    most_nodes: int
    chosen: Array
    path: Array  # [depth, (item, undecided before, whether it is the second branch)]
    nodes: Array
    prices: Array  # [leaf or filter, row and then the margin]
    patterns: Array  # [the latest few, item]: solutions that beat the cutoff
    tally: Any  # a record of TALLY; the bound is whole + part * 2^-shift


@kernel
def branch_and_bound(lp: Lp, exact: Exact, search: Search, cutoff: float, slack: float) -> None:
    """Depth first. A node is a leaf once its bound is within `slack` of the best solution, or its items are settled."""
    tally, undecided, depth, count = search.tally, len(lp.items), 0, 0
    while True:
        value = solve(lp, undecided, search.chosen, count, cutoff - slack)
        item = -1
        if value < cutoff - slack:
            item = _least_settled(lp, search)
            if item < 0:
                _keep_pattern(lp, search)
                cutoff = value
            elif tally.nodes + 2 * depth + 4 > search.most_nodes or depth == len(search.path):
                item, tally.cut_short = -1, 1

        margin = cutoff - slack - value
        if item < 0 or _worth_filtering(lp, undecided, margin):
            undecided = _price_node(lp, exact, search, undecided, count, -1.0 if item < 0 else margin)
        if item >= 0 and not is_undecided(lp, item):  # rounded prices filtered it out
            continue
        if item >= 0:
            search.nodes[tally.nodes] = item
            tally.nodes += 1
            search.path[depth, 0], search.path[depth, 1], search.path[depth, 2] = item, undecided, 0
            save(lp, depth)
            search.chosen[count] = item
            undecided, depth, count = _choose(lp, exact, item, undecided), depth + 1, count + 1
            continue

        while depth and search.path[depth - 1, 2]:
            depth -= 1
        if depth == 0:
            return
        item, before, search.path[depth - 1, 2] = search.path[depth - 1, 0], search.path[depth - 1, 1], 1
        for index in range(undecided, before):
            lp.lower[lp.items[index]], lp.upper[lp.items[index]] = 0, 1
        # `_choose` left the item last among those that were undecided.
        undecided, count = before - 1, count - 1
        lp.lower[item] = lp.upper[item] = 0
        for k in range(len(exact.level)):
            exact.level[k] -= exact.need[item, k]
        restore(lp, depth - 1)


@inlined
def _least_settled(lp: Lp, search: Search) -> int:
    item, worst = -1, search.grain
    for i in range(len(lp.basis)):
        j, distance = lp.basis[i], min(lp.solution[i], 1 - lp.solution[i])
        if j < len(lp.cost) and is_undecided(lp, j) and distance > 1e-7 and search.size[j] * distance > worst:
            item, worst = j, search.size[j] * distance
    return item


@inlined
def _keep_pattern(lp: Lp, search: Search) -> None:
    slot = search.tally.patterns % len(search.patterns)
    search.tally.patterns += 1
    for j in range(len(lp.cost)):
        search.patterns[slot, j] = lp.x[j] if is_undecided(lp, j) else lp.lower[j]
    for i in range(len(lp.basis)):
        if lp.basis[i] < len(lp.cost):
            search.patterns[slot, lp.basis[i]] = min(max(lp.solution[i], 0.0), 1.0)


@inlined
def _worth_filtering(lp: Lp, undecided: int, margin: float) -> bool:
    hopeless = 0
    for index in range(undecided):
        hopeless += reduced_cost(lp, lp.items[index]) >= margin
    return hopeless >= 8 + undecided // 3


@inlined
def _drop(lp: Lp, index: int, undecided: int, value: int) -> int:
    j = lp.items[index]
    lp.items[index], lp.items[undecided - 1] = lp.items[undecided - 1], j
    lp.lower[j] = lp.upper[j] = value
    return undecided - 1


@inlined
def _price_node(lp: Lp, exact: Exact, search: Search, undecided: int, count: int, margin: float) -> int:
    """Write a leaf; or, given a margin, a filter, which drops the items that would add at least so much."""
    tally, rows, mask = search.tally, len(exact.level), (1 << exact.shift) - 1
    at, threshold = tally.priced, np.int64(min(max(margin, 0.0) * (mask + 1), 2.0**61) + (margin >= 0))
    search.nodes[tally.nodes], search.prices[at, rows] = LEAF if margin < 0 else FILTER, threshold
    tally.nodes += 1
    tally.priced += 1
    term = threshold
    for k in range(rows):
        scaled = lp.price[k] * exact.to_integer[k] + 0.5
        search.prices[at, k] = min(np.int64(min(scaled, 2.0**62)), exact.ceiling[k]) if scaled > 0 else 0
        term += search.prices[at, k] * exact.level[k]
    # Each term fits int64, but their sum need not: whole and fractional parts are summed apart.
    whole, part = term >> exact.shift, term & mask
    for index in range(count):
        whole += exact.cost[search.chosen[index]] >> exact.shift
        part += exact.cost[search.chosen[index]] & mask
    for index in range(undecided - 1, -1, -1):
        j = lp.items[index]
        term = exact.cost[j]
        for k in range(rows):
            term += search.prices[at, k] * exact.need[j, k]
        if term < 0:
            whole, part = whole + (term >> exact.shift), part + (term & mask)
        elif margin >= 0 and term >= threshold:
            undecided = _drop(lp, index, undecided, 0)
    whole, part = whole + (part >> exact.shift), part & mask
    if at == 0 or whole < tally.whole or (whole == tally.whole and part < tally.part):
        tally.whole, tally.part = whole, part
    return undecided


@inlined
def _choose(lp: Lp, exact: Exact, item: int, undecided: int) -> int:
    """Take the item, and drop those that are of its service or no longer fit."""
    index = 0
    while lp.items[index] != item:
        index += 1
    undecided = _drop(lp, index, undecided, 1)
    for k in range(len(exact.level)):
        exact.level[k] += exact.need[item, k]
    for index in range(undecided - 1, -1, -1):
        j = lp.items[index]
        out = exact.service[j] == exact.service[item]
        for k in range(exact.soft, len(exact.level)):
            out |= exact.level[k] + exact.need[j, k] > 0
        if out:
            undecided = _drop(lp, index, undecided, 0)
    return undecided
