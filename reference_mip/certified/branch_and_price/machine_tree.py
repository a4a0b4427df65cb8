"""The pricing problem: branch and bound on how many of each item one machine takes. It can write its tree as it goes.

Prices are whole numbers held in floats. A leaf's value is worked out in floats too, less a margin for the rounding, so
that the verifier's exact value is never lower.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.simplex import Lp, is_undecided, put, restore, save, solve
from reference_mip.jit import inlined, kernel

LEAF = -1  # in `nodes`; any other entry is a branch, as in a certificate
_WHOLE_WITHIN = 1e-9
_ROUNDING = 2.0**-50  # of the sum of all terms' sizes, for each few terms
_NO_BOUND = -1e100  # of a task that is skipped
_FORBIDDING = 1e30  # the highest price of a capacity row


class PricingData(NamedTuple):
    """What no price changes."""

    need: Array  # [item, row]
    unit: Array  # [row]: a typical need
    weight: Array  # [load or balance row]
    service: Array  # [item]
    size: Array  # [item]: how much it matters
    item: Array  # [machine class, slot]
    available: Array  # [machine class, slot]
    limit: Array  # [machine class, row]


class PricingTasks(NamedTuple):
    """A task is one machine's choice. Costs are multiplied by `scale`, and all that follows from them."""

    classes: Array  # [task]
    cost: Array  # [task, slot]
    cutoff: Array  # [task]: only patterns below this are sought; at -inf the task is skipped
    scale: float  # 0 if no cost counts
    slack: float  # a node is a leaf once its bound is this close to the cutoff
    max_nodes: int


class PricingOutput(NamedTuple):
    bound: Array  # [task]
    node_count: Array  # [task]
    is_cut_short: Array  # [task]
    found: Array  # [task]: how many patterns
    patterns: Array  # [task, the latest few, slot]
    first_node: Array  # [task]: its place in `nodes` and `prices`; empty if no tree is to be written
    nodes: Array
    prices: Array  # [node, row]


class Scratch(NamedTuple):
    chosen: Array  # [slot]
    room: Array  # [row]
    price: Array  # [row]
    boxes: Array  # [depth, lower or upper, slot]: of the second subtrees that are still to come


@kernel
def solve_tasks(
    tables: PricingData, tasks: PricingTasks, output: PricingOutput, lp: Lp, scratch: Scratch, first: int, end: int
) -> None:
    """Depth first, and the subtree with more of the item first."""
    for task in range(first, end):
        if tasks.cutoff[task] == -np.inf:
            output.bound[task] = _NO_BOUND
            continue
        _load(tables, tasks, task, lp)
        cutoff, depth = tasks.cutoff[task], 0
        while depth >= 0:
            undecided, count = _tighten(tables, tasks.classes[task], lp, scratch)
            value = solve(lp, undecided, scratch.chosen, count, cutoff - tasks.slack)
            slot, at_most = -1, 0.0
            if value < cutoff - tasks.slack:
                slot, at_most = _most_fractional(tables, tasks.classes[task], lp)
                if slot < 0:
                    _read_counts(lp)
                    slot = _conflicting_slot(tables, tasks.classes[task], lp)
                if slot < 0:
                    _keep_pattern(output, task, lp)
                    cutoff = value
            if slot >= 0 and (output.node_count[task] >= tasks.max_nodes or depth == len(scratch.boxes)):
                slot, output.is_cut_short[task] = -1, True

            if slot >= 0:
                _write(output, task, int(at_most) * len(tables.need) + tables.item[tasks.classes[task], slot], scratch)
                _branch(lp, scratch, depth, slot, at_most)
                depth += 1
                continue
            output.bound[task] = min(output.bound[task], _leaf_value(tables, tasks, task, lp, scratch))
            _write(output, task, LEAF, scratch)
            depth -= 1
            if depth >= 0:
                restore(lp, depth)
                for j in range(len(lp.cost)):
                    lp.lower[j] = scratch.boxes[depth, 0, j]
                    lp.upper[j] = scratch.boxes[depth, 1, j]


@inlined
def _load(tables: PricingData, tasks: PricingTasks, task: int, lp: Lp) -> None:
    c, slots, rows = tasks.classes[task], len(lp.cost), len(lp.limit)
    for j in range(len(lp.basic)):
        lp.basic[j] = slots <= j < slots + rows
    for k in range(rows):
        lp.limit[k] = tables.limit[c, k] / tables.unit[k]
        lp.max_price[k] = tasks.scale * tables.weight[k] * tables.unit[k] if k < len(tables.weight) else _FORBIDDING
        lp.basis[k], lp.price[k] = slots + k, 0.0
        for i in range(rows):
            lp.inverse[k, i] = 1.0 if i == k else 0.0
    for j in range(slots):
        lp.cost[j], lp.lower[j], lp.upper[j] = tasks.cost[task, j], 0.0, tables.available[c, j]
        for k in range(rows):
            lp.column[j, k] = tables.need[tables.item[c, j], k] / tables.unit[k]


@inlined
def _tighten(tables: PricingData, c: int, lp: Lp, scratch: Scratch) -> tuple[int, int]:
    """Lower each upper bound to what fits beside the lower ones. Lists the undecided slots and the chosen ones."""
    cost_rows, slots, room = len(tables.weight), len(lp.cost), scratch.room
    for k in range(cost_rows, len(room)):
        room[k] = tables.limit[c, k]
    for j in range(slots):
        if lp.lower[j]:
            service = tables.service[tables.item[c, j]]
            for k in range(cost_rows, len(room)):
                room[k] -= lp.lower[j] * tables.need[tables.item[c, j], k]
            for other in range(slots if service >= 0 else 0):  # a chosen item rules out the others of its service
                if tables.service[tables.item[c, other]] == service:
                    lp.upper[other] = lp.lower[other]
    undecided = count = 0
    for j in range(slots):
        for k in range(cost_rows, len(room) if is_undecided(lp, j) else cost_rows):
            need = tables.need[tables.item[c, j], k]
            if (lp.upper[j] - lp.lower[j]) * need > room[k]:
                lp.upper[j] = lp.lower[j] + np.int64(room[k]) // np.int64(need)
        if is_undecided(lp, j):
            put(lp, j, undecided)
            undecided += 1
        elif lp.lower[j]:
            scratch.chosen[count] = j
            count += 1
    return undecided, count


@inlined
def _most_fractional(tables: PricingData, c: int, lp: Lp) -> tuple[int, float]:
    """The slot to branch on, and its count rounded down; or -1, if all counts are whole."""
    slot, at_most, worst = -1, 0.0, 0.0
    for i in range(len(lp.basis)):
        j, below = lp.basis[i], np.floor(lp.solution[i])
        distance = min(lp.solution[i] - below, below + 1 - lp.solution[i])
        if j < len(lp.cost) and distance > _WHOLE_WITHIN and lp.lower[j] <= below < lp.upper[j]:
            score = tables.size[tables.item[c, j]] * distance
            if score > worst:
                slot, at_most, worst = j, below, score
    return slot, at_most


@inlined
def _read_counts(lp: Lp) -> None:
    """The LP's whole solution, into `x`."""
    for j in range(len(lp.cost)):
        lp.x[j] = lp.x[j] if is_undecided(lp, j) else lp.lower[j]
    for i in range(len(lp.basis)):
        j = lp.basis[i]
        if j < len(lp.cost):
            lp.x[j] = min(max(np.rint(lp.solution[i]), lp.lower[j]), lp.upper[j])


@inlined
def _conflicting_slot(tables: PricingData, c: int, lp: Lp) -> int:
    """A slot in `x` beside another of its service, or -1. Both are undecided, as a chosen one rules out the other."""
    for j in range(len(lp.cost)):
        service = tables.service[tables.item[c, j]]
        for other in range(j if service >= 0 and lp.x[j] else 0):
            if lp.x[other] and tables.service[tables.item[c, other]] == service:
                return j
    return -1


@inlined
def _keep_pattern(output: PricingOutput, task: int, lp: Lp) -> None:
    place = output.found[task] % output.patterns.shape[1]
    for j in range(len(lp.cost)):
        output.patterns[task, place, j] = lp.x[j]
    output.found[task] += 1


@inlined
def _branch(lp: Lp, scratch: Scratch, depth: int, slot: int, at_most: float) -> None:
    save(lp, depth)
    for j in range(len(lp.cost)):
        scratch.boxes[depth, 0, j], scratch.boxes[depth, 1, j] = lp.lower[j], lp.upper[j]
    scratch.boxes[depth, 1, slot] = at_most
    lp.lower[slot] = at_most + 1


@inlined
def _leaf_value(tables: PricingData, tasks: PricingTasks, task: int, lp: Lp, scratch: Scratch) -> float:
    """What the LP's prices prove once they are rounded, into `scratch.price`."""
    c, price = tasks.classes[task], scratch.price
    value = magnitude = terms = 0.0
    for k in range(len(price)):
        highest = tasks.scale * tables.weight[k] if k < len(tables.weight) else _FORBIDDING
        price[k] = min(np.rint(lp.price[k] / tables.unit[k]), highest) if lp.price[k] > 0 else 0.0
        value -= price[k] * tables.limit[c, k]
        magnitude += price[k] * abs(tables.limit[c, k])
    for j in range(len(lp.cost)):
        if lp.upper[j]:
            reduced, absolute = lp.cost[j], abs(lp.cost[j])
            for k in range(len(price)):
                reduced += price[k] * tables.need[tables.item[c, j], k]
                absolute += price[k] * abs(tables.need[tables.item[c, j], k])
            count = lp.upper[j] if reduced < _ROUNDING * len(price) * absolute else lp.lower[j]
            value += count * reduced if reduced < 0 else lp.lower[j] * reduced
            magnitude += count * absolute
            terms += count > 0
    return value - _ROUNDING * (terms + len(price)) / 4 * magnitude


@inlined
def _write(output: PricingOutput, task: int, node: int, scratch: Scratch) -> None:
    if len(output.first_node):
        at = output.first_node[task] + output.node_count[task]
        output.nodes[at] = node
        for k in range(len(scratch.price)):
            output.prices[at, k] = scratch.price[k]
    output.node_count[task] += 1
