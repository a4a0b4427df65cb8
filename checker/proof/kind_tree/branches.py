"""The proof by counts. It branches on how many items some machines take; in each leaf every kind has a price."""

import math
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.proof.certificate import LARGEST_PRICE, Certificate, require_integers
from checker.proof.kind_tree.count_trees import Machine
from checker.proof.kind_tree.kinds import Kinds
from checker.proof.rows import Row, require_affordable, require_of_services
from checker.proof.work import LONG, NODE, Meter

_BRANCH = {"items", "machines", "count"}
_LEAF = {"scale", "kind_prices", "row_prices", "branch_prices", "trees", "tree_of"}
_SAFE = 2**62  # costs below this are held in int64, others in Python's integers
_PASSES = 8  # over the table of items and machines, in each leaf


class _Side(NamedTuple):
    """Of a branch: `sign * (the count of these items on these machines) - limit` is at most 0."""

    items: Array
    machines: Array
    sign: int
    limit: int


def bound_by_counts(instance: Instance, certificate: Certificate, rows: list[Row], meter: Meter) -> float:
    """A whole number that no feasible assignment but the original costs less than; or infinity, if none exists."""
    require_of_services(rows)
    leaves = _Leaves(Kinds(instance, certificate, meter), rows, meter)
    bound = math.inf
    path: list[_Side] = []
    pending: list[tuple[int, _Side]] = []  # second subtrees, each with the length of the path above it
    is_complete = False
    for index, node in enumerate(certificate.kind_tree):
        where = f"kind_tree, node {index}"
        if is_complete or type(node) is not dict or set(node) not in (_BRANCH, _LEAF):
            raise CertificateError(f"{where}: expected {'nothing more' if is_complete else 'a branch or a leaf'}")
        if set(node) == _BRANCH:
            items = _distinct(node["items"], len(leaves.kinds.size_of_item), f"{where}, items")
            machines = _distinct(node["machines"], instance.num_machines, f"{where}, machines")
            require_integers([node["count"]], 1, 0, f"{where}, count")
            pending.append((len(path), _Side(items, machines, -1, -node["count"] - 1)))
            path.append(_Side(items, machines, 1, node["count"]))
            continue
        bound = min(bound, leaves.bound(node, path, where))
        is_complete = not pending
        if pending:
            depth, side = pending.pop()
            path[depth:] = [side]
    if not is_complete:
        raise CertificateError("kind_tree: it ends before every branch has a leaf")
    return bound


def _distinct(numbers: Any, below: int, where: str) -> Array:
    if type(numbers) is not list or any(type(number) is not int or not 0 <= number < below for number in numbers):
        raise CertificateError(f"{where}: expected a list of indices below {below}")
    return np.unique(np.array(numbers, np.int64))


def cost_step(instance: Instance) -> int:
    """Every feasible assignment's cost is a multiple of this."""

    def divisor(*amounts: Array) -> int:
        return math.gcd(*(int(np.gcd.reduce(some, axis=None)) for some in amounts))

    need = instance.requirement.T
    capacity = instance.capacity.T
    safety = instance.safety_capacity.T
    steps = [instance.service_move_weight, instance.process_move_weight * divisor(instance.process_move_cost)]
    steps.append(instance.machine_move_weight and instance.machine_move_weight * divisor(instance.compact_move_cost))
    for r, weight in enumerate(instance.load_weight.tolist()):
        steps.append(weight * divisor(need[r], safety[r]) * bool((safety[r] < capacity[r]).any()))
    for r1, r2, _, weight in instance.balance.tolist():
        steps.append(weight * divisor(need[r1], need[r2], capacity[r1], capacity[r2]))
    return math.gcd(*steps) or 1


class _Leaves:
    def __init__(self, kinds: Kinds, rows: list[Row], meter: Meter) -> None:
        self.kinds, self._rows, self._meter = kinds, rows, meter
        self._instance = instance = kinds.instance
        self._grain = cost_step(instance)
        self._machines = [Machine(kinds, m) for m in range(instance.num_machines)]
        self._terms = [self._terms_of(row) for row in rows]
        self._dearest_move = instance.process_move_weight * int(kinds.move_cost.max())
        self._dearest_move += instance.machine_move_weight * max(1, int(instance.compact_move_cost.max()))

    def _terms_of(self, row: Row) -> list[tuple[Array, Array, int]]:
        """The items that the row counts, on which machines, and with what factor."""
        instance, kinds = self._instance, self.kinds
        machines = np.arange(instance.num_machines)
        self._meter.spend(len(row.terms) * (NODE + _PASSES * (len(machines) + len(kinds.size_of_item))))
        if row.kind == "budget":  # every arrival is a move
            return [(np.arange(kinds.sizes), machines, 1)]
        if row.kind == "moves":  # each of its processes counts at home
            items = kinds.items_of(np.array([some[0] for _, some, _ in row.terms], np.int64))
            return [(items[items >= kinds.sizes], machines, -1)]
        place_of = {"machine": machines, "location": instance.location, "neighbourhood": instance.neighbourhood}
        return [
            (kinds.items_of(some), np.flatnonzero(place_of[level] == number), factor)
            for (level, number), some, factor in row.terms
        ]

    def bound(self, leaf: dict[str, Any], path: list[_Side], where: str) -> float:
        scale, prices, of_rows, of_path = (leaf[key] for key in ("scale", "kind_prices", "row_prices", "branch_prices"))
        require_integers([scale], 1, 0, f"{where}, scale")
        require_integers(prices, len(self.kinds.per_kind), -LARGEST_PRICE, f"{where}, kind_prices")
        require_integers(of_rows, len(self._rows), 0, f"{where}, row_prices")
        require_integers(of_path, len(path), 0, f"{where}, branch_prices")
        require_affordable(zip(self._rows, of_rows, strict=True), scale, where)

        total = sum(map(mul, prices, self.kinds.per_kind.tolist()))
        total -= sum(price * one.limit for price, one in zip(of_rows + of_path, self._rows + path, strict=True))
        # Some process moves, so the part of the service move weight that no row has spent is paid at least once.
        total += scale * self._instance.service_move_weight
        total -= sum(price for row, price in zip(self._rows, of_rows, strict=True) if row.kind == "moves")
        total += self._machines_total(leaf, self._costs(leaf, path), where)
        if not scale:  # no cost counts, so a positive total is a contradiction
            return math.inf if total > 0 else 0
        return -(-total // (scale * self._grain)) * self._grain

    def _costs(self, leaf: dict[str, Any], path: list[_Side]) -> Array:
        """[item, machine]: at most the move costs and the tolls of one such process there, less its kind's price."""
        instance, kinds, scale = self._instance, self.kinds, leaf["scale"]
        reach = scale * max(1, self._dearest_move) + max(map(abs, leaf["kind_prices"]))
        reach += 2 * sum(leaf["row_prices"]) + sum(leaf["branch_prices"])  # a row counts a process at most twice
        dtype = np.int64 if max(reach, scale * instance.process_move_weight) < _SAFE else object
        one_pass = NODE + len(kinds.size_of_item) * instance.num_machines * (LONG if dtype is object else 1)
        self._meter.spend(one_pass * (_PASSES + len(path)) + NODE * len(self._rows))

        prices = np.array(leaf["kind_prices"], dtype)[:, None]
        step = scale * instance.machine_move_weight
        leaving = kinds.move_cost.astype(dtype)[:, None] * (scale * instance.process_move_weight)
        by_kind = leaving + kinds.nearest.astype(dtype) * step - prices
        order = np.argsort(kinds.size_of_kind)
        arriving = np.minimum.reduceat(by_kind[order], kinds.size_of_kind[order].searchsorted(np.arange(kinds.sizes)))
        costs = np.vstack([arriving, instance.compact_move_cost.diagonal().astype(dtype) * step - prices])

        for terms, price in zip(self._terms, leaf["row_prices"], strict=True):
            for items, machines, factor in terms if price else ():
                self._meter.spend(NODE + LONG * len(items) * len(machines))
                costs[np.ix_(items, machines)] += price * factor
        for side, price in zip(path, leaf["branch_prices"], strict=True):
            costs[np.ix_(side.items, side.machines)] += price * side.sign
        return costs

    def _machines_total(self, leaf: dict[str, Any], costs: Array, where: str) -> int:
        """Machines that have the same choice at the same costs are a class, for which a tree is evaluated once."""
        trees, tree_of = leaf["trees"], leaf["tree_of"]
        require_integers(tree_of, len(self._machines), 0, f"{where}, tree_of")
        if type(trees) is not list or max(tree_of) >= len(trees):
            raise CertificateError(f"{where}, tree_of: it names a tree that is not listed")
        self._meter.spend(len(self._machines) * (NODE + LONG * self.kinds.sizes))
        total = 0
        known: dict[tuple[Any, ...], int] = {}
        for m, (machine, tree) in enumerate(zip(self._machines, tree_of, strict=True)):
            cost = costs[machine.items, m].tolist()
            if (key := (tree, machine.identity, *cost)) not in known:
                known[key] = machine.bound(trees[tree], cost, leaf["scale"], f"{where}, tree {tree}", self._meter)
            total += known[key]
        return total
