"""One machine's subproblem: choose the processes that make its cost, less their prices, least."""

import threading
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

_DEPTH = 200
_PATTERNS = 8
_USED = 1e-9  # the least share of a process in a pattern


class Subproblem(NamedTuple):
    """Its costs are multiples of 2^-shift, and leave out the processes that are fixed."""

    machine: int
    processes: Array  # that it may choose: its *items*
    cost: Array  # [item]: of its move, less its price
    limit: Array  # [row]
    cutoff: float  # the value of a known pattern
    max_fractional: float
    max_nodes: int


class SolvedTree(NamedTuple):
    processes: Array  # of its items
    scaled_bound: int  # without a proof, the value of the best pattern
    nodes: Array  # these two are then empty
    prices: Array
    num_nodes: int
    cut_short: bool
    # The latest patterns that beat the cutoff, entry by entry:
    lengths: Array
    members: Array
    shares: Array

    def tree(self) -> Tree:
        prices = iter(self.prices.tolist())
        processes = self.processes.tolist()
        tree: Tree = []
        for node in self.nodes.tolist():
            if node in (LEAF, FIXING):
                tree.append(next(prices)[:-1] if node == LEAF else next(prices))  # a leaf has no margin
            else:
                tree.append(processes[node])
        return tree


class TreeSolver(threading.local):
    """Each thread that uses it gets arrays of its own, which serve every machine."""

    def __init__(self, relaxation: Relaxation, size: Array) -> None:
        self._relaxation = relaxation
        items, rows = relaxation.rows.need.shape
        depth = min(items, _DEPTH)
        self._lp = new_lp(np.empty((items, rows)), np.empty(items), np.empty(rows), np.empty(rows), depth)
        self._need = np.empty((items, rows), np.int64)
        self._search = TreeSearch(
            size=size,
            max_fractional=0.0,
            max_nodes=0,
            proves=True,
            chosen=np.zeros(depth + 1, np.int64),
            path=np.zeros((depth, 3), np.int64),
            nodes=np.empty(0, np.int64),
            prices=np.empty((0, rows + 1), np.int64),
            patterns=np.empty((_PATTERNS, items)),
            tally=np.zeros(1, np.dtype(TALLY, align=True))[0],
        )

    def solve(self, subproblem: Subproblem, shift: int, max_price: Array, slack: float, proves: bool) -> SolvedTree:
        relaxation = self._relaxation
        processes = subproblem.processes
        if len(self._search.nodes) < (length := subproblem.max_nodes + 8):
            prices = np.empty((2 * length, self._search.prices.shape[1]), np.int64)
            self._search = self._search._replace(nodes=np.empty(2 * length, np.int64), prices=prices)
        search = self._search._replace(
            size=self._search.size[processes],
            max_fractional=subproblem.max_fractional,
            max_nodes=subproblem.max_nodes,
            proves=proves,
        )
        problem = IntegerProblem(
            need=self._need,
            cost=subproblem.cost,
            level=-subproblem.limit,
            max_price=max_price,
            to_integer=2**shift / relaxation.unit,
            service=relaxation.rows.service[processes],
            cost_rows=len(relaxation.rows.weight),
            shift=shift,
        )
        rows = relaxation.rows
        best = branch_and_bound(
            rows, subproblem.machine, processes, self._lp, problem, search, subproblem.cutoff, slack
        )
        nodes, priced, found, whole, part, cut_short = search.tally.tolist()
        patterns = search.patterns[:found, : len(processes)]
        is_used = patterns > _USED
        return SolvedTree(
            processes=processes,
            scaled_bound=(whole << shift) + part if proves else int(best * 2**shift),
            nodes=search.nodes[: nodes * proves].copy(),
            prices=search.prices[: priced * proves].copy(),
            num_nodes=nodes,
            cut_short=bool(cut_short),
            lengths=is_used.sum(axis=1),
            members=processes[is_used.nonzero()[1]],
            shares=patterns[is_used],
        )
