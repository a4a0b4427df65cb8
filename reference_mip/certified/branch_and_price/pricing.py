"""The Lagrangian bound at given prices, by a tree for each group of machines; and the patterns that those find."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.certified.branch_and_price.cuts import Row
from reference_mip.certified.branch_and_price.machine_tree import LEAF, Answers, Scratch, Tables, Tasks, answer
from reference_mip.certified.branch_and_price.repetition import firsts_of, groups_of
from reference_mip.certified.simplex import new_lp
from reference_mip.stopping import Stop

_DEPTH = 120  # of a machine's tree
_PATTERNS = (2, 10)  # that are kept of one tree: at least, and at most
_COLUMNS = 500  # from all trees, within those limits
_WORK_AT_ONCE = 2 * 10**6  # slots x nodes, at most, between two looks at the clock
_CROWDING = 8  # the most processes in a leaf, as a rule, over the mean on a machine
_FINEST = 40  # the largest scale, as a power of two
_ITEM_BITS = 51  # an item's scaled cost is exact in a float
_MACHINE_BITS = 59  # a machine's scaled cost seldom leaves int64, in the verifier


class Node:
    """The rows that hold somewhere in the search. They split the classes into *groups* of machines."""

    def __init__(self, sameness: Sameness, rows: list[Row], sample: Array | None = None) -> None:
        """With a `sample` of the machines, it is as if they and their processes were all."""
        machines = np.arange(len(sameness.class_of)) if sample is None else sample
        self.rows, self.is_root = rows, all(row.name for row in rows)
        self.group_of = groups_of(sameness.class_of[machines], *(row.is_inside[machines] for row in rows))  # [machine]
        self.example = machines[firsts_of(self.group_of)]  # [group]: a machine
        is_there = np.isin(sameness.instance.original, machines)
        self.per_kind = np.bincount(sameness.kind[is_there], minlength=len(sameness.per_kind))
        self.per_group = np.bincount(self.group_of)
        self.classes = sameness.class_of[self.example]
        self.limits = np.array([row.limit for row in rows], np.int64)
        self.counts_moves = np.array([row.counts_moves for row in rows], bool)
        self._items = sameness.item[self.classes]

    def tolls(self, prices: Array) -> Array:
        """[group, slot]: what the rows charge."""
        tolls = np.zeros(self._items.shape)
        for row, price in zip(self.rows, prices, strict=True):
            if price:
                inside = row.is_inside[self.example]
                tolls[inside] += price * row.factor[self._items[inside]]
        return tolls


class Quote(NamedTuple):
    """All that one evaluation of the bound depends on, so that it can be repeated to write its trees."""

    node: Node
    prices: Array  # of the kinds, and then of the node's rows
    cutoff: Array  # [group]: the value of a known pattern
    slack: float  # for each machine
    most_nodes: int  # in one tree
    counts_cost: bool = True  # if not, a positive bound shows that nothing is feasible


class Priced(NamedTuple):
    quote: Quote
    value: float  # of the Lagrangian
    bound: float  # that the verifier will find: a whole number, or infinity
    node_count: Array  # [group]
    is_cut_short: Array  # [group]


class Pricer:
    def __init__(self, sameness: Sameness, threads: int) -> None:
        self._sameness, self._threads = sameness, threads
        need = sameness.need.astype(float)
        unit = np.maximum(1, np.sqrt((need**2).mean(axis=0)))
        soft, limit = len(sameness.weight), sameness.limit[sameness.example].astype(float)
        weight = sameness.weight.astype(float)
        self.move_cost = max(float(sameness.grain), sameness.arriving.mean())
        taking = need[sameness.size_of_item, soft:] / np.maximum(limit[:, soft:].mean(axis=0), 1)
        self.size = np.abs(need[:, :soft]) @ weight + self.move_cost * (taking.max(axis=1) + 1e-6)  # [item]
        tables = need, unit, weight, sameness.service, self.size, sameness.item, sameness.available, limit
        self._tables = Tables(*map(np.ascontiguousarray, tables))  # numba would compile again for another layout
        usable = np.minimum(sameness.instance.capacity.max(axis=0), sameness.instance.requirement.sum(axis=0))
        self._machine_cost = float(np.abs(limit[:, :soft]).max(axis=0) @ weight + usable @ weight[: len(usable)])
        self._most_guests = _CROWDING * sameness.instance.num_processes / sameness.instance.num_machines
        self._by_size = np.argsort(sameness.size_of_kind, kind="stable")

    def price(self, quote: Quote, stop: Stop) -> tuple[Priced, Array, Array] | None:
        """Also the groups and the counts of the best patterns that beat their cutoffs. None if it is halted."""
        sameness, node = self._sameness, quote.node
        scale, of_kinds, of_rows, tasks = self._whole(quote)
        answers = self._answer(tasks, stop, None)
        stop.count(int(answers.node_count.sum()))
        if not answers.node_count[quote.cutoff > -np.inf].all():
            return None
        total = sum(map(mul, of_kinds, node.per_kind.tolist())) - sum(map(mul, of_rows, node.limits.tolist()))
        total += sum(map(mul, map(math.floor, answers.bound.tolist()), node.per_group.tolist()))
        total += scale * sameness.instance.service_move_weight - sum(map(mul, of_rows, node.counts_moves.tolist()))
        if scale:
            value, bound = total / scale, float(-(-total // (scale * sameness.grain)) * sameness.grain)
        else:
            value = bound = math.inf if total > 0 else 0
        groups, places = np.nonzero(np.arange(answers.patterns.shape[1]) < answers.found[:, None])
        priced = Priced(quote, value, bound, answers.node_count, answers.is_cut_short)
        return priced, groups, answers.patterns[groups, places]

    def leaf(self, priced: Priced) -> dict[str, Any]:
        """As in a certificate, but with the prices of all the node's rows under `row_prices`."""
        scale, of_kinds, of_rows, tasks = self._whole(priced.quote)
        ends = np.cumsum([0, *priced.node_count])
        answers = self._answer(tasks, lambda: False, ends)
        is_leaf = answers.nodes == LEAF
        prices = answers.prices[is_leaf]
        whole = prices.astype(np.int64) if prices.max() < 2**62 else np.frompyfunc(int, 1, 1)(prices)
        leaves = iter(whole.tolist())
        nodes = [next(leaves) if node == LEAF else node for node in answers.nodes.tolist()]
        return {
            "scale": scale,
            "kind_prices": of_kinds,
            "row_prices": of_rows,
            "trees": [nodes[begin:end] for begin, end in pairwise(ends.tolist())],
            "tree_of": priced.quote.node.group_of.tolist(),
        }

    def _whole(self, quote: Quote) -> tuple[int, list[int], list[int], Tasks]:
        """The finest scale that the arithmetic allows, and the prices in multiples of it."""
        sameness, node = self._sameness, quote.node
        of_kinds, of_rows = np.split(quote.prices, [len(sameness.per_kind)])
        dearest = max(sameness.arriving.max(), sameness.staying.max()) + np.abs(of_kinds).max() + 2 * of_rows.sum() + 1
        fullest = self._machine_cost + dearest * self._most_guests
        shift = min(_FINEST, _ITEM_BITS - math.log2(dearest), _MACHINE_BITS - math.log2(fullest))
        factor = 2.0 ** math.floor(max(shift, 0) if quote.counts_cost else shift)
        scale = int(factor) if quote.counts_cost else 0
        of_kinds, of_rows = np.rint(of_kinds * factor), np.floor(of_rows * factor)
        on_moves, weight = of_rows[node.counts_moves].sum(), scale * sameness.instance.service_move_weight
        if on_moves > weight:
            of_rows[node.counts_moves] = np.floor(of_rows[node.counts_moves] * (weight / on_moves * (1 - 2**-50)))

        by_kind = (float(scale) * sameness.arriving - of_kinds[:, None])[self._by_size]
        starts = sameness.size_of_kind[self._by_size].searchsorted(np.arange(sameness.sizes))
        by_item = np.vstack([np.minimum.reduceat(by_kind, starts), float(scale) * sameness.staying - of_kinds[:, None]])
        cost = by_item[sameness.item[node.classes], sameness.zone[node.example, None]] + node.tolls(of_rows)
        tasks = Tasks(
            classes=node.classes,
            cost=np.ascontiguousarray(cost),
            cutoff=quote.cutoff * factor,
            scale=float(scale),
            slack=quote.slack * factor,
            most_nodes=quote.most_nodes,
        )
        return scale, list(map(int, of_kinds.tolist())), list(map(int, of_rows.tolist())), tasks

    def _answer(self, tasks: Tasks, stop: Callable[[], bool], ends: Array | None) -> Answers:
        """With the trees' `ends`, as an earlier evaluation found them, the trees are written."""
        (count, slots), rows = tasks.cost.shape, len(self._tables.unit)
        nodes = 0 if ends is None else ends[-1]
        answers = Answers(
            bound=np.full(count, np.inf),
            node_count=np.zeros(count, np.int64),
            is_cut_short=np.zeros(count, bool),
            found=np.zeros(count, np.int64),
            patterns=np.zeros((count, np.clip(_COLUMNS // count, *_PATTERNS), slots), np.int32),
            first_node=np.zeros(0, np.int64) if ends is None else ends,
            nodes=np.zeros(nodes, np.int64),
            prices=np.zeros((nodes, rows)),
        )
        step = _WORK_AT_ONCE // (slots * tasks.most_nodes) + 1

        def some(first: int) -> None:
            if stop():
                return
            lp = new_lp(np.empty((slots, rows)), np.empty(slots), np.empty(rows), np.empty(rows), _DEPTH)
            scratch = Scratch(np.empty(slots, np.int64), np.empty(rows), np.zeros(rows), np.empty((_DEPTH, 2, slots)))
            answer(self._tables, tasks, answers, lp, scratch, first, min(count, first + step))

        if count <= step:
            some(0)
        else:
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(some, range(0, count, step)))
        return answers
