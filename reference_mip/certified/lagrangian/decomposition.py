"""Lagrangian decomposition by machine: price "each process on exactly one machine", and solve each machine alone.

Every round proves a bound. A machine keeps only as many processes whole as its tree can afford: the fractionality that
it tolerates falls while the tree is small, so the prices are tuned for the very bound that can be proven.
"""

import math
from concurrent.futures import Executor
from functools import partial
from operator import mul

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array
from checker.proof.certificate import MAX_LISTS, Certificate
from reference_mip.certified.lagrangian.bundle import Bundle
from reference_mip.certified.lagrangian.relaxation import BUDGET, Relaxation
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.certified.lagrangian.subproblem import SolvedTree, Subproblem
from reference_mip.certified.proof_size import fullness, seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState
from reference_mip.stopping import Stop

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


def decompose(
    state: SearchState,
    stop: Stop,
    relaxation: Relaxation,
    centre: Array,
    excess: float,
    move_price: int,
    pool: Executor,
) -> None:
    """Offer ever better bounds, from the process prices `centre` on. The price of a budget of moves stays as it is."""
    began, span = stop.budget.spent(), max(stop.share(1).left(), 1e-3)
    machines, verifying = _Subproblems(relaxation, move_price), 0.0
    stop = stop.leaving_time_to_verify(lambda: verifying)
    bundle = Bundle([sub.original for sub in machines.subproblems], centre, machines.size, machines.cuts)
    excess, best, idle = max(excess, 1.0), -math.inf, 0.0
    while not stop() and idle < _IDLE_ROUNDS:
        started, shift = stop.budget.spent(), relaxation.shift_for(excess)
        whole = np.rint(np.clip(bundle.prices * 2**shift, -_LARGEST_PRICE, _LARGEST_PRICE)).astype(np.int64)
        prices, row_prices = np.split(whole, [len(centre)])
        row_prices[:] = np.minimum(row_prices, int(_LARGEST_PRICE) // max(1, len(row_prices)))  # so that sums fit too
        cut_duals, cutoffs = machines.cuts.cut_duals(row_prices), bundle.cheapest(whole / 2**shift)
        solve = partial(machines.solve, prices, cut_duals, shift, cutoffs, _SLACK * excess, stop)
        solved = list(pool.map(solve, range(len(machines.max_fractional))))
        nodes = sum(len(tree.nodes) for tree in solved)
        stop.count(nodes)
        spent, progress = stop.budget.spent() - started, min(1.0, (started - began) / span)

        total = sum(prices.tolist()) + sum(tree.scaled_bound for tree in solved)
        total -= sum(map(mul, row_prices.tolist(), machines.cuts.names.values()))
        total -= (move_price << shift) * (relaxation.max_moves or 0)
        value = total / 2**shift - relaxation.aggregate
        # A round without gain counts little towards convergence while the model still predicts one.
        idle += 1 if bundle.predicted_gain < 1e-3 * excess else 0.1
        if value > best and _fullness(solved) < 1:
            idle = 0 if value > best + 1e-4 * excess else idle
            best, excess = value, max(excess, value)
            verifying = seconds_for_machine_trees(relaxation.instance, nodes)
            certificate = partial(machines.certificate, solved, total, shift, prices, row_prices)
            state.offer_bound(LowerBound(relaxation.value(total, shift), "decomposition", certificate, verifying))

        # Early rounds are short, as the prices have far to go; late ones prove as much as they can.
        machines.adapt(solved, span / _ROUNDS * (0.3 + 2 * progress) / max(spent, 1e-6))
        sharpness = 20 * 10**progress * (1 + idle / 4)
        bundle.step([tree.patterns for tree in solved], machines.max_fractional, excess, sharpness, stop)


def _fullness(solved: list[SolvedTree]) -> float:
    """Their size as a share of what a certificate may hold, with a margin for its other fields."""
    lists = sum(len(tree.prices) + 1 for tree in solved)
    values = sum(tree.prices.size + len(tree.nodes) for tree in solved)
    return 1.05 * fullness(lists, values)


class _Subproblems:
    """The subproblems, and how deeply each is searched."""

    def __init__(self, relaxation: Relaxation, move_price: int) -> None:
        self.relaxation, self._move_price, rows = relaxation, move_price, relaxation.rows
        self.size = np.abs(rows.need[:, : len(rows.weight)]) @ rows.weight.astype(float)
        # Where load costs little or nothing, a process is still as large as the room that it takes.
        room_taken = (rows.need / relaxation.unit)[:, len(rows.weight) :].mean(axis=1)
        self.size += relaxation.move_cost * (_MIN_SIZE + room_taken)
        self.subproblems = [Subproblem(relaxation, m, self.size, move_price) for m in range(len(rows.limit))]
        self.cuts = ServiceCuts(relaxation.instance)
        self.max_fractional = np.full(len(rows.limit), self.size.max() / 4)
        self.nodes = float(_MIN_NODES)  # that a tree should have; it is cut off at four times as many

    def solve(
        self, prices: Array, cut_duals: Array, shift: int, cutoffs: Array, slack: float, stop: Stop, m: int
    ) -> SolvedTree:
        max_nodes = 1 if stop() else int(4 * self.nodes)
        net = prices - cut_duals[self.cuts.places[m]].sum(axis=0)
        own_slack = slack / len(cutoffs)
        return self.subproblems[m].solve(net, shift, cutoffs[m], own_slack, self.max_fractional[m], max_nodes)

    def adapt(self, solved: list[SolvedTree], affordable: float) -> None:
        """Ask for more whole processes where a tree was small. `affordable` is the growth that the budget allows."""
        used = np.array([len(tree.nodes) for tree in solved]) / self.nodes
        factors = np.select([used > 1, used > 1 / 2, used > 1 / 4, used > 1 / 16], [1.03, 1, 0.95, 0.85], 0.7)
        self.max_fractional *= np.where([tree.cut_short for tree in solved], 1.3, factors)
        growth = min(affordable, _FULL / _fullness(solved))
        wanted = self.nodes * min(1.1, max(0.9, growth))
        self.nodes = max(_MIN_NODES, min(wanted, 4 * MAX_LISTS / len(solved)))

    def certificate(
        self, solved: list[SolvedTree], total: int, shift: int, prices: Array, row_prices: Array
    ) -> Certificate:
        trees = [sub.tree(one) for sub, one in zip(self.subproblems, solved, strict=True)]
        by_name = dict(zip(list(self.cuts.names), row_prices.tolist(), strict=False))  # later rounds add names
        return self.relaxation.certificate(total, shift, prices, trees, by_name | {BUDGET: self._move_price << shift})
