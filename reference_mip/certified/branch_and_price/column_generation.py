"""Column generation at one node (Gilmore and Gomory 1961), stabilised by a box around the best prices so far."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import MAX_LISTS
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.cuts import MasterRow, violated_rows
from reference_mip.certified.branch_and_price.master import Columns, Duals, Master, MasterSolution
from reference_mip.certified.branch_and_price.pricing import Node, Pricer, PricingRequest, PricingResult
from reference_mip.search_state import SearchState

_SLACK = 0.01  # of the cost step, that all trees together may leave unproven
_FIRST_NODES = 200  # in one tree
_MAX_NODES = 50_000
_FULL = 0.85  # of the lists that a certificate may hold; every second node is one
_GROWTH = 4  # of a tree's limit, and of a box, when they are in the way
_STRETCH = 2  # of a box, after a step that gained
_FIRST_RADIUS = 0.1  # of a typical size
_TOLERANCE = 0.3  # of the distance from the LP to the incumbent
_TOLERANCE_FOR_TREES = 0.3  # of that, for the trees
_SPENT_MARGIN = 0.95  # of that by which a node is cut off, on smaller trees
_NARROWING = 0.2  # of the box, below the root
_NEAR = 0.2  # of the cost step
_KEPT_PER_ROW = 8  # columns that a node passes on
_LARGEST_PRICE = 2.0**56


OnBound = Callable[[PricingResult], object]  # gets each better bound


class WarmStart(NamedTuple):
    """What a node takes over from the one above it."""

    prices: Array  # of the process classes, and then of the first rows
    radius: float  # how far those may be from the best
    machines: Array  # [column]: one that may take it, and so may all of its machine class
    counts: Array  # [column, slot]


class NodeResult(NamedTuple):
    node: Node
    priced: PricingResult  # with the best bound
    warm_start: WarmStart
    solution: MasterSolution | None = None  # if the LP was solved


class ColumnGeneration:
    def __init__(self, state: SearchState, aggregation: Aggregation, threads: int) -> None:
        self.state = state
        self.aggregation = aggregation
        self.pricer = Pricer(aggregation, threads)
        self.unit = max(self.pricer.move_cost, self.pricer.size.max() / 1e4)  # of cost, for HiGHS
        self.slack = _SLACK * aggregation.cost_step / aggregation.instance.num_machines
        self._nodes = min(_FIRST_NODES, MAX_LISTS // len(aggregation.representative))

    def first_start(self) -> WarmStart:
        """At the prices of the aggregate bound, with each machine class's empty pattern, and its own if that fits."""
        aggregation, cost_rows = self.aggregation, len(self.aggregation.weight)
        need = aggregation.need[aggregation.num_types :, :cost_rows].astype(float)
        is_above = aggregation.demand @ need > aggregation.limit[:, :cost_rows].sum(axis=0, dtype=float)
        own = np.minimum(aggregation.own[aggregation.representative], aggregation.available).astype(np.int32)
        is_feasible = self._fits(np.arange(len(own)), own) & ~_has_conflict(aggregation.service[aggregation.item], own)
        counts = np.vstack([own[is_feasible], np.zeros_like(own)])
        machines = np.concatenate([aggregation.representative[is_feasible], aggregation.representative])
        radius = self.pricer.move_cost + _FIRST_RADIUS * self.pricer.size.mean()
        return WarmStart(need @ np.where(is_above, aggregation.weight, 0), radius, machines, counts)

    def _fits(self, classes: Array, counts: Array) -> Array:
        """Whether each pattern keeps to its capacities, in integers."""
        aggregation, fits = self.aggregation, np.ones(len(classes), bool)
        for row in range(len(aggregation.weight), aggregation.need.shape[1]):
            taken = (counts * aggregation.need[aggregation.item[classes], row]).sum(axis=1)
            fits &= taken <= aggregation.limit[aggregation.representative[classes], row]
        return fits

    def columns_for(self, node: Node, start: WarmStart) -> Columns:
        """Each pattern, for every group of its machine class."""
        order = np.argsort(node.classes, kind="stable")
        classes = self.aggregation.machine_class[start.machines]
        first = node.classes[order].searchsorted(classes)
        copies = np.bincount(node.classes, minlength=len(self.aggregation.representative))[classes]
        pattern = np.arange(len(classes)).repeat(copies)
        copy = np.arange(len(pattern)) - pattern.searchsorted(pattern)
        return Columns(order[first[pattern] + copy], start.counts[pattern])

    def relax(self, rows: list[MasterRow], start: WarmStart, stop: Stop, on_bound: OnBound) -> NodeResult | None:
        """Solve the node's LP, with the services' rows that it would break. None if it was stopped before any bound."""
        best = None
        while True:
            node = Node(self.aggregation, rows)
            relaxed = self._generate(node, start, stop, on_bound, best)
            if not relaxed or not relaxed.solution:
                return relaxed
            solution, best, start = relaxed.solution, relaxed.priced, relaxed.warm_start
            violated = violated_rows(self.aggregation, solution.per_machine(node), solution.most_moved)
            names = {row.name for row in rows}
            if not (added := [row for row in violated if row.name not in names]):
                return relaxed
            rows = rows + added

    def _generate(
        self, node: Node, start: WarmStart, stop: Stop, on_bound: OnBound, best: PricingResult | None
    ) -> NodeResult | None:
        """Solve the master and price, in turn. The result has the master's solution only if that is the LP's."""
        master = Master(self.aggregation, node, self.unit)
        master.add(self.columns_for(node, start))
        new_rows = len(self.aggregation.demand) + len(node.rows) - len(start.prices)
        centre = np.pad(start.prices, (0, new_rows))
        radius = np.full(len(centre), start.radius)
        if not node.is_root:
            radius[: len(start.prices)] *= _NARROWING
        while not stop():
            master.box(centre, radius)
            if not (solved := master.solve(stop.seconds_left())):
                break
            solution, duals = solved
            tolerance = self._tolerance(node, solution)
            slack = max(self.slack, _TOLERANCE_FOR_TREES * tolerance / len(node.group_of))
            request = PricingRequest(node, duals.prices, duals.of_groups, slack, self._nodes)
            if not (answered := self._price(request, stop)):
                break
            priced, found = answered
            is_better = best is None or priced.value > best.value
            if best is None or is_better:
                best, centre = priced, duals.prices
                on_bound(best)

            if best.bound >= self.state.upper_bound:  # the node is cut off
                return NodeResult(node, best if node.is_root else self._trimmed(best, stop), start)
            if duals.is_at_box.any():  # the box binds, so the master's solution is not the LP's
                if master.add(found):
                    radius[duals.is_at_box & is_better] *= _STRETCH
                elif proof := self._infeasibility_proof(request, stop):
                    return NodeResult(node, proof, start)
                elif radius.max() > _LARGEST_PRICE:
                    break
                else:
                    centre = duals.prices
                    radius[duals.is_at_box] *= _GROWTH
            elif self._has_converged(solution, best, tolerance) or not self._extend(master, found, priced):
                return NodeResult(node, best, self._warm_start(node, master, duals, start.radius), solution)
        return NodeResult(node, best, start) if best else None

    def _has_converged(self, solution: MasterSolution, best: PricingResult, tolerance: float) -> bool:
        """Prices that are far from the best would mislead the diving, even if their bound rounds up as high."""
        step, gap = self.aggregation.cost_step, solution.value - best.value
        rounds_up_alike = best.bound >= math.ceil(solution.value / step - 2 * _SLACK) * step
        return gap < tolerance or (rounds_up_alike and gap < _NEAR * step)

    def _extend(self, master: Master, found: Columns, priced: PricingResult) -> bool:
        """Add the new columns; and let the trees grow, if more were cut short than that. False if neither is done."""
        added = master.add(found)
        grown = priced.node_count.sum() + (_GROWTH - 1) * priced.node_count[priced.is_cut_short].sum()
        may_grow = self._nodes < _MAX_NODES and grown < _FULL * 2 * MAX_LISTS
        if may_grow and added < priced.is_cut_short.sum():
            self._nodes *= _GROWTH
            return True
        return added > 0

    def price(self, request: PricingRequest, stop: Stop) -> Columns:
        """The patterns that beat their cutoffs; none, if it is stopped."""
        answered = self._price(request, stop)
        return answered[1] if answered else Columns(np.zeros(0, np.int64), self.aggregation.item[:0].astype(np.int32))

    def _price(self, request: PricingRequest, stop: Stop) -> tuple[PricingResult, Columns] | None:
        if not (answered := self.pricer.price(request, stop)):
            return None
        priced, groups, counts = answered
        return priced, Columns(groups, counts).where(self._fits(request.node.classes[groups], counts))

    def _tolerance(self, node: Node, solution: MasterSolution) -> float:
        """How far the bound may stay below the LP. That is far where the node is branched on or cut off anyway."""
        if not self.state.incumbent or (node.is_root and self.aggregation.repeats):
            return 0.0
        return _TOLERANCE * abs(self.state.upper_bound - solution.value)

    def _trimmed(self, priced: PricingResult, stop: Stop) -> PricingResult:
        """Smaller trees that still cut the node off."""
        spare = _SPENT_MARGIN * (priced.value - self.state.upper_bound) / len(priced.request.node.group_of)
        if spare <= priced.request.slack:
            return priced
        answered = self._price(priced.request._replace(slack=spare), stop)
        return answered[0] if answered and answered[0].bound >= self.state.upper_bound else priced

    def _infeasibility_proof(self, request: PricingRequest, stop: Stop) -> PricingResult | None:
        """Prices that keep rising may show that nothing is feasible here (Farkas's lemma)."""
        if self.state.incumbent:  # then they will pass its cost
            return None
        unbounded = np.full(len(request.cutoff), np.inf)
        max_nodes = max(self._nodes, min(_MAX_NODES, MAX_LISTS // len(request.cutoff)))
        costless = request._replace(cutoff=unbounded, counts_cost=False, max_nodes=max_nodes)
        answered = self._price(costless, stop)
        return answered[0] if answered and answered[0].bound == math.inf else None

    def _warm_start(self, node: Node, master: Master, duals: Duals, radius: float) -> WarmStart:
        """The columns that are nearest to being used, and an empty pattern for each machine class."""
        reduced, representative = master.reduced_costs(), self.aggregation.representative
        rows = len(duals.prices) + len(node.representative)
        kept = master.columns.where(np.argsort(reduced)[: _KEPT_PER_ROW * rows])
        counts = np.vstack([kept.counts, np.zeros((len(representative), kept.counts.shape[1]), np.int32)])
        machines = np.concatenate([node.representative[kept.groups], representative])
        return WarmStart(duals.prices, radius, machines, counts)


def _has_conflict(services: Array, counts: Array) -> Array:
    """Whether each pattern has two items of one service. Every other slot gets a negative number of its own."""
    present = np.sort(np.where((counts > 0) & (services >= 0), services, -1 - np.arange(counts.shape[1])), axis=1)
    return (present[:, 1:] == present[:, :-1]).any(axis=1)
