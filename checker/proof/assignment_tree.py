"""The proof that branches on where each process goes, and shows in every leaf that nothing there beats the claim."""

from collections.abc import Sequence
from operator import mul
from typing import Any

import numpy as np

from checker.clusters.checking import check
from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.proof.certificate import (
    EVALUATE,
    FIXING,
    LEAF,
    MAX_LISTS,
    MAX_TABLE_ENTRIES,
    Certificate,
    keeps_to,
    require_integers,
)
from checker.proof.rows import Row, require_affordable
from checker.proof.work import LONG, NODE, Meter

_SAFE = 2**62  # sums below this are taken in int64, others in Python's integers
_PASSES = 8  # over all pairs, that a leaf takes beside those for its rows
_CHECKING = 16  # nodes' worth of work, for one call of the checker


def require_proof(instance: Instance, rows: list[Row], certificate: Certificate, meter: Meter) -> None:
    """Raise CertificateError unless no feasible assignment costs less than the claim, or for None exists at all."""
    machines, claim = instance.num_machines, certificate.lower_bound
    tree: Sequence[Any] = certificate.assignment_tree
    if (len(rows) + 1) * instance.num_processes * machines > MAX_TABLE_ENTRIES:
        raise CertificateError(f"rows x processes x machines is above the limit of {MAX_TABLE_ENTRIES:,}")
    if len(tree) > 2 * MAX_LISTS:
        raise CertificateError(f"assignment_tree: more than {2 * MAX_LISTS:,} nodes, which is the limit")
    meter.spend(sum(NODE + machines for row in rows for _ in row.terms))
    table = _PriceTable(instance, rows)
    domains = _AllowedPairs(instance.num_processes, machines)
    meter.spend(sum(_work(instance, table, node, index) for index, node in enumerate(tree)))
    pending: list[tuple[int, int]] = []  # second subtrees: (how many pairs were ruled out before, the branch's pair)
    is_complete = False
    for index, node in enumerate(tree):
        where = f"assignment_tree, node {index}"
        if is_complete:
            raise CertificateError(f"{where}: the tree is already complete")
        if type(node) is int:
            if not 0 <= node < domains.allowed.size:
                raise CertificateError(f"{where}: it branches on no pair of a process and a machine")
            pending.append((domains.count, node))
            first = node - node % machines
            domains.rule_out(np.array([pair for pair in range(first, first + machines) if pair != node], np.int64))
            continue
        if node == [EVALUATE]:
            _evaluate(instance, domains.allowed, certificate, where)
        else:
            room, surcharge = table.price(node, domains.allowed, claim, where)
            if node[0] == FIXING:
                domains.rule_out(np.flatnonzero(surcharge > room))
                continue
            if room >= 0 and domains.allowed.any(axis=1).all():
                raise CertificateError(f"{where}: its prices do not prove the claim")
        is_complete = not pending
        if pending:
            count, pair = pending.pop()
            domains.go_back(count)
            domains.rule_out(np.array([pair]))
    if not is_complete:
        raise CertificateError("assignment_tree: it ends before every branch has a leaf")


def _work(instance: Instance, table: "_PriceTable", node: Any, index: int) -> int:
    """The steps that a node will take, once it is clear that it is one."""
    pairs = instance.num_processes * instance.num_machines
    where = f"assignment_tree, node {index}"
    if type(node) is int:
        return NODE + LONG * instance.num_machines
    if node == [EVALUATE]:
        checked = (instance.num_processes + instance.num_machines) * (instance.num_resources + len(instance.balance))
        return _CHECKING * NODE + pairs + LONG * (checked + instance.num_services + len(instance.dependencies))
    if type(node) is not list or len(node) < 2 or node[0] not in (LEAF, FIXING):
        raise CertificateError(f"{where}: expected a branch, a leaf, a fixing or an evaluation")
    require_integers(node, len(node) // 2 * 2, 0, where)
    if max(node[2::2], default=-1) >= len(table.rows):
        raise CertificateError(f"{where}: it prices a row that is not listed")
    is_long = table.entries.dtype == object or table.reach_of(node) >= _SAFE
    return 2 * NODE + (len(node) + _PASSES) * pairs * (LONG if is_long else 1)


def _evaluate(instance: Instance, allowed: Array, certificate: Certificate, where: str) -> None:
    """Where one assignment is left, the checker judges it."""
    choices = allowed.sum(axis=1)
    if choices.min() == 0:
        return
    if choices.max() > 1:
        raise CertificateError(f"{where}: more than one assignment is left there")
    assignment, claim = allowed.argmax(axis=1), certificate.lower_bound
    report = check(instance, assignment)
    is_cheaper = claim is None or report.cost.total < claim
    if report.feasible and is_cheaper and keeps_to(certificate.max_moves, instance, assignment):
        raise CertificateError(f"{where}: the assignment there is feasible, and costs {report.cost.total:,}")


class _AllowedPairs:
    """The machines that each process may still go to. A pair is numbered process * machines + machine."""

    def __init__(self, processes: int, machines: int) -> None:
        self.allowed = np.ones((processes, machines), bool)
        self._flat = self.allowed.reshape(-1)
        self._trail = np.zeros(processes * machines, np.int64)  # the pairs that are ruled out, in order
        self.count = 0

    def rule_out(self, pairs: Array) -> None:
        pairs = pairs[self._flat[pairs]]
        self._flat[pairs] = False
        self._trail[self.count : self.count + len(pairs)] = pairs
        self.count += len(pairs)

    def go_back(self, count: int) -> None:
        self._flat[self._trail[count : self.count]] = True
        self.count = count


class _PriceTable:
    """Each row's coefficient on each pair; and, as a last row, each pair's process and machine move cost."""

    def __init__(self, instance: Instance, rows: list[Row]) -> None:
        self.rows, self.shape = rows, (instance.num_processes, instance.num_machines)
        machines = np.arange(instance.num_machines)
        place_of = {"machine": machines, "location": instance.location, "neighbourhood": instance.neighbourhood}
        exact = np.zeros((len(rows) + 1, *self.shape), object)
        is_away = instance.original[:, None] != machines
        for k, row in enumerate(rows):
            if row.kind == "budget":
                exact[k][is_away] = 1
            for (kind, number), processes, coefficients in row.terms:
                inside = np.flatnonzero(place_of[kind] == number)
                exact[k][np.ix_(processes, inside)] += np.array(coefficients, object).reshape(-1, 1)
        leaving = is_away * instance.process_move_cost[:, None]
        distance = instance.compact_move_cost[instance.original]
        exact[-1] = instance.process_move_weight * leaving.astype(object)
        exact[-1] += instance.machine_move_weight * distance.astype(object)
        self.limits = [row.limit for row in rows] + [0]
        # No sum over the processes of a row's coefficients is further from 0 than its reach.
        self.reach = [1 + sum(np.abs(block).max(axis=1).tolist()) for block in exact]
        self.entries = exact.reshape(len(exact), -1).astype(np.int64 if max(self.reach) < _SAFE else object)

    def reach_of(self, node: list[int]) -> int:
        """No sum of priced entries is further from 0."""
        return node[1] * self.reach[-1] + sum(map(mul, node[3::2], map(self.reach.__getitem__, node[2::2])))

    def price(self, node: Any, allowed: Array, claim: int | None, where: str) -> tuple[int, Array]:
        """How far the cheapest choice at the node's prices is from beating the claim, and what each pair adds to it."""
        scale, indices, prices = node[1], node[2::2], node[3::2]
        if len(set(indices)) < len(indices):
            raise CertificateError(f"{where}: it prices a row twice")
        if claim is None and scale:
            raise CertificateError(f"{where}: costs cannot show that nothing is feasible, so its scale must be 0")
        require_affordable(zip(map(self.rows.__getitem__, indices), prices, strict=True), scale, where)

        indices, prices = [*indices, len(self.rows)], [*prices, scale]
        reach = self.reach_of(node)
        entries = self.entries.take(indices, axis=0)
        priced = (np.array(prices, np.int64 if reach < _SAFE else object) @ entries).reshape(self.shape)
        least = priced.min(axis=1, where=allowed, initial=reach, keepdims=True)
        value = sum(least.ravel().tolist()) - sum(map(mul, prices, map(self.limits.__getitem__, indices)))
        # Costs are whole, so an assignment that beats the claim costs claim - 1 at most.
        return scale * ((claim or 0) - 1) - value, priced - least
