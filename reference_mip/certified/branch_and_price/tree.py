"""Branch and price, from the open node of least bound, with a dive for a solution now and then."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.branching import choose, opposite
from reference_mip.certified.branch_and_price.certificate import CertificateWriter, Subtree
from reference_mip.certified.branch_and_price.column_generation import ColumnGeneration, NodeResult, WarmStart
from reference_mip.certified.branch_and_price.cuts import MasterRow, budget_rows
from reference_mip.certified.branch_and_price.disaggregation import ServiceRepair, disaggregate
from reference_mip.certified.branch_and_price.diving import DIVE_SETTINGS, Dive
from reference_mip.certified.branch_and_price.master import MasterSolution
from reference_mip.certified.branch_and_price.pricing import Node, PricingResult
from reference_mip.certified.branch_and_price.sampling import sampled_start
from reference_mip.search_state import SearchState

_FIRST_DIVES = 2  # before any branching, where processes repeat
_DIVING_SHARE = 0.4  # of the time that branching takes, after those


class _OpenNode(NamedTuple):
    bound: float  # that a subtree above it proves
    order: int  # of equal bounds, the newest first
    subtree: Subtree
    rows: list[MasterRow]
    start: WarmStart


class SearchTree:
    def __init__(self, state: SearchState, is_tracked: Array, threads: int) -> None:
        self._state, self._aggregation = state, Aggregation(state.instance, is_tracked)
        self._generation = ColumnGeneration(state, self._aggregation, threads)
        self._writer = CertificateWriter(self._aggregation, self._generation.pricer, state.max_moves)
        self.violated_services: list[int] = []  # that are not tracked, and that spoilt a solution; the worst first
        self._root, self._order = Subtree(), itertools.count(0, -1)
        rows = budget_rows(self._aggregation, state.max_moves)
        self._queue = [_OpenNode(0, next(self._order), self._root, rows, self._generation.first_start())]
        self._leaves: list[PricingResult] = []  # of the subtrees that are searched no further
        self._verifying = 0.0  # seconds, for the latest bound
        self._latest: NodeResult | None = None  # to dive from
        self._rng = np.random.default_rng(0)
        self._dives, self._spent_diving, self._spent_branching = 0, 0.0, 0.0

    def search(self, stop: Stop) -> None:
        """Until the tree is complete or full, `stop`, or a service must be tracked. It may be called again."""
        stop = stop.leaving_time_to_verify(lambda: self._verifying)
        while not stop() and not self.violated_services:
            began = stop.clock.spent()
            may_branch = bool(self._queue) and self._writer.can_hold(self._leaves)
            if self._latest and self._is_time_to_dive(may_branch):
                self._dive(self._latest, stop)
                self._spent_diving += stop.clock.spent() - began
            elif may_branch:
                self._visit(heapq.heappop(self._queue), stop)
                self._spent_branching += stop.clock.spent() - began
            else:
                return

    def _is_time_to_dive(self, may_branch: bool) -> bool:
        if self._aggregation.repeats and self._dives < _FIRST_DIVES:
            return True
        return may_branch and self._spent_diving < _DIVING_SHARE * self._spent_branching

    def _visit(self, node: _OpenNode, stop: Stop) -> None:
        is_root = not self._root.priced

        def on_bound(priced: PricingResult) -> None:
            if is_root:
                self._offer_bound(Subtree(priced), priced.bound)

        start = sampled_start(self._generation, node.start, stop) if is_root and not node.rows else node.start
        relaxed = self._generation.relax(node.rows, start, stop, on_bound)
        if not relaxed or (stop() and not relaxed.solution and relaxed.priced.bound < self._state.upper_bound):
            if stop():  # if not, HiGHS has failed, and the bound can rise no further
                heapq.heappush(self._queue, node)
            else:
                self._queue.clear()
            return
        subtree, bound, before = node.subtree, relaxed.priced.bound, self._state.upper_bound
        subtree.priced = relaxed.priced
        if relaxed.solution:
            self._offer_solution(relaxed.node, relaxed.solution)
        if relaxed.solution and bound < self._state.upper_bound:
            self._latest = relaxed
            subtree.branch = choose(self._aggregation, self._generation.pricer.size, relaxed.node, relaxed.solution)
        if subtree.branch:
            subtree.children = [Subtree(), Subtree()]
            for child, side in zip(subtree.children, (subtree.branch, opposite(subtree.branch)), strict=True):
                rows = [*relaxed.node.rows, side]
                opened = _OpenNode(max(bound, node.bound), next(self._order), child, rows, relaxed.warm_start)
                heapq.heappush(self._queue, opened)
        elif (
            bound < self._state.upper_bound < before
        ):  # its own solution is to be met now, so its LP is solved more closely
            heapq.heappush(self._queue, node._replace(rows=relaxed.node.rows, start=relaxed.warm_start))
        else:
            self._leaves.append(relaxed.priced)
        bounds = [leaf.bound for leaf in self._leaves] + [least.bound for least in self._queue[:1]]
        self._offer_bound(self._root, min(bounds))

    def _offer_bound(self, root: Subtree, bound: float) -> None:
        bound = min(bound, self._state.upper_bound)
        if bound > 0 and (proven := self._writer.lower_bound(root, bound)):  # no subtree need prove 0
            self._verifying = proven.seconds_to_verify
            self._state.offer_bound(proven)

    def _dive(self, relaxed: NodeResult, stop: Stop) -> None:
        settings = DIVE_SETTINGS[min(self._dives, len(DIVE_SETTINGS) - 1)]
        self._dives += 1
        if solution := Dive(self._generation, relaxed, settings, stop, self._rng).run():
            self._offer_solution(relaxed.node, solution)

    def _offer_solution(self, node: Node, solution: MasterSolution) -> None:
        aggregation = self._aggregation
        is_better = solution.value < self._state.upper_bound - aggregation.cost_step / 2
        if not is_better or (counts := solution.whole_counts(node)) is None:
            return
        flows = aggregation.routes.flows(np.rint(solution.routed).astype(np.int64))
        assignment = disaggregate(aggregation, counts, flows, self._rng)
        repair = ServiceRepair(self._state.evaluator, aggregation.process_class, assignment, round(solution.most_moved))
        violated = repair.repair(self._rng)
        self._state.offer(repair.machine)
        if solution.value < self._state.upper_bound - aggregation.cost_step / 2:
            self.violated_services = [s for s in violated if not aggregation.is_tracked[s]]
