"""Branch and price, from the open node of least bound, with a dive for a solution now and then."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.certified.branch_and_price.branching import choose, opposite
from reference_mip.certified.branch_and_price.certificate import Subtree, Writer
from reference_mip.certified.branch_and_price.column_generation import Generator, Relaxed, Start
from reference_mip.certified.branch_and_price.cuts import Row
from reference_mip.certified.branch_and_price.disaggregation import Trader, place
from reference_mip.certified.branch_and_price.diving import PACES, Dive
from reference_mip.certified.branch_and_price.master import Mixture
from reference_mip.certified.branch_and_price.pricing import Node, Priced
from reference_mip.certified.branch_and_price.sampling import sampled_start
from reference_mip.search_state import SearchState
from reference_mip.stopping import Stop

_FIRST_DIVES = 2  # before any branching, where processes repeat
_DIVING_SHARE = 0.4  # of the time that branching takes, after those


class _Open(NamedTuple):
    bound: float  # that a subtree above it proves
    order: int  # of equal bounds, the newest first
    subtree: Subtree
    rows: list[Row]
    start: Start


class PatternTree:
    def __init__(self, state: SearchState, is_tracked: Array, threads: int) -> None:
        self._state, self._sameness = state, Sameness(state.instance, is_tracked)
        self._generator = Generator(state, self._sameness, threads)
        self._writer = Writer(self._sameness, self._generator.pricer)
        self.discontent: list[int] = []  # services that are not tracked, and that spoilt a solution; the worst first
        self._root, self._order = Subtree(), itertools.count(0, -1)
        self._queue = [_Open(0, next(self._order), self._root, [], self._generator.first_start())]
        self._leaves: list[Priced] = []  # of the subtrees that are searched no further
        self._verifying = 0.0  # seconds, for the latest claim
        self._latest: Relaxed | None = None  # to dive from
        self._rng = np.random.default_rng(0)
        self._dives, self._spent_diving, self._spent_branching = 0, 0.0, 0.0

    def search(self, stop: Stop) -> None:
        """Until the tree is complete or full, `stop`, or a service must be tracked. It may be called again."""
        stop = stop.leaving_time_to_verify(lambda: self._verifying)
        while not stop() and not self.discontent:
            began = stop.budget.spent()
            may_branch = bool(self._queue) and self._writer.can_hold(self._leaves)
            if self._latest and self._is_time_to_dive(may_branch):
                self._dive(self._latest, stop)
                self._spent_diving += stop.budget.spent() - began
            elif may_branch:
                self._visit(heapq.heappop(self._queue), stop)
                self._spent_branching += stop.budget.spent() - began
            else:
                return

    def _is_time_to_dive(self, may_branch: bool) -> bool:
        if self._sameness.repeats and self._dives < _FIRST_DIVES:
            return True
        return may_branch and self._spent_diving < _DIVING_SHARE * self._spent_branching

    def _visit(self, node: _Open, stop: Stop) -> None:
        is_root = not self._root.priced

        def on_bound(priced: Priced) -> None:
            if is_root:
                self._offer_bound(Subtree(priced), priced.bound)

        start = sampled_start(self._generator, node.start, stop) if is_root else node.start
        relaxed = self._generator.relax(node.rows, start, stop, on_bound)
        if not relaxed or (stop() and not relaxed.mixture and relaxed.priced.bound < self._state.upper_bound):
            if stop():  # if not, HiGHS has failed, and the bound can rise no further
                heapq.heappush(self._queue, node)
            else:
                self._queue.clear()
            return
        subtree, bound, before = node.subtree, relaxed.priced.bound, self._state.upper_bound
        subtree.priced = relaxed.priced
        if relaxed.mixture:
            self._offer_solution(relaxed.node, relaxed.mixture)
        if relaxed.mixture and bound < self._state.upper_bound:
            self._latest = relaxed
            subtree.branch = choose(self._sameness, self._generator.pricer.size, relaxed.node, relaxed.mixture)
        if subtree.branch:
            for side in (subtree.branch, opposite(subtree.branch)):
                subtree.children.append(child := Subtree())
                rows = [*relaxed.node.rows, side]
                heapq.heappush(
                    self._queue, _Open(max(bound, node.bound), next(self._order), child, rows, relaxed.onwards)
                )
        elif (
            bound < self._state.upper_bound < before
        ):  # its own solution is to be met now, so its LP is solved more closely
            heapq.heappush(self._queue, node._replace(rows=relaxed.node.rows, start=relaxed.onwards))
        else:
            self._leaves.append(relaxed.priced)
        bounds = [leaf.bound for leaf in self._leaves] + [least.bound for least in self._queue[:1]]
        self._offer_bound(self._root, min(bounds))

    def _offer_bound(self, root: Subtree, bound: float) -> None:
        bound = min(bound, self._state.upper_bound)
        if bound > 0 and (claim := self._writer.claim(root, bound)):  # no subtree need prove 0
            self._verifying = claim.seconds_to_verify
            self._state.offer_bound(claim)

    def _dive(self, relaxed: Relaxed, stop: Stop) -> None:
        pace = PACES[min(self._dives, len(PACES) - 1)]
        self._dives += 1
        if mixture := Dive(self._generator, relaxed, pace, stop, self._rng).run():
            self._offer_solution(relaxed.node, mixture)

    def _offer_solution(self, node: Node, mixture: Mixture) -> None:
        sameness = self._sameness
        is_better = mixture.value < self._state.upper_bound - sameness.grain / 2
        if not is_better or (counts := mixture.whole_counts(node)) is None:
            return
        flows = sameness.routes.flows(np.rint(mixture.routed).astype(np.int64))
        assignment = place(sameness, counts, flows, self._rng)
        trader = Trader(self._state.evaluator, sameness.kind, assignment, round(mixture.most_moved))
        discontent = trader.settle(self._rng)
        self._state.offer(trader.machine)
        if mixture.value < self._state.upper_bound - sameness.grain / 2:
            self.discontent = [s for s in discontent if not sameness.is_tracked[s]]
