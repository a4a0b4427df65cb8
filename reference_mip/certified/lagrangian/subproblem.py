"""One machine's subproblem: choose the processes that make its cost, less their prices, least."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import Tree
from reference_mip.certified.lagrangian.machine_tree import (
    FIXING,
    LEAF,
    TALLY,
    IntegerProblem,
    TreeSearch,
    branch_and_bound,
)
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.simplex import new_lp

FREE = -1
_ROUNDING = 1e-3
_DEPTH = 200
_PATTERNS = 8


class Pattern(NamedTuple):
    """A choice of processes for one machine. Small ones may be in it by a fraction."""

    processes: Array
    shares: Array
    cost: float
    fractionality: float  # the largest size times distance from whole


class SolvedTree(NamedTuple):
    scaled_bound: int
    nodes: Array
    prices: Array
    patterns: list[Pattern]
    cut_short: bool


class Subproblem:
    def __init__(self, relaxation: Relaxation, m: int, size: Array, move_price: int, fixed: Array) -> None:
        """`fixed` has each process's machine, or FREE. Only the free processes are left to choose."""
        self.relaxation, rows = relaxation, relaxation.rows
        away = rows.home != m
        need = np.where(away[:, None], rows.need, rows.need * rows.at_home)
        distance = rows.distance[rows.home, m].astype(np.int64)
        cost = np.where(away, rows.leaving_cost + move_price, 0) + rows.distance_weight * distance
        self._held = held = np.flatnonzero(fixed == m)
        self._held_cost = int(cost[held].sum())
        self.cost_rows, self.limit = len(rows.weight), rows.limit[m] - need[held].sum(axis=0)
        has_room = (need[:, self.cost_rows :] <= self.limit[self.cost_rows :]).all(axis=1)
        self.processes = fits = np.flatnonzero(has_room & (fixed == FREE) & ~np.isin(rows.service, rows.service[held]))
        self.need, self.size, self.service, self.cost = need[fits], size[fits], rows.service[fits], cost[fits]
        self.column = self.need / relaxation.unit
        stay = ~away[fits]
        is_overfull = (self.need[stay, self.cost_rows :].sum(axis=0) > self.limit[self.cost_rows :]).any()
        has_conflict = len(np.unique(self.service[stay])) < stay.sum()
        # A choice that is known to be feasible: the original's, or else none.
        self.original = self.pattern(np.zeros(len(stay)) if is_overfull or has_conflict else stay.astype(float))

    def pattern(self, shares: Array) -> Pattern:
        used = np.flatnonzero(shares > 1e-9)
        shares = shares[used]
        over = np.maximum(shares @ self.need[used, : self.cost_rows] - self.limit[: self.cost_rows], 0)
        cost = self._held_cost + shares @ self.cost[used] + over @ self.relaxation.rows.weight
        distance = np.minimum(shares, 1 - shares)
        fractionality = (self.size[used] * distance)[distance > 1e-7].max(initial=0)
        processes, shares = np.append(self.processes[used], self._held), np.append(shares, np.ones(len(self._held)))
        return Pattern(processes, shares, cost, fractionality)

    def adapted(self, known: Pattern) -> Pattern | None:
        """A pattern from before the latest fixings, without what it may no longer have; None if that does not fit."""
        shares = np.zeros(len(self.relaxation.rows.home))
        shares[known.processes] = known.shares
        shares = shares[self.processes]
        fits = (shares @ self.need[:, self.cost_rows :] <= self.limit[self.cost_rows :] + _ROUNDING).all()
        return self.pattern(shares) if fits else None

    def solve(
        self, prices: Array, shift: int, cutoff: float, slack: float, max_fractional: float, max_nodes: int
    ) -> SolvedTree:
        """`prices` are the processes', in multiples of 2^-shift. `cutoff` is the value of a known pattern."""
        unit, (n, rows) = self.relaxation.unit, self.need.shape
        cost = (self.cost << shift) - prices[self.processes]
        max_price = self.relaxation.max_price(shift)
        level, to_integer = -self.limit, 2**shift / unit
        problem = IntegerProblem(self.need, cost, level, max_price, to_integer, self.service, self.cost_rows, shift)
        depth, length = min(n, _DEPTH), max_nodes + 8
        lp = new_lp(self.column, cost / 2**shift, self.limit / unit, max_price / 2**shift * unit, depth)
        search = TreeSearch(
            self.size, max_fractional, max_nodes, np.zeros(depth + 1, np.int64), np.zeros((depth, 3), np.int64),
            np.empty(length, np.int64), np.empty((length, rows + 1), np.int64), np.empty((_PATTERNS, n)),
            np.zeros(1, np.dtype(TALLY, align=True))[0],
        )  # fmt: skip
        of_held = (self._held_cost << shift) - sum(prices[self._held].tolist())
        branch_and_bound(lp, problem, search, cutoff - of_held / 2**shift, slack)
        nodes, priced, found, whole, part, cut_short = search.tally.tolist()
        patterns = [self.pattern(shares) for shares in search.patterns[:found]]
        scaled_bound = (whole << shift) + part + of_held
        tree = search.nodes[:nodes].copy(), search.prices[:priced].copy()
        return SolvedTree(scaled_bound, *tree, patterns, bool(cut_short))

    def tree(self, solved: SolvedTree) -> Tree:
        prices, processes = iter(solved.prices.tolist()), self.processes.tolist()
        tree: Tree = []
        for node in solved.nodes.tolist():
            if node in (LEAF, FIXING):
                tree.append(next(prices)[:-1] if node == LEAF else next(prices))  # a leaf has no margin
            else:
                tree.append(processes[node])
        return tree
