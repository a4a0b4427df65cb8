"""The Lagrangian bound at given prices, by a tree for each group of machines; and the patterns that those find."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.cuts import MasterRow
from reference_mip.certified.branch_and_price.machine_tree import (
    LEAF,
    PricingData,
    PricingOutput,
    PricingTasks,
    Scratch,
    solve_tasks,
)
from reference_mip.certified.branch_and_price.repetition import firsts_of, groups_of
from reference_mip.certified.simplex import new_lp

_DEPTH = 120  # of a machine's tree
_PATTERNS = (2, 10)  # that are kept of one tree: at least, and at most
_COLUMNS = 500  # from all trees, within those limits
_WORK_AT_ONCE = 2 * 10**6  # slots x nodes, at most, between two looks at the clock
_CROWDING = 8  # the most processes in a leaf, as a rule, as a multiple of the mean on a machine
_FINEST = 40  # the largest scale, as a power of two
_ITEM_BITS = 51  # an item's scaled cost is exact in a float
_MACHINE_BITS = 59  # a machine's scaled cost seldom leaves int64, in the verifier


class Node:
    """The rows that hold somewhere in the search. They split the machine classes into *groups* of machines."""

    def __init__(self, aggregation: Aggregation, rows: list[MasterRow], sample: Array | None = None) -> None:
        """With a `sample` of the machines, it is as if they and their processes were all."""
        machines = np.arange(len(aggregation.machine_class)) if sample is None else sample
        self.rows, self.is_root = rows, all(row.name for row in rows)
        sides = [row.is_inside[machines] for row in rows]
        self.group_of = groups_of(aggregation.machine_class[machines], *sides)  # [machine]
        self.representative = machines[firsts_of(self.group_of)]  # [group]: a machine
        is_there = np.isin(aggregation.instance.original, machines)
        self.demand = np.bincount(aggregation.process_class[is_there], minlength=len(aggregation.demand))
        self.per_group = np.bincount(self.group_of)
        self.classes = aggregation.machine_class[self.representative]
        self.limits = np.array([row.limit for row in rows], np.int64)
        self.counts_moves = np.array([row.counts_moves for row in rows], bool)
        self._items = aggregation.item[self.classes]

    def row_duals(self, prices: Array) -> Array:
        """[group, slot]: the sum of the rows' duals times the item's coefficients."""
        row_duals = np.zeros(self._items.shape)
        for row, price in zip(self.rows, prices, strict=True):
            if price:
                inside = row.is_inside[self.representative]
                row_duals[inside] += price * row.factor[self._items[inside]]
        return row_duals


class PricingRequest(NamedTuple):
    """All that one evaluation of the bound depends on, so that it can be repeated to write its trees."""

    node: Node
    prices: Array  # of the process classes, and then of the node's rows
    cutoff: Array  # [group]: the value of a known pattern
    slack: float  # for each machine
    max_nodes: int  # in one tree
    counts_cost: bool = True  # if not, a positive bound shows that nothing is feasible


class PricingResult(NamedTuple):
    request: PricingRequest
    value: float  # of the Lagrangian
    bound: float  # that the verifier will find: a whole number, or infinity
    node_count: Array  # [group]
    is_cut_short: Array  # [group]


class Pricer:
    def __init__(self, aggregation: Aggregation, threads: int) -> None:
        self._aggregation, self._threads = aggregation, threads
        need = aggregation.need.astype(float)
        unit = np.maximum(1, np.sqrt((need**2).mean(axis=0)))
        cost_rows = len(aggregation.weight)
        limit = aggregation.limit[aggregation.representative].astype(float)
        weight = aggregation.weight.astype(float)
        self.move_cost = max(float(aggregation.cost_step), aggregation.arriving.mean())
        taking = need[aggregation.type_of_item, cost_rows:] / np.maximum(limit[:, cost_rows:].mean(axis=0), 1)
        self.size = np.abs(need[:, :cost_rows]) @ weight + self.move_cost * (taking.max(axis=1) + 1e-6)  # [item]
        tables = need, unit, weight, aggregation.service, self.size, aggregation.item, aggregation.available, limit
        self._tables = PricingData(*map(np.ascontiguousarray, tables))  # numba would compile again for another layout
        usable = np.minimum(aggregation.instance.capacity.max(axis=0), aggregation.instance.requirement.sum(axis=0))
        self._machine_cost = float(np.abs(limit[:, :cost_rows]).max(axis=0) @ weight + usable @ weight[: len(usable)])
        self._max_in_leaf = _CROWDING * aggregation.instance.num_processes / aggregation.instance.num_machines
        self._by_type = np.argsort(aggregation.type_of_class, kind="stable")

    def price(self, request: PricingRequest, stop: Stop) -> tuple[PricingResult, Array, Array] | None:
        """Also the groups and the counts of the best patterns that beat their cutoffs. None if it is stopped."""
        aggregation, node = self._aggregation, request.node
        scale, of_demand, of_rows, tasks = self._whole(request)
        output = self._solve_tasks(tasks, stop, None)
        stop.count(int(output.node_count.sum()))
        if (output.bound == np.inf).any():  # a group was not come to
            return None
        total = sum(map(mul, of_demand, node.demand.tolist())) - sum(map(mul, of_rows, node.limits.tolist()))
        total += sum(map(mul, map(math.floor, output.bound.tolist()), node.per_group.tolist()))
        total += scale * aggregation.instance.service_move_weight - sum(map(mul, of_rows, node.counts_moves.tolist()))
        if scale:
            value = total / scale
            bound = float(-(-total // (scale * aggregation.cost_step)) * aggregation.cost_step)
        else:
            value = bound = math.inf if total > 0 else 0
        groups, places = np.nonzero(np.arange(output.patterns.shape[1]) < output.found[:, None])
        priced = PricingResult(request, value, bound, output.node_count, output.is_cut_short)
        return priced, groups, output.patterns[groups, places]

    def leaf(self, priced: PricingResult) -> dict[str, Any]:
        """As in a certificate, but with the prices of all the node's rows under `row_prices`."""
        scale, of_demand, of_rows, tasks = self._whole(priced.request)
        ends = np.cumsum([0, *priced.node_count])
        output = self._solve_tasks(tasks, lambda: False, ends)
        is_leaf = output.nodes == LEAF
        prices = output.prices[is_leaf]
        whole = prices.astype(np.int64) if prices.max() < 2**62 else np.frompyfunc(int, 1, 1)(prices)
        leaves = iter(whole.tolist())
        nodes = [next(leaves) if node == LEAF else node for node in output.nodes.tolist()]
        return {
            "scale": scale,
            "kind_prices": of_demand,
            "row_prices": of_rows,
            "trees": [nodes[begin:end] for begin, end in pairwise(ends.tolist())],
            "tree_of": priced.request.node.group_of.tolist(),
        }

    def _whole(self, request: PricingRequest) -> tuple[int, list[int], list[int], PricingTasks]:
        """The finest scale that the arithmetic allows, and the prices in multiples of it."""
        aggregation, node = self._aggregation, request.node
        of_demand, of_rows = np.split(request.prices, [len(aggregation.demand)])
        dearest_move = max(aggregation.arriving.max(), aggregation.staying.max())
        dearest = dearest_move + np.abs(of_demand).max() + 2 * of_rows.sum() + 1
        fullest = self._machine_cost + dearest * self._max_in_leaf
        shift = min(_FINEST, _ITEM_BITS - math.log2(dearest), _MACHINE_BITS - math.log2(fullest))
        factor = 2.0 ** math.floor(max(shift, 0) if request.counts_cost else shift)
        scale = int(factor) if request.counts_cost else 0
        of_demand, of_rows = np.rint(of_demand * factor), np.floor(of_rows * factor)
        on_moves = of_rows[node.counts_moves].sum()
        weight = scale * aggregation.instance.service_move_weight
        if on_moves > weight:
            of_rows[node.counts_moves] = np.floor(of_rows[node.counts_moves] * (weight / on_moves * (1 - 2**-50)))

        by_class = (float(scale) * aggregation.arriving - of_demand[:, None])[self._by_type]
        starts = aggregation.type_of_class[self._by_type].searchsorted(np.arange(aggregation.num_types))
        staying = float(scale) * aggregation.staying - of_demand[:, None]
        by_item = np.vstack([np.minimum.reduceat(by_class, starts), staying])
        cost = by_item[aggregation.item[node.classes], aggregation.zone[node.representative, None]]
        cost += node.row_duals(of_rows)
        cutoff, slack = request.cutoff * factor, request.slack * factor
        tasks = PricingTasks(node.classes, np.ascontiguousarray(cost), cutoff, float(scale), slack, request.max_nodes)
        return scale, list(map(int, of_demand.tolist())), list(map(int, of_rows.tolist())), tasks

    def _solve_tasks(self, tasks: PricingTasks, stop: Callable[[], bool], ends: Array | None) -> PricingOutput:
        """With the trees' `ends`, as an earlier evaluation found them, the trees are written."""
        (count, slots), rows = tasks.cost.shape, len(self._tables.unit)
        nodes = 0 if ends is None else ends[-1]
        output = PricingOutput(
            bound=np.full(count, np.inf),
            node_count=np.zeros(count, np.int64),
            is_cut_short=np.zeros(count, bool),
            found=np.zeros(count, np.int64),
            patterns=np.zeros((count, np.clip(_COLUMNS // count, *_PATTERNS), slots), np.int32),
            first_node=np.zeros(0, np.int64) if ends is None else ends,
            nodes=np.zeros(nodes, np.int64),
            prices=np.zeros((nodes, rows)),
        )
        step = _WORK_AT_ONCE // (slots * tasks.max_nodes) + 1

        def solve_some(first: int) -> None:
            if stop():
                return
            lp = new_lp(np.empty((slots, rows)), np.empty(slots), np.empty(rows), np.empty(rows), _DEPTH)
            scratch = Scratch(np.empty(slots, np.int64), np.empty(rows), np.zeros(rows), np.empty((_DEPTH, 2, slots)))
            solve_tasks(self._tables, tasks, output, lp, scratch, first, min(count, first + step))

        if count <= step:
            solve_some(0)
        else:
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(solve_some, range(0, count, step)))
        return output
