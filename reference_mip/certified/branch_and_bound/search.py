"""The tree of branch and bound: depth-first searches from the open node of least bound, on several threads."""

import heapq
import itertools
import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from checker.instance import Array
from checker.proof.certificate import EVALUATE, FIXING, LEAF, Certificate
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_bound.branching import new_pseudocosts
from reference_mip.certified.branch_and_bound.depth_first import (
    BRANCH,
    POSTPONED,
    RECORDS,
    STUCK,
    Workspace,
    new_workspace,
    search_depth_first,
)
from reference_mip.certified.branch_and_bound.rows import build_rows, require_small
from reference_mip.certified.engines import BRANCH_AND_BOUND
from reference_mip.certified.proof_size import fullness, seconds_for_assignment_leaf
from reference_mip.search_state import LowerBound, SearchState

_NODES_AT_ONCE = 300
_FULL = 0.7  # the share of a certificate's limits at which the search ends


@dataclass(eq=False)
class _OpenSubtree:
    """A subtree that is still to be searched. Until it is, `leaf` stands for it and proves `bound`."""

    allowed: Array  # [pair]
    bound: int
    leaf: list[int]
    is_stuck: bool = False  # whether another search would get no further
    nodes: list[Any] | None = None  # the subtree, once it is searched; with more open nodes in it


class BranchAndBound:
    def __init__(self, state: SearchState, threads: int) -> None:
        require_small(state.instance)
        self.state, self.evaluator, self._threads = state, state.evaluator, threads
        self.rows, self._names = build_rows(self.evaluator, state.max_moves)
        self.lists = self.values = 0  # in the proof so far
        self._verifying = 0.0  # seconds
        self._max_level = float(max(self.rows.max_level.max(initial=1), self.rows.move_cost.max()))
        self._pseudocosts = new_pseudocosts(self.rows)
        self._queue: list[tuple[int, int, _OpenSubtree]] = []
        self._order = itertools.count(0, -1)  # of equal bounds, the newest first
        self._busy: set[_OpenSubtree] = set()
        self._changed = threading.Condition()
        self._has_failed = False
        self._root = _OpenSubtree(np.ones(len(self.rows.move_cost), bool), 0, [LEAF, 1])
        self._push(self._root)

    @property
    def is_full(self) -> bool:
        return fullness(self.lists, self.values) > _FULL

    def search(self, stop: Stop) -> None:
        """Until the tree is complete, or as large as a certificate may be, or `stop`. It may be called again."""
        stop = stop.leaving_time_to_verify(lambda: self._verifying)
        with ThreadPoolExecutor(self._threads) as pool:
            list(pool.map(self._work, [stop] * self._threads))

    def _bound(self) -> LowerBound:
        """The tree only ever grows stronger, so it proves this whenever it is written out."""
        bounds = [node.bound for node in self._busy] + [entry[0] for entry in self._queue[:1]]
        value = min([self.state.upper_bound, *bounds])
        certificate = partial(self._certificate, None if value == math.inf else int(value))
        return LowerBound(value, BRANCH_AND_BOUND, certificate, self._verifying)

    def _certificate(self, bound: int | None) -> Certificate:
        without_proof = Certificate(self.evaluator.instance.digest, bound, 1, [], [], max_moves=self.state.max_moves)
        return without_proof._replace(rows=self._names, assignment_tree=list(self._flattened()))

    def _flattened(self) -> Iterator[Any]:
        path = [iter([self._root])]
        while path:
            node = next(path[-1], None)
            if node is None:
                path.pop()
            elif not isinstance(node, _OpenSubtree):
                yield node
            else:
                path.append(iter(node.nodes or [node.leaf]))

    def _push(self, node: _OpenSubtree) -> None:
        heapq.heappush(self._queue, (node.bound, next(self._order), node))

    def _work(self, stop: Stop) -> None:
        work = new_workspace(self.rows)
        while node := self._take(stop):
            try:
                self._finish(node, self._expand(node, work), stop)
            except Exception:
                with self._changed:  # the node stays open, and the other threads must not wait for it
                    self._has_failed = True
                    self._changed.notify_all()
                raise

    def _take(self, stop: Stop) -> _OpenSubtree | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or not self._busy or self._has_failed)
            self.state.offer_bound(self._bound())
            if not self._queue or self.is_full or self._has_failed or stop():
                return None
            node = heapq.heappop(self._queue)[2]
            self._busy.add(node)
            return node

    def _finish(self, node: _OpenSubtree, nodes: list[Any], stop: Stop) -> None:
        lists = [len(one) for one in nodes if type(one) is list]
        verifying = sum(self._seconds_for(one) for one in nodes if type(one) is list)
        with self._changed:
            node.nodes = nodes
            stop.count(len(nodes))
            self._verifying += verifying
            self.lists += len(lists)
            self.values += sum(lists) + len(nodes) - len(lists)
            for one in nodes:
                if isinstance(one, _OpenSubtree):
                    self._push(one)
            self._busy.remove(node)
            self._changed.notify_all()

    def _seconds_for(self, leaf: list[int]) -> float:
        products = len(self.rows.move_cost) * (len(leaf) // 2 + 4)
        return seconds_for_assignment_leaf(products, is_past_64_bits=max(leaf) * self._max_level >= 2**62)

    def _expand(self, node: _OpenSubtree, work: Workspace) -> list[Any]:
        if node.bound >= self.state.upper_bound:
            return [node.leaf]
        if node.is_stuck:
            return self._split(node)
        work.stack.allowed[0, : len(node.allowed)] = node.allowed
        search_depth_first(self.rows, work, self._pseudocosts, float(self.state.upper_bound), _NODES_AT_ONCE)
        return list(self._read(work, node))

    def _split(self, node: _OpenSubtree) -> list[Any]:
        """Branch without the LP's help. Where one assignment is left, the checker will judge it."""
        allowed = node.allowed.reshape(-1, self.rows.machines)
        undecided = allowed.sum(axis=1) > 1
        if not undecided.any():
            self.state.offer(allowed.argmax(axis=1))
            return [[EVALUATE]]
        p = max(np.flatnonzero(undecided).tolist(), key=lambda p: sum(self.evaluator.need[p]))
        m = int(allowed[p].argmax())
        with_it, without = allowed.copy(), allowed.copy()
        with_it[p] = np.arange(self.rows.machines) == m
        without[p, m] = False
        subtrees = [_OpenSubtree(one.ravel(), node.bound, node.leaf) for one in (with_it, without)]
        return [p * self.rows.machines + m, *subtrees]

    def _read(self, work: Workspace, parent: _OpenSubtree) -> Iterator[Any]:
        ends = work.ends[: work.counts[RECORDS]].tolist()
        floats = work.numbers[: ends[-1]]
        numbers = floats.astype(np.int64).tolist() if floats.max() < 2**63 else [int(one) for one in floats.tolist()]
        slots = itertools.count()
        for begin, end in itertools.pairwise([0, *ends]):
            if numbers[begin] in (LEAF, FIXING):
                yield numbers[begin:end]
            elif numbers[begin] == BRANCH:
                yield numbers[begin + 1]
            else:
                assert numbers[begin] in (POSTPONED, STUCK)
                yield self._opened(work, next(slots), numbers[begin:end], parent)

    def _opened(self, work: Workspace, slot: int, record: list[int], parent: _OpenSubtree) -> _OpenSubtree:
        node = _OpenSubtree(work.open_allowed[slot].copy(), parent.bound, parent.leaf)
        if work.open_bound[slot] > parent.bound:
            node.bound, node.leaf = math.ceil(work.open_bound[slot]), [LEAF, *record[1:]]
        if record[0] == STUCK:
            shares = np.where(node.allowed, work.open_x[slot], -np.inf).reshape(-1, self.rows.machines)
            before = self.state.upper_bound
            self.state.offer(shares.argmax(axis=1))
            node.is_stuck = self.state.upper_bound == before
        return node
