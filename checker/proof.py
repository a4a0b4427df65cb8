"""Checking a certificate, in integers alone. docs/bounds.md derives the rule that this follows."""

from operator import mul
from typing import Any

import numpy as np

from checker.certificate import Certificate, Tree
from checker.errors import CertificateError
from checker.instance import Instance
from checker.integers import Array
from checker.report import check

_LARGEST_PRICE = 2**256


def verify(instance: Instance, certificate: Certificate) -> int:
    """The lower bound that the certificate claims, once it is proven. Raises CertificateError otherwise."""
    if certificate.instance != instance.digest:
        raise CertificateError("it was made for another instance, or for another original assignment")
    _integers([certificate.lower_bound], 1, 0, "lower_bound")
    proven = proven_bound(instance, certificate)
    if certificate.lower_bound > proven:
        raise CertificateError(f"it claims {certificate.lower_bound:,}, but proves only {proven:,}")
    return certificate.lower_bound


def proven_bound(instance: Instance, certificate: Certificate) -> int:
    _, _, scale, prices, trees = certificate
    original = check(instance, instance.original)
    _integers([scale], 1, 1, "scale")
    bound = original.lower_bound
    if trees != []:
        _integers(prices, instance.num_processes, -_LARGEST_PRICE, "process_prices")
        if not isinstance(trees, list) or len(trees) != instance.num_machines:
            raise CertificateError(f"trees: expected one for each of the {instance.num_machines} machines")
        relaxation = _Relaxation(instance, scale, prices)
        total = sum(prices) + sum(relaxation.machine_bound(m, tree) for m, tree in enumerate(trees))
        bound = max(bound, -(-total // scale))
    # Neither bound counts the service move cost, which is at least wS for every assignment but the original.
    return min(original.cost.total, bound + instance.service_move_weight)


def _integers(values: Any, count: int, least: int, what: str) -> None:
    if type(values) is not list or len(values) != count or set(map(type, values)) != {int}:
        raise CertificateError(f"{what}: expected {count} whole number{'s' * (count > 1)}")
    if min(values) < least or max(values) > _LARGEST_PRICE:
        raise CertificateError(f"{what}: a number is out of range")


class _Relaxation:
    """One machine's choice of processes, paid at the certificate's prices.

    Each row says `sum of need[p] over the chosen - limit`. The R load rows and B balance rows cost their weight for
    each unit above 0. The R capacity rows may not be above 0.
    """

    def __init__(self, instance: Instance, scale: int, prices: list[int]) -> None:
        self.instance = instance
        self.triples = instance.balance.tolist()
        self.ceilings = [scale * w for w in instance.load_weight.tolist() + instance.balance[:, 3].tolist()]
        self.largest_need = instance.requirement.max(axis=0).tolist()
        self.step = scale * instance.machine_move_weight
        leaving = [scale * instance.process_move_weight * c for c in instance.process_move_cost.tolist()]
        distance = max(1, int(instance.machine_move_cost.max()))
        self.largest_base = max(leaving) + self.step * distance + max(map(abs, prices))
        self.dtype = np.int64 if self.largest_base < 2**62 else object
        self.leaving, self.prices = np.array(leaving, self.dtype), np.array(prices, self.dtype)
        self.columns = np.ascontiguousarray(instance.requirement.T)

    def machine_bound(self, m: int, tree: Tree) -> int:
        """The least of the leaves' bounds, once it is shown that the leaves cover every feasible choice."""
        if not isinstance(tree, list):
            raise CertificateError(f"tree of machine {m}: expected a list")
        instance = self.instance
        away = instance.original != m
        base = instance.machine_move_cost[:, m].astype(self.dtype)[instance.original] * self.step
        base += self.leaving * away - self.prices
        # What started here holds its transient resources whatever is chosen.
        held = self.columns[:, ~away].sum(axis=1) * instance.transient
        taking = self.columns * (away | ~instance.transient[:, None])
        room = instance.capacity[m] - held
        free = np.flatnonzero((taking <= room[:, None]).all(axis=0))

        least: int | None = None
        pending = [(free, room, np.zeros_like(room), 0)]  # undecided processes, room left, usage, base of the chosen
        for index, node in enumerate(tree):
            place = f"tree of machine {m}, node {index}"
            if not pending:
                raise CertificateError(f"{place}: the tree is already complete")
            free, room, usage, paid = pending.pop()
            if type(node) is int:
                rest = free[free != node] if 0 <= node < instance.num_processes else free
                if len(rest) == len(free):
                    raise CertificateError(f"{place}: it branches on a process that is not undecided there")
                left = room - taking[:, node]
                fits = (taking.take(rest, axis=1) <= left[:, None]).all(axis=0)
                fits &= instance.service[rest] != instance.service[node]
                pending.append((rest, room, usage, paid))
                pending.append((rest[fits], left, usage + self.columns[:, node], paid + int(base[node])))
            else:
                rows = len(self.ceilings) + len(room)
                is_filter = type(node) is list and len(node) == rows + 1
                _integers(node, rows + is_filter, 0, place)
                assert isinstance(node, list)
                if any(map(int.__gt__, node, self.ceilings)):
                    raise CertificateError(f"{place}: a load or balance price is above its weight")
                value, priced = self._priced(m, node[:rows], free, room, usage, away[free])
                priced = priced + base[free]
                value += paid + sum(priced[priced < 0].tolist())
                if is_filter:  # whatever takes a process that is dropped here costs at least the margin more
                    value += node[-1]
                    pending.append((free[priced < node[-1]], room, usage, paid))
                least = value if least is None else min(least, value)
        if pending or least is None:
            raise CertificateError(f"tree of machine {m}: it ends before every branch has a leaf")
        return least

    def _priced(self, m: int, row: list[int], free: Array, room: Array, usage: Array, away: Array) -> tuple[int, Array]:
        """The rows times their prices: with the chosen processes, and what each undecided one would add."""
        instance, resources = self.instance, len(room)
        unit, hard = row[:resources], row[-resources:]  # unit[r]: the price of using one more of r
        value = sum(map(mul, unit, (usage - instance.safety_capacity[m]).tolist())) - sum(map(mul, hard, room.tolist()))
        for price, (r1, r2, target, _) in zip(row[resources:], self.triples, strict=False):
            value += price * (
                target * int(instance.capacity[m, r1] - usage[r1]) - int(instance.capacity[m, r2] - usage[r2])
            )
            unit[r1] -= price * target
            unit[r2] += price
        arriving = [u + h for u, h in zip(unit, hard, strict=True)]
        staying = [u if t else a for u, a, t in zip(unit, arriving, instance.transient.tolist(), strict=True)]
        largest = sum((abs(u) + h) * (n + 1) for u, h, n in zip(unit, hard, self.largest_need, strict=True))
        dtype = np.int64 if self.largest_base + largest < 2**63 else object
        need = instance.requirement.take(free, axis=0).astype(dtype, copy=False)
        priced = need @ np.array(arriving, dtype)
        priced[~away] = need[~away] @ np.array(staying, dtype)
        return value, priced
