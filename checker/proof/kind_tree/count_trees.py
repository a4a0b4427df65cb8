"""One machine's tree, which branches on how many of an item it takes."""

from collections.abc import Iterator
from itertools import islice
from operator import mul
from typing import Any

import numpy as np

from checker.errors import CertificateError
from checker.proof.certificate import MAX_TABLE_ENTRIES, require_integers
from checker.proof.kind_tree.kinds import NO_SERVICE, Kinds
from checker.proof.work import LONG, NODE, Meter
from checker.schema.integers import Array

_LEAST, _MOST = 0, 1  # the two lines of a box, which bound the count of each item
_BATCH = 2**16  # counts that are evaluated at once
_SAFE = 2**62  # sums below this are taken in int64, others in Python's integers
_PASSES = 16  # over a leaf's items, for each row


class Machine:
    """Its R load rows, B balance rows and R capacity rows each say `sum of need * count over the items - limit`."""

    def __init__(self, kinds: Kinds, m: int) -> None:
        instance = kinds.instance
        self._kinds = kinds
        self.items, available, held = kinds.choice(m)
        self._service = kinds.service[self.items]
        self._available = np.where(self._service == NO_SERVICE, available, np.minimum(available, 1))
        self._capacity = instance.capacity[m].tolist()
        self._safety = instance.safety_capacity[m].tolist()
        self._room = instance.capacity[m] - held
        # Machines that agree in all this have the same choice.
        tables = self._room.tobytes(), self.items.tobytes(), available.tobytes()
        self.identity = (*self._capacity, *self._safety, *tables)

    def bound(self, tree: Any, cost: list[int], scale: int, where: str, meter: Meter) -> int:
        """The least of the leaves' values. `cost` is that of one of each item."""
        instance = self._kinds.instance
        ceilings = [scale * weight for weight in instance.load_weight.tolist() + instance.balance[:, 3].tolist()]
        rows = len(ceilings) + instance.num_resources
        leaves, values = self._leaves(tree, rows, where, meter), []
        while batch := list(islice(leaves, _BATCH // len(self.items) + 1)):
            boxes, prices = zip(*batch, strict=True)
            highest = list(map(max, zip(*prices, strict=True)))
            if any(map(int.__gt__, highest, ceilings)):
                raise CertificateError(f"{where}: a load or balance price is above its weight")
            values.append(self._least_value(np.array(boxes), prices, highest, cost, meter))
        return min(values)

    def _leaves(self, tree: Any, rows: int, where: str, meter: Meter) -> Iterator[tuple[Array, list[int]]]:
        """Each leaf's box and prices. The boxes cover every choice."""
        if type(tree) is not list:
            raise CertificateError(f"{where}: expected a list")
        meter.spend(_PASSES * NODE + len(tree) * (NODE // 4 + _PASSES * rows * len(self.items)))
        place = {item: index for index, item in enumerate(self.items.tolist())}
        pending = [np.array([0 * self._available, self._available])]
        for node in tree:
            if not pending:
                raise CertificateError(f"{where}: it goes on after every branch has a leaf")
            if type(node) is not int:
                require_integers(node, rows, 0, where)
                yield pending.pop(), node
                continue
            count, item = divmod(node, len(self._kinds.size_of_item))
            at_most, index = pending[-1], place.get(item)
            if index is None or not at_most[_LEAST, index] <= count < at_most[_MOST, index]:
                raise CertificateError(f"{where}: it branches on a count that is not undecided there")
            more = at_most.copy()
            at_most[_MOST, index], more[_LEAST, index] = count, count + 1
            pending.append(more)
            if len(pending) * len(place) > MAX_TABLE_ENTRIES:
                raise CertificateError(f"{where}: open branches x items is above the limit of {MAX_TABLE_ENTRIES:,}")
        if pending:
            raise CertificateError(f"{where}: it ends before every branch has a leaf")

    def _least_value(self, boxes: Array, prices: Any, highest: list[int], cost: list[int], meter: Meter) -> int:
        need, limit = self._rows()
        least = boxes[:, _LEAST]
        most = self._most(least, boxes[:, _MOST], need[:, len(limit) - len(self._room) :].astype(np.int64))
        reach = sum(map(mul, highest, np.abs(need).max(axis=0).tolist())) + max(map(abs, cost))
        reach = reach * (1 + int(most.sum(axis=1).max())) + sum(map(mul, highest, map(abs, limit)))
        is_long = max(reach, *highest, *map(abs, limit), np.abs(need).max(initial=0)) >= _SAFE
        meter.spend(is_long * LONG * least.size * (len(limit) + _PASSES))
        dtype = object if is_long else np.int64
        table = np.array(prices, dtype).reshape(len(boxes), len(limit))
        reduced = table @ need.astype(dtype).T + np.array(cost, dtype)
        values = (np.where(reduced < 0, most, least) * reduced).sum(axis=1) - table @ np.array(limit, dtype)
        return int(values.min())

    def _rows(self) -> tuple[Array, list[int]]:
        """[item, row] and [row], in Python's integers. A process that stays takes no more of a transient resource."""
        instance, capacity = self._kinds.instance, self._capacity
        need = self._kinds.requirement[self.items].astype(object)
        balance = instance.balance.tolist()
        is_held = np.outer(self.items >= self._kinds.sizes, instance.transient)
        columns = [need, *(need[:, [r2]] - target * need[:, [r1]] for r1, r2, target, _ in balance), need * ~is_held]
        limits = [capacity[r2] - target * capacity[r1] for r1, r2, target, _ in balance]
        return np.hstack(columns), self._safety + limits + self._room.tolist()

    def _most(self, least: Array, most: Array, taking: Array) -> Array:
        """Beside the least counts, no more is taken of an item than fits, and none of a service that is there."""
        left = np.maximum(self._room - least @ taking, 0)
        for r in range(len(self._room)):
            needing = np.flatnonzero(taking[:, r])
            most[:, needing] = np.minimum(most[:, needing], least[:, needing] + left[:, [r]] // taking[needing, r])
        if (self._service != NO_SERVICE).any():
            services = np.unique(self._service, return_inverse=True)[1]
            is_there = np.zeros(least.shape, bool)
            leaves, taken = np.nonzero(least * (self._service != NO_SERVICE))
            is_there[leaves, services[taken]] = True
            most = np.where(is_there[:, services], least, most)
        return most
