"""One machine's subproblem: choose the processes that make its cost, less their prices, least."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import Tree
from reference_mip.certified.lagrangian.machine_tree import FILTER, LEAF, TALLY, Exact, Search, branch_and_bound
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.simplex import new_lp

_DEPTH = 200
_PATTERNS = 8


class Pattern(NamedTuple):
    """A choice of processes for one machine. Small ones may be in it by a fraction."""

    processes: Array
    shares: Array
    cost: float
    roughness: float  # the largest size times distance from whole


class Proof(NamedTuple):
    scaled_bound: int
    nodes: Array
    prices: Array
    patterns: list[Pattern]
    cut_short: bool


class Subproblem:
    def __init__(self, relaxation: Relaxation, m: int, size: Array) -> None:
        self.relaxation, rows = relaxation, relaxation.rows
        self.soft, self.limit = len(rows.weight), rows.limit[m]
        away = rows.home != m
        need = np.where(away[:, None], rows.need, rows.need * rows.at_home)
        self.processes = fits = np.flatnonzero((need[:, self.soft :] <= self.limit[self.soft :]).all(axis=1))
        self.need, self.size, self.service = need[fits], size[fits], rows.service[fits]
        self.column = self.need / relaxation.unit
        self.cost = (rows.leaving_cost * away + rows.distance_weight * rows.distance[rows.home, m].astype(np.int64))[
            fits
        ]
        stay = ~away[fits]
        is_overfull = (self.need[stay, self.soft :].sum(axis=0) > self.limit[self.soft :]).any()
        has_conflict = len(np.unique(self.service[stay])) < stay.sum()
        # A choice that is known to be feasible: the original's, or else none.
        self.original = self.pattern(stay * float(not (is_overfull or has_conflict)))

    def pattern(self, shares: Array) -> Pattern:
        used = np.flatnonzero(shares > 1e-9)
        shares = shares[used]
        over = np.maximum(shares @ self.need[used, : self.soft] - self.limit[: self.soft], 0)
        cost = shares @ self.cost[used] + over @ self.relaxation.rows.weight
        distance = np.minimum(shares, 1 - shares)
        return Pattern(
            self.processes[used], shares, cost, (self.size[used] * distance * (distance > 1e-7)).max(initial=0)
        )

    def solve(self, prices: Array, shift: int, cutoff: float, slack: float, grain: float, most_nodes: int) -> Proof:
        """`prices` are the processes', in multiples of 2^-shift. `cutoff` is the value of a known pattern."""
        unit, (n, rows) = self.relaxation.unit, self.need.shape
        cost = (self.cost << shift) - prices[self.processes]
        ceiling = self.relaxation.ceiling(shift)
        exact = Exact(self.need, cost, -self.limit, ceiling, 2**shift / unit, self.service, self.soft, shift)
        depth, room = min(n, _DEPTH), most_nodes + 8
        lp = new_lp(self.column, cost / 2**shift, self.limit / unit, ceiling / 2**shift * unit, depth)
        search = Search(
            self.size, grain, most_nodes, np.zeros(depth + 1, np.int64), np.zeros((depth, 3), np.int64),
            np.empty(room, np.int64), np.empty((room, rows + 1), np.int64), np.empty((_PATTERNS, n)),
            np.zeros(1, np.dtype(TALLY, align=True))[0],
        )  # fmt: skip
        branch_and_bound(lp, exact, search, cutoff, slack)
        nodes, priced, found, whole, part, cut_short = search.tally.tolist()
        patterns = [self.pattern(shares) for shares in search.patterns[:found]]
        return Proof(
            (whole << shift) + part,
            search.nodes[:nodes].copy(),
            search.prices[:priced].copy(),
            patterns,
            bool(cut_short),
        )

    def tree(self, proof: Proof) -> Tree:
        prices, processes = iter(proof.prices.tolist()), self.processes.tolist()
        return [
            next(prices)[:-1] if node == LEAF else next(prices) if node == FILTER else processes[node]
            for node in proof.nodes.tolist()
        ]
