"""The proof that prices each process, and lets each machine choose its own."""

from collections import defaultdict
from operator import mul

import numpy as np

from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.placement import Groups
from checker.proof.certificate import LARGEST_PRICE, Certificate, Tree, require_integers
from checker.proof.rows import Place, Row, places_of, require_affordable, require_of_services
from checker.proof.work import LONG, NODE, Meter

_DEEPEST = 100_000  # open branches, each of which keeps two numbers for each resource
_PASSES = 8  # over the undecided processes, that a node takes beside those for the resources


def scaled_bound(instance: Instance, certificate: Certificate, rows: list[Row], meter: Meter) -> int:
    """At most `scale` times the cost of every feasible assignment but the original."""
    scale, prices, trees = certificate.scale, certificate.process_prices, certificate.trees
    require_integers(prices, instance.num_processes, -LARGEST_PRICE, "process_prices")
    row_prices = list(certificate.row_prices) if rows else []
    require_integers(row_prices, len(rows), 0, "row_prices")
    if not isinstance(trees, list) or len(trees) != instance.num_machines:
        raise CertificateError(f"trees: expected one for each of the {instance.num_machines} machines")
    priced = list(zip(rows, row_prices, strict=True))
    require_of_services(rows)
    require_affordable(priced, scale, "row_prices")

    relaxation = _PricedMachines(instance, scale, prices, priced, meter)
    total = sum(prices) - sum(price * row.limit for row, price in priced)
    total += sum(relaxation.machine_bound(m, tree) for m, tree in enumerate(trees))
    # Some process moves, so the part of the service move weight that no row has spent is paid at least once.
    return total + scale * instance.service_move_weight - sum(price for row, price in priced if row.kind == "moves")


class _PricedMachines:
    """One machine's choice of processes, paid at the certificate's prices.

    Each row says `sum of need[p] over the chosen - limit`. The R load rows and B balance rows cost their weight for
    each unit above 0. The R capacity rows may not be above 0.
    """

    def __init__(
        self, instance: Instance, scale: int, prices: list[int], priced: list[tuple[Row, int]], meter: Meter
    ) -> None:
        self.instance, self.meter = instance, meter
        self.residents = Groups(instance.original)
        self.triples = instance.balance.tolist()
        self.ceilings = [scale * w for w in instance.load_weight.tolist() + instance.balance[:, 3].tolist()]
        self.largest_need = instance.requirement.max(axis=0).tolist()
        self.step = scale * instance.machine_move_weight
        per_move = sum(price for row, price in priced if row.kind == "budget")
        leaving = [scale * instance.process_move_weight * c + per_move for c in instance.process_move_cost.tolist()]
        distance = max(1, int(instance.compact_move_cost.max()))
        self.largest_base = max(leaving) + self.step * distance + max(map(abs, prices))
        self.largest_base += 2 * sum(price for _, price in priced)  # a service's row counts a process at most twice
        self.dtype = np.int64 if self.largest_base < 2**62 else object
        self.leaving = np.array(leaving, self.dtype)
        self.leaving_less_price = self.leaving - np.array(prices, self.dtype)
        self.columns = np.ascontiguousarray(instance.requirement.T)
        self.tolls: dict[Place, list[tuple[Array, int]]] = defaultdict(list)  # what the services' rows charge there
        for row, price in priced:
            for place, processes, coefficient in row.terms:
                self.tolls[place].append((processes, price * coefficient))

    def machine_bound(self, m: int, tree: Tree) -> int:
        """The least of the leaves' bounds, once it is shown that the leaves cover every feasible choice."""
        if not isinstance(tree, list):
            raise CertificateError(f"tree of machine {m}: expected a list")
        instance, own, base = self.instance, self.residents[m], self._base(m)
        # What started here holds its transient resources whatever is chosen.
        held = self.columns[:, own] * instance.transient[:, None]
        taking = self.columns.copy()
        taking[:, own] -= held
        room = instance.capacity[m] - held.sum(axis=1)
        # The undecided processes of a node are the first so many of `order`. A subtree only permutes those.
        order = np.flatnonzero((taking <= room[:, None]).all(axis=0))

        least: int | None = None
        pending = [(len(order), room, np.zeros_like(room), 0)]  # undecided, room left, usage, base of the chosen
        for index, node in enumerate(tree):
            where = f"tree of machine {m}, node {index}"
            if not pending:
                raise CertificateError(f"{where}: the tree is already complete")
            undecided, room, usage, paid = pending.pop()
            free = order[:undecided]
            self.meter.spend(2 * NODE + LONG * len(self.triples) + undecided * (2 * len(room) + _PASSES))
            if type(node) is int:
                if not 0 <= node < instance.num_processes or node not in free:
                    raise CertificateError(f"{where}: it branches on a process that is not undecided there")
                rest = free[: _to_front(free, free != node)]
                left = room - taking[:, node]
                fits = (taking.take(rest, axis=1) <= left[:, None]).all(axis=0)
                fits &= instance.service[rest] != instance.service[node]
                pending.append((len(rest), room, usage, paid))
                pending.append((_to_front(rest, fits), left, usage + self.columns[:, node], paid + int(base[node])))
                if len(pending) > _DEEPEST:
                    raise CertificateError(f"{where}: more than {_DEEPEST:,} branches are open, which is the limit")
                continue
            rows = len(self.ceilings) + len(room)
            is_filter = type(node) is list and len(node) == rows + 1
            require_integers(node, rows + is_filter, 0, where)
            assert isinstance(node, list)
            if any(map(int.__gt__, node, self.ceilings)):
                raise CertificateError(f"{where}: a load or balance price is above its weight")
            value, priced = self._priced(m, node[:rows], free, room, usage)
            priced = priced + base.take(free)
            value += paid + sum(priced[priced < 0].tolist())
            if is_filter:  # whatever takes a process that is dropped here costs at least the margin more
                value += node[-1]
                pending.append((_to_front(free, priced < node[-1]), room, usage, paid))
            least = value if least is None else min(least, value)
        if pending or least is None:
            raise CertificateError(f"tree of machine {m}: it ends before every branch has a leaf")
        return least

    def _base(self, m: int) -> Array:
        """[process]: its move costs and tolls on machine m, less its price."""
        instance, own = self.instance, self.residents[m]
        per_process = LONG if self.dtype is object else 1
        self.meter.spend(per_process * _PASSES * instance.num_processes)
        base = (instance.compact_move_cost[:, m].astype(self.dtype) * self.step).take(instance.original)
        base += self.leaving_less_price
        base[own] -= self.leaving[own]
        for place in places_of(instance, m):
            for processes, toll in self.tolls.get(place, ()):
                self.meter.spend(NODE // _PASSES + per_process * _PASSES * len(processes))
                base[processes] += toll
        return base

    def _priced(self, m: int, row: list[int], free: Array, room: Array, usage: Array) -> tuple[int, Array]:
        """The rows times their prices: with the chosen processes, and what each undecided one would add."""
        instance, resources = self.instance, len(room)
        unit, hard = row[:resources], row[len(row) - resources :]  # unit[r]: the price of using one more of r
        value = sum(map(mul, unit, (usage - instance.safety_capacity[m]).tolist())) - sum(map(mul, hard, room.tolist()))
        for price, (r1, r2, target, _) in zip(row[resources:], self.triples, strict=False):
            free1, free2 = (int(instance.capacity[m, r] - usage[r]) for r in (r1, r2))
            value += price * (target * free1 - free2)
            unit[r1] -= price * target
            unit[r2] += price
        arriving = [u + h for u, h in zip(unit, hard, strict=True)]
        staying = [u if t else a for u, a, t in zip(unit, arriving, instance.transient.tolist(), strict=True)]
        largest = sum((abs(u) + h) * (n + 1) for u, h, n in zip(unit, hard, self.largest_need, strict=True))
        dtype = np.int64 if self.largest_base + largest < 2**63 else object
        if dtype is object:
            self.meter.spend(LONG * len(free) * (2 * resources + _PASSES))
        need = instance.requirement.take(free, axis=0).astype(dtype, copy=False)
        priced = need @ np.array(arriving, dtype)
        at_home = np.flatnonzero(instance.original.take(free) == m)
        priced[at_home] = need[at_home] @ np.array(staying, dtype)
        return value, priced


def _to_front(processes: Array, keep: Array) -> int:
    """Bring the kept ones to the front, in place, and count them."""
    kept = processes[keep]
    processes[:] = np.concatenate([kept, processes[~keep]])
    return len(kept)
