"""Lagrangian decomposition by machine: price "each process on exactly one machine", and solve each machine alone.

The rounds do not look at the clock, so a longer run makes those of a shorter one first. Each has larger trees and a
sharper model than the last.

A round may prove a bound. A machine keeps only as many processes whole as its tree can afford: the fractionality that
it tolerates falls while the tree is small, so the prices are tuned for the very bound that can be proven.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from copy import copy
from functools import partial
from operator import mul
from typing import NamedTuple

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array
from checker.proof.certificate import MAX_LISTS, Certificate
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.bundle import Bundle
from reference_mip.certified.lagrangian.patterns import FREE, Remainder, patterns_in, patterns_of
from reference_mip.certified.lagrangian.prices import PriceBound
from reference_mip.certified.lagrangian.relaxation import BUDGET, Relaxation
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.certified.lagrangian.subproblem import SolvedTree, Subproblem, TreeSolver
from reference_mip.certified.proof_size import fullness, seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState

_MAX_ENTRIES = 40_000_000  # processes x machines x rows
_FULL = 0.85  # the share of a certificate's limits that the trees grow to
_LARGEST_PRICE = 2.0**58
_MIN_SIZE = 0.01  # of a process, as a multiple of the cost of a move
_IDLE_ROUNDS = 25  # without gain, after which the prices have converged
# Shares of the excess over the aggregate bound, that the next round is predicted to gain:
_SETTLED = 6e-3
_CONVERGED = 1e-3
_MIN_NODES = 40
_SETTLING_NODES = 800  # at most, without a proof, until the prices have settled. A dive gains more from those
_SETTLED_GROWTH = 1.2  # of the trees from one round to the next, at least
_CUT_OFF = 4  # times the nodes that a tree should have
_FIRST_FRACTIONAL = 1 / 30  # of the largest size
_SHARPEST = 200  # of the bundle's model
_SHRINKAGE = 0.9  # of the trees from one round to the next, at most
_SLACK = 2e-4  # the share of the excess over the aggregate bound that the subproblems may leave unproven


class _Growth(NamedTuple):
    """A factor of (1 + round / rounds) ^ power."""

    rounds: float
    power: float

    def after(self, number: int) -> float:
        return float((1 + number / self.rounds) ** self.power)


_TREE_GROWTH = _Growth(rounds=55, power=4)
_SHARPENING = _Growth(rounds=20, power=3.5)


class _Outset(NamedTuple):
    step_size: float
    sharpness: float


_FROM_ROW_PRICES = _Outset(step_size=0.3, sharpness=1.0)
_FROM_AFAR = _Outset(step_size=20.0, sharpness=0.1)  # from the aggregate bound's prices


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
    scaled_total: int  # without a proof, it is by the best patterns that are known

    @property
    def value(self) -> float:
        return float(self.scaled_total / 2**self.shift)

    @property
    def nodes(self) -> int:
        return sum(tree.num_nodes for tree in self.solved)

    @property
    def fullness(self) -> float:
        """The trees' size as a share of what a certificate may hold, with a margin for its other fields."""
        lists = sum(len(tree.prices) + 1 for tree in self.solved)
        return 1.05 * fullness(lists, sum(tree.prices.size for tree in self.solved) + self.nodes)


class Decomposition:
    def __init__(self, relaxation: Relaxation, start: PriceBound | None) -> None:
        """It begins at the prices of `start`, or else at the aggregate bound's. That of a budget of moves stays."""
        rows = relaxation.rows
        self._relaxation = relaxation
        self._move_price = round(start.move_price) if start else 0
        self._first_excess = max(start.excess if start else 0.0, 1.0)
        self.size = np.abs(rows.need[:, : len(rows.weight)]) @ rows.weight.astype(float)
        # Where load costs little or nothing, a process is still as large as the room that it takes.
        room_taken = (rows.need / relaxation.unit)[:, len(rows.weight) :].mean(axis=1)
        self.size += relaxation.move_cost * (_MIN_SIZE + room_taken)
        self._remainder = Remainder(rows, self.size, self._move_price, np.full(len(rows.home), FREE))
        self._solver = TreeSolver(relaxation, self.size)
        centre = start.process_prices if start else rows.need @ relaxation.aggregate_prices
        self._outset = _FROM_ROW_PRICES if start else _FROM_AFAR
        cuts = ServiceCuts(relaxation.instance)
        self._bundle = Bundle(self._remainder.fallbacks(), centre, self.size, cuts, self._outset.step_size)
        self._max_fractional = np.full(len(rows.limit), _FIRST_FRACTIONAL * self.size.max())
        self._nodes = float(_MIN_NODES)  # that a tree should have
        self.rounds = 0
        self.best_excess = -math.inf  # of their values over the aggregate bound
        self._idle = 0.0  # rounds since one gained

    @property
    def fixed(self) -> Array:
        """[process]: its machine, or FREE."""
        return self._remainder.fixed

    @property
    def depth(self) -> float:
        """The share of the processes that are fixed."""
        return float((self.fixed != FREE).mean())

    @property
    def _excess(self) -> float:
        """Of the best bound so far, the start's included. It is the scale of the prices' steps."""
        return max(self._first_excess, self.best_excess)

    @property
    def predicted_gain(self) -> float:
        """Of the next round, as a share of the excess over the aggregate bound."""
        return self._bundle.predicted_gain / self._excess

    def value(self) -> float:
        """About the least cost with these processes fixed, by the known patterns. It is no bound."""
        return self._bundle.value() + self._relaxation.instance.service_move_weight

    def has_room_for_all(self) -> bool:
        """Whether each free process still fits on some machine."""
        return bool((self._remainder.candidates.any(axis=0) | (self.fixed != FREE)).all())

    def raise_bound(self, state: SearchState, pool: Executor, stop: Stop) -> None:
        """Offer ever better bounds, until the prices have converged or `stop`."""
        relaxation = self._relaxation
        stop = stop.leaving_time_to_verify(lambda: state.best_bound().seconds_to_verify)
        for priced in self._better_rounds(pool, stop, proves=True):
            verifying = seconds_for_machine_trees(relaxation.instance, priced.nodes)
            bound = relaxation.value(priced.scaled_total, priced.shift)
            state.offer_bound(LowerBound(bound, "decomposition", partial(self._certificate, priced), verifying))

    def converge(self, pool: Executor, stop: Stop) -> None:
        """The same, for the prices alone."""
        for _ in self._better_rounds(pool, stop, proves=False):
            pass

    def improve_prices(self, nodes: float, sharpness: float, stop: Stop) -> None:
        """One round on this thread, with trees of about so many nodes and no proof."""
        self._nodes = nodes
        priced = self._price(map, stop, proves=False)
        self._adapt_fractionality(priced)
        self._move_prices(priced, sharpness, stop)

    def _better_rounds(self, pool: Executor, stop: Stop, proves: bool) -> Iterator[PricedRound]:
        """It goes on from its last call."""
        while not stop() and self._idle < _IDLE_ROUNDS:
            priced = self._price(pool.map, stop, proves)
            value = priced.value - self._relaxation.aggregate
            # A round without gain counts little towards convergence while the model still predicts one.
            self._idle += 1 if self.predicted_gain < _CONVERGED else 0.1
            if value > self.best_excess and priced.fullness < 1:
                self._idle = 0 if value > self.best_excess + 1e-4 * self._excess else self._idle
                self.best_excess = value
                yield priced
            if stop():  # its trees were cut short, and say nothing of the next
                return
            self._adapt_fractionality(priced)
            self._adapt_nodes(priced, math.inf if proves else _SETTLING_NODES)
            sharpness = min(_SHARPEST, self._outset.sharpness * _SHARPENING.after(self.rounds))
            self._move_prices(priced, sharpness * (1 + self._idle / 4), stop)
            self.rounds += 1

    def _price(self, mapping: Callable[..., Iterator[SolvedTree]], stop: Stop, proves: bool) -> PricedRound:
        """Only a round with no fixed process can prove."""
        remainder = self._remainder
        shift = self._relaxation.shift_for(self._excess)
        whole = np.rint(np.clip(self._bundle.prices * 2**shift, -_LARGEST_PRICE, _LARGEST_PRICE)).astype(np.int64)
        prices, cut_prices = np.split(whole, [len(self.size)])
        cut_prices[:] = np.minimum(cut_prices, int(_LARGEST_PRICE) // max(1, len(cut_prices)))  # so that sums fit too
        cut_duals = self._bundle.cuts.cut_duals(cut_prices)
        cutoffs = self._bundle.cheapest(whole / 2**shift) - remainder.held_cost
        slack = _SLACK * self._excess / len(cutoffs)
        max_price = self._relaxation.max_price(shift)
        machine, process, move_cost = remainder.pairs
        net = prices[process] - cut_duals[self._bundle.cuts.places[machine], process[:, None]].sum(axis=1)
        cost = (move_cost << shift) - net
        firsts = machine.searchsorted(np.arange(len(cutoffs) + 1)).tolist()

        def solve(m: int) -> SolvedTree:
            own = slice(firsts[m], firsts[m + 1])
            max_nodes = 1 if stop() else int(_CUT_OFF * self._nodes)
            subproblem = Subproblem(
                m, process[own], cost[own], remainder.limit[m], cutoffs[m], self._max_fractional[m], max_nodes
            )
            return self._solver.solve(subproblem, shift, max_price, slack, proves)

        solved = list(mapping(solve, range(len(cutoffs))))
        total = sum(prices.tolist()) + sum(tree.scaled_bound for tree in solved)
        total -= sum(map(mul, cut_prices.tolist(), self._bundle.cuts.names.values()))
        total -= (self._move_price << shift) * (self._relaxation.max_moves or 0)
        priced = PricedRound(shift, prices, cut_prices, solved, total)
        stop.count(priced.nodes)
        return priced

    def _move_prices(self, priced: PricedRound, sharpness: float, stop: Stop) -> None:
        """The sharper the bundle's model, the less it is smoothed."""
        solved = priced.solved
        found = patterns_of(
            machine=np.arange(len(solved)).repeat([len(tree.lengths) for tree in solved]),
            lengths=np.concatenate([tree.lengths for tree in solved]),
            processes=np.concatenate([tree.members for tree in solved]),
            shares=np.concatenate([tree.shares for tree in solved]),
        )
        self._bundle.step(self._remainder.evaluated(found), self._max_fractional, self._excess, sharpness, stop)

    def learn(self, assignment: Array) -> None:
        """Give the bundle a solution's patterns."""
        patterns = self._remainder.adapted(patterns_in(assignment, len(self._max_fractional)))
        self._bundle.learn(patterns, self._max_fractional)

    def master_solution(self, sharpness: float) -> Array:
        """[process, machine]: fractions."""
        return self._bundle.master_solution(self._excess / len(self.size) / sharpness)

    def fixing(self, machines: dict[int, int]) -> "Decomposition":
        """Another, with each of these processes on its machine if it still fits. This one stays as it is."""
        other = copy(self)
        other._remainder = remainder = self._remainder.fixing(machines)
        other._max_fractional = self._max_fractional.copy()
        other._bundle = copy(self._bundle)
        other._bundle.restrict(remainder.fallbacks(), remainder.adapted(self._bundle.patterns), remainder.fixed)
        return other

    def _adapt_fractionality(self, priced: PricedRound) -> None:
        """Ask for more whole processes where a tree was small."""
        used = np.array([tree.num_nodes for tree in priced.solved]) / self._nodes
        factors = np.select([used > 1, used > 1 / 2, used > 1 / 4, used > 1 / 16], [1.03, 1, 0.95, 0.85], 0.7)
        self._max_fractional *= np.where([tree.cut_short for tree in priced.solved], 1.3, factors)

    def _adapt_nodes(self, priced: PricedRound, most_planned: float) -> None:
        """They grow as planned, or faster once the prices have settled; as far as a certificate has room."""
        planned = min(_MIN_NODES * _TREE_GROWTH.after(self.rounds), most_planned)
        least = self._nodes * (_SETTLED_GROWTH if self.predicted_gain < _SETTLED else 1)
        room = min(self._nodes * max(_SHRINKAGE, _FULL / priced.fullness), 4 * MAX_LISTS / len(priced.solved))
        self._nodes = max(_MIN_NODES, min(max(planned, least), room))

    def _certificate(self, priced: PricedRound) -> Certificate:
        trees = [solved.tree() for solved in priced.solved]
        names = list(self._bundle.cuts.names)  # to which later rounds have added
        row_prices = dict(zip(names, priced.cut_prices.tolist(), strict=False))
        row_prices[BUDGET] = self._move_price << priced.shift
        return self._relaxation.certificate(priced.scaled_total, priced.shift, priced.process_prices, trees, row_prices)
