"""Lagrangian decomposition by machine: price "each process on exactly one machine", and solve each machine alone.

Every round proves a bound. A machine keeps only as many processes whole as its tree can afford: the fractionality that
it tolerates falls while the tree is small, so the prices are tuned for the very bound that can be proven.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from operator import mul
from typing import NamedTuple

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array
from checker.proof.certificate import MAX_LISTS, Certificate
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.bundle import Bundle
from reference_mip.certified.lagrangian.relaxation import BUDGET, Relaxation
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.certified.lagrangian.subproblem import FREE, SolvedTree, Subproblem
from reference_mip.certified.proof_size import fullness, seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState

_MAX_ENTRIES = 40_000_000  # processes x machines x rows; each takes 16 bytes
_FULL = 0.85  # the share of a certificate's limits that the trees grow to
_LARGEST_PRICE = 2.0**58
_MIN_SIZE = 0.01  # of a process, as a multiple of the cost of a move
_ROUNDS = 150  # that the time should allow for
_IDLE_ROUNDS = 25
_MIN_NODES = 30
_SLACK = 2e-4  # the share of the excess over the aggregate bound that the subproblems may leave unproven


def is_decomposable(relaxation: Relaxation) -> bool:
    return relaxation.rows.need.size * len(relaxation.rows.limit) <= _MAX_ENTRIES


def require_decomposable(relaxation: Relaxation) -> None:
    if not is_decomposable(relaxation):
        raise UnsupportedError(f"too large for the decomposition: over {_MAX_ENTRIES:,} entries; use the method prices")


class PricedRound(NamedTuple):
    """All machines solved at one set of prices, which are multiples of 2^-shift."""

    shift: int
    process_prices: Array
    cut_prices: Array
    solved: list[SolvedTree]
    scaled_total: int

    @property
    def value(self) -> float:
        return float(self.scaled_total / 2**self.shift)

    @property
    def nodes(self) -> int:
        return sum(len(tree.nodes) for tree in self.solved)

    @property
    def fullness(self) -> float:
        """The trees' size as a share of what a certificate may hold, with a margin for its other fields."""
        lists = sum(len(tree.prices) + 1 for tree in self.solved)
        return 1.05 * fullness(lists, sum(tree.prices.size for tree in self.solved) + self.nodes)


class Decomposition:
    def __init__(self, relaxation: Relaxation, centre: Array, excess: float, move_price: int, pool: Executor) -> None:
        """It begins at the process prices `centre`. The price of a budget of moves stays as it is."""
        self._relaxation, self._move_price, self._pool, rows = relaxation, move_price, pool, relaxation.rows
        self._excess = max(excess, 1.0)  # of the best bound over the aggregate one
        self.size = np.abs(rows.need[:, : len(rows.weight)]) @ rows.weight.astype(float)
        # Where load costs little or nothing, a process is still as large as the room that it takes.
        room_taken = (rows.need / relaxation.unit)[:, len(rows.weight) :].mean(axis=1)
        self.size += relaxation.move_cost * (_MIN_SIZE + room_taken)
        self.fixed = np.full(len(rows.home), FREE)
        self._subproblems = [self._subproblem(m) for m in range(len(rows.limit))]
        self._cuts = ServiceCuts(relaxation.instance)
        self._bundle = Bundle([one.original for one in self._subproblems], centre, self.size, self._cuts)
        self._max_fractional = np.full(len(rows.limit), self.size.max() / 4)
        self._nodes = float(_MIN_NODES)  # that a tree should have; it is cut off at four times as many
        self.round_cost = 0.0  # of the latest round of `raise_bound`, on the scale of its budget

    @property
    def predicted_gain(self) -> float:
        """Of the next round, as a share of the excess over the aggregate bound."""
        return self._bundle.predicted_gain / self._excess

    def raise_bound(self, state: SearchState, stop: Stop, hand_over: Callable[[], bool]) -> None:
        """Offer ever better bounds, until the prices have converged, `stop`, or a round ends with `hand_over()`."""
        relaxation, began, span = self._relaxation, stop.budget.spent(), max(stop.share(1).left(), 1e-3)
        best, idle, verifying = -math.inf, 0.0, 0.0
        stop = stop.leaving_time_to_verify(lambda: verifying)
        while not stop() and idle < _IDLE_ROUNDS and not hand_over():
            started = stop.budget.spent()
            priced = self.price(stop)
            spent, progress = stop.budget.spent() - started, min(1.0, (started - began) / span)
            value = priced.value - relaxation.aggregate
            # A round without gain counts little towards convergence while the model still predicts one.
            idle += 1 if self.predicted_gain < 1e-3 else 0.1
            if value > best and priced.fullness < 1:
                idle = 0 if value > best + 1e-4 * self._excess else idle
                best, self._excess = value, max(self._excess, value)
                verifying = seconds_for_machine_trees(relaxation.instance, priced.nodes)
                bound = relaxation.value(priced.scaled_total, priced.shift)
                certificate = partial(self._certificate, self._subproblems, priced)
                state.offer_bound(LowerBound(bound, "decomposition", certificate, verifying))
            # Early rounds are short, as the prices have far to go; late ones prove as much as they can.
            self._adapt(priced, span / _ROUNDS * (0.3 + 2 * progress) / max(spent, 1e-6))
            self.move_prices(priced, 20 * 10**progress * (1 + idle / 4), stop)
            self.round_cost = stop.budget.spent() - started

    def price(self, stop: Stop) -> PricedRound:
        shift = self._relaxation.shift_for(self._excess)
        whole = np.rint(np.clip(self._bundle.prices * 2**shift, -_LARGEST_PRICE, _LARGEST_PRICE)).astype(np.int64)
        prices, cut_prices = np.split(whole, [len(self.size)])
        cut_prices[:] = np.minimum(cut_prices, int(_LARGEST_PRICE) // max(1, len(cut_prices)))  # so that sums fit too
        cut_duals, cutoffs = self._cuts.cut_duals(cut_prices), self._bundle.cheapest(whole / 2**shift)
        slack = _SLACK * self._excess / len(cutoffs)

        def solve(m: int) -> SolvedTree:
            max_nodes = 1 if stop() else int(4 * self._nodes)
            net = prices - cut_duals[self._cuts.places[m]].sum(axis=0)
            return self._subproblems[m].solve(net, shift, cutoffs[m], slack, self._max_fractional[m], max_nodes)

        solved = list(self._pool.map(solve, range(len(cutoffs))))
        total = sum(prices.tolist()) + sum(tree.scaled_bound for tree in solved)
        total -= sum(map(mul, cut_prices.tolist(), self._cuts.names.values()))
        total -= (self._move_price << shift) * (self._relaxation.max_moves or 0)
        priced = PricedRound(shift, prices, cut_prices, solved, total)
        stop.count(priced.nodes)
        return priced

    def move_prices(self, priced: PricedRound, sharpness: float, stop: Stop) -> None:
        """The sharper the bundle's model, the less it is smoothed."""
        found = [tree.patterns for tree in priced.solved]
        self._bundle.step(found, self._max_fractional, self._excess, sharpness, stop)

    def master_solution(self, sharpness: float) -> Array:
        """[process, machine]: fractions."""
        return self._bundle.master_solution(self._excess / len(self.size) / sharpness)

    def release(self) -> None:
        """Take back all fixings."""
        self.fixed = np.full(len(self.size), FREE)
        self.fix({})

    def fix(self, machines: dict[int, int]) -> None:
        """Put each of these processes on its machine, if it still fits. While any is fixed, no round is a proof."""
        self.fixed, self._subproblems = self.fixed.copy(), list(self._subproblems)
        for p, m in machines.items():
            if p in self._subproblems[m].processes:
                self.fixed[p] = m
                self._subproblems[m] = self._subproblem(m)
        self._subproblems = [self._subproblem(m) for m in range(len(self._subproblems))]
        pools = [
            [subproblem.original, *filter(None, map(subproblem.adapted, pool))]
            for subproblem, pool in zip(self._subproblems, self._bundle.pools, strict=True)
        ]
        self._bundle.replace_patterns([pool[0] for pool in pools], pools)

    def _subproblem(self, m: int) -> Subproblem:
        return Subproblem(self._relaxation, m, self.size, self._move_price, self.fixed)

    def _adapt(self, priced: PricedRound, affordable: float) -> None:
        """Ask for more whole processes where a tree was small. `affordable` is the growth that the budget allows."""
        used = np.array([len(tree.nodes) for tree in priced.solved]) / self._nodes
        factors = np.select([used > 1, used > 1 / 2, used > 1 / 4, used > 1 / 16], [1.03, 1, 0.95, 0.85], 0.7)
        self._max_fractional *= np.where([tree.cut_short for tree in priced.solved], 1.3, factors)
        growth = min(affordable, _FULL / priced.fullness)
        wanted = self._nodes * min(1.1, max(0.9, growth))
        self._nodes = max(_MIN_NODES, min(wanted, 4 * MAX_LISTS / len(priced.solved)))

    def _certificate(self, subproblems: list[Subproblem], priced: PricedRound) -> Certificate:
        trees = [subproblem.tree(one) for subproblem, one in zip(subproblems, priced.solved, strict=True)]
        row_prices = dict(
            zip(list(self._cuts.names), priced.cut_prices.tolist(), strict=False)
        )  # later rounds add names
        row_prices[BUDGET] = self._move_price << priced.shift
        return self._relaxation.certificate(priced.scaled_total, priced.shift, priced.process_prices, trees, row_prices)
