"""Column generation at one node of the search."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import MAX_LISTS
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.certified.branch_and_price.cuts import Row, broken_rows
from reference_mip.certified.branch_and_price.master import Columns, Duals, Master, Mixture
from reference_mip.certified.branch_and_price.pricing import Node, Priced, Pricer, Quote
from reference_mip.search_state import SearchState
from reference_mip.stopping import Stop

_SLACK = 0.01  # of the grain, that all trees together may leave unproven
_FIRST_NODES = 200  # in one tree
_MAX_NODES = 50_000
_FULL = 0.85  # of the lists that a certificate may hold; every second node is one
_GROWTH = 4  # of a tree's limit, and of a box, when they are in the way
_STRETCH = 2  # of a box, after a step that gained
_FIRST_REACH = 0.1  # of a typical size
_LEEWAY = 0.3  # of the distance from the LP to the incumbent
_LEEWAY_SLACK = 0.3  # of that, for the trees
_SPENT_MARGIN = 0.95  # of that by which a node is cut off, on smaller trees
_NARROWING = 0.2  # of the box, below the root
_NEAR = 0.2  # of the grain
_KEPT_PER_ROW = 8  # columns that a node passes on
_LARGEST_PRICE = 2.0**56


OnBound = Callable[[Priced], object]  # gets each better bound


class Start(NamedTuple):
    """What a node takes over from the one above it."""

    prices: Array  # of the kinds, and then of the first rows
    reach: float  # how far those may be from the best
    machines: Array  # [column]: one that may take it, and so may all of its class
    counts: Array  # [column, slot]


class Relaxed(NamedTuple):
    node: Node
    priced: Priced  # with the best bound
    onwards: Start
    mixture: Mixture | None = None  # if the LP was solved


class Generator:
    def __init__(self, state: SearchState, sameness: Sameness, threads: int) -> None:
        self.state, self.sameness, self.pricer = state, sameness, Pricer(sameness, threads)
        self.unit = max(self.pricer.move_cost, self.pricer.size.max() / 1e4)  # of cost, for HiGHS
        self.slack = _SLACK * sameness.grain / sameness.instance.num_machines
        self._nodes = min(_FIRST_NODES, MAX_LISTS // len(sameness.example))

    def first_start(self) -> Start:
        """At the prices of the aggregate bound, with what each class holds now if that fits, and with nothing."""
        sameness, soft = self.sameness, len(self.sameness.weight)
        need = sameness.need[sameness.sizes :].astype(float)
        is_over = sameness.per_kind @ need[:, :soft] > sameness.limit[:, :soft].sum(axis=0, dtype=float)
        own = np.minimum(sameness.own[sameness.example], sameness.available).astype(np.int32)
        is_sound = self.fit(np.arange(len(own)), own) & ~_has_rivals(sameness.service[sameness.item], own)
        counts = np.vstack([own[is_sound], 0 * own])
        machines = np.concatenate([sameness.example[is_sound], sameness.example])
        reach = self.pricer.move_cost + _FIRST_REACH * self.pricer.size.mean()
        return Start(need[:, :soft] @ (sameness.weight * is_over), reach, machines, counts)

    def fit(self, classes: Array, counts: Array) -> Array:
        """Whether each pattern keeps to its capacities, in integers."""
        sameness, fits = self.sameness, np.ones(len(classes), bool)
        for row in range(len(sameness.weight), sameness.need.shape[1]):
            taken = (counts * sameness.need[sameness.item[classes], row]).sum(axis=1)
            fits &= taken <= sameness.limit[sameness.example[classes], row]
        return fits

    def columns_for(self, node: Node, start: Start) -> Columns:
        """Each pattern, for every group of its class."""
        order = np.argsort(node.classes, kind="stable")
        classes = self.sameness.class_of[start.machines]
        first, copies = (
            node.classes[order].searchsorted(classes),
            np.bincount(node.classes, minlength=len(self.sameness.example))[classes],
        )
        column = np.arange(len(classes)).repeat(copies)
        return Columns(
            order[first[column] + np.arange(len(column)) - column.searchsorted(column)], start.counts[column]
        )

    def relax(self, rows: list[Row], start: Start, stop: Stop, on_bound: OnBound) -> Relaxed | None:
        """Solve the node's LP, with the services' rows that it would break. None if it was halted before any bound."""
        best = None
        while True:
            node = Node(self.sameness, rows)
            relaxed = self._generate(node, start, stop, on_bound, best)
            if not relaxed or not relaxed.mixture:
                return relaxed
            mixture, best, start = relaxed.mixture, relaxed.priced, relaxed.onwards
            broken = broken_rows(self.sameness, mixture.per_machine(node), mixture.most_moved)
            names = {row.name for row in rows}
            if not (added := [row for row in broken if row.name not in names]):
                return relaxed
            rows = rows + added

    def _generate(self, node: Node, start: Start, stop: Stop, on_bound: OnBound, best: Priced | None) -> Relaxed | None:
        master, kinds = Master(self.sameness, node, self.unit), len(self.sameness.per_kind)
        master.add(self.columns_for(node, start))
        centre = np.concatenate([start.prices, np.zeros(kinds + len(node.rows) - len(start.prices))])
        reach = np.full(len(centre), start.reach * (1 if node.is_root else _NARROWING))
        reach[len(start.prices) :] = start.reach
        while not stop():
            master.box(centre, reach)
            if not (solved := master.relax(stop.seconds_left())):
                break
            mixture, duals = solved
            leeway = self._leeway(node, mixture)
            slack = max(self.slack, _LEEWAY_SLACK * leeway / len(node.group_of))
            quote = Quote(node, duals.prices, duals.of_groups, slack, self._nodes)
            if not (answered := self._price(quote, stop)):
                break
            priced, found = answered
            is_better = best is None or priced.value > best.value
            if best is None or is_better:
                best, centre = priced, duals.prices
                on_bound(best)
            if best.bound >= self.state.upper_bound:
                return Relaxed(node, best if node.is_root else self._trimmed(best, stop), start)
            is_boxed = duals.is_held.any()
            is_exact = best.bound >= self._rounded_up(mixture.value) and self._is_near(mixture, best)
            if not is_boxed and (is_exact or mixture.value - best.value < leeway):
                return Relaxed(node, best, self._onwards(node, master, duals, start.reach), mixture)
            added = master.add(found)
            has_deepened = not is_boxed and added < priced.is_cut_short.sum() and self._deepen(priced)
            if added:
                reach[duals.is_held & is_better] *= _STRETCH
            elif is_boxed:
                if proof := self._refutation(quote, stop):
                    return Relaxed(node, proof, start)
                if reach.max() > _LARGEST_PRICE:
                    break
                centre = duals.prices
                reach[duals.is_held] *= _GROWTH
            elif not has_deepened:
                return Relaxed(node, best, self._onwards(node, master, duals, start.reach), mixture)
        return best and Relaxed(node, best, start)

    def price(self, quote: Quote, stop: Stop) -> Columns:
        """The patterns that beat their cutoffs; none, if it is halted."""
        answered = self._price(quote, stop)
        return answered[1] if answered else Columns(np.zeros(0, np.int64), self.sameness.item[:0].astype(np.int32))

    def _price(self, quote: Quote, stop: Stop) -> tuple[Priced, Columns] | None:
        if not (answered := self.pricer.price(quote, stop)):
            return None
        priced, groups, counts = answered
        return priced, Columns(groups, counts).where(self.fit(quote.node.classes[groups], counts))

    def _leeway(self, node: Node, mixture: Mixture) -> float:
        """How far the bound may stay below the LP. That is far where the node is branched on or cut off anyway."""
        if not self.state.incumbent or (node.is_root and self.sameness.repeats):
            return 0.0
        return _LEEWAY * abs(self.state.upper_bound - mixture.value)

    def _trimmed(self, priced: Priced, stop: Stop) -> Priced:
        """Smaller trees that still cut the node off."""
        spare = _SPENT_MARGIN * (priced.value - self.state.upper_bound) / len(priced.quote.node.group_of)
        if spare <= priced.quote.slack:
            return priced
        answered = self._price(priced.quote._replace(slack=spare), stop)
        return answered[0] if answered and answered[0].bound >= self.state.upper_bound else priced

    def _deepen(self, priced: Priced) -> bool:
        """Let the trees grow, if a certificate could hold them."""
        grown = priced.node_count.sum() + (_GROWTH - 1) * priced.node_count[priced.is_cut_short].sum()
        may_grow = self._nodes < _MAX_NODES and grown < _FULL * 2 * MAX_LISTS
        self._nodes *= _GROWTH if may_grow else 1
        return may_grow

    def _rounded_up(self, value: float) -> float:
        return math.ceil(value / self.sameness.grain - 2 * _SLACK) * self.sameness.grain

    def _is_near(self, mixture: Mixture, best: Priced) -> bool:
        """Prices that are far from the best would mislead the rounding, even if their bound is as good."""
        return mixture.value - best.value < _NEAR * self.sameness.grain

    def _refutation(self, quote: Quote, stop: Stop) -> Priced | None:
        """Prices that keep rising may show that nothing is feasible here (Farkas's lemma)."""
        if self.state.incumbent:  # then they will pass its cost
            return None
        unbounded = np.full(len(quote.cutoff), np.inf)
        costless = quote._replace(
            cutoff=unbounded,
            counts_cost=False,
            most_nodes=max(self._nodes, min(_MAX_NODES, MAX_LISTS // len(quote.cutoff))),
        )
        answered = self._price(costless, stop)
        return answered[0] if answered and answered[0].bound == math.inf else None

    def _onwards(self, node: Node, master: Master, duals: Duals, reach: float) -> Start:
        """The columns that are nearest to being used, and an empty pattern for each class."""
        reduced, example = master.reduced_costs(), self.sameness.example
        kept = master.columns.where(np.argsort(reduced)[: _KEPT_PER_ROW * (len(duals.prices) + len(node.example))])
        counts = np.vstack([kept.counts, np.zeros((len(example), kept.counts.shape[1]), np.int32)])
        return Start(duals.prices, reach, np.concatenate([node.example[kept.groups], example]), counts)


def _has_rivals(services: Array, counts: Array) -> Array:
    present = np.sort(np.where((counts > 0) & (services >= 0), services, -1 - np.arange(counts.shape[1])), axis=1)
    return (present[:, 1:] == present[:, :-1]).any(axis=1)
