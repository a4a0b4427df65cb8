"""Where processes may go, as far as labels, drains, cordons, pins and resources that a host lacks wholly decide that.

A *class* of processes may go to the same hosts, and a *pool* of hosts may take the same classes.
"""

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.levels import Supply
from checker.clusters.model.policies import Policies
from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import Inventory
from checker.schema.integers import Array

_MAX_PAIRS = 50_000  # of a class and a pool


class Pools:
    def __init__(
        self, inventory: Inventory, bundles: Bundles, policies: Policies, own: list[Column], needs: list[Array]
    ) -> None:
        self._hosts, self._home = len(inventory.machines), bundles.home
        self._machines = self._hosts + len(bundles.extra_machines)
        state = np.array(inventory.state)
        self._is_cordoned, self._is_pinned = state == "cordon", policies.is_pinned
        gates = [(np.ones(len(self._home), bool), state != "drain")]  # who needs a thing, and which hosts have it
        gates += [(need > 0, one.capacity > 0) for need, one in zip(needs, own, strict=True)]
        labels = [
            one for name, one in zip(policies.names, policies.columns, strict=True) if name.startswith("requires")
        ]
        gates += [(one.requirement > 0, one.capacity[: self._hosts] > 0) for one in labels]
        self.ignores_labels = not self._group(gates)
        if self.ignores_labels:
            self._group(gates[:1])

    def _group(self, gates: list[tuple[Array, Array]]) -> bool:
        """False if the classes and pools are too many."""
        needs, self._class = _distinct_rows(np.column_stack([needed for needed, _ in gates]))
        offers, kind = _distinct_rows(np.column_stack([offered for _, offered in gates]))
        if len(needs) * len(offers) > _MAX_PAIRS:
            return False
        may_take = ~(~offers @ needs.T)[kind]  # [host, class]
        holds = np.zeros((self._machines, len(needs)), bool)
        holds[self._home[~self._is_pinned], self._class[~self._is_pinned]] = True
        may_take[self._is_cordoned] &= holds[: self._hosts][self._is_cordoned]
        takes, self._pool = _distinct_rows(may_take)
        self._pools_of = [set(np.flatnonzero(column).tolist()) for column in takes.T]
        return True

    def supply(self, capacity: Array, need: Array) -> Supply:
        """A cordoned machine can be relieved, but not filled up."""
        pinned, movable = (
            _sums(self._home, need * some, self._machines) for some in (self._is_pinned, ~self._is_pinned)
        )
        most = np.where(self._is_cordoned, movable[: self._hosts], capacity)
        return Supply(capacity.astype(object), pinned[: self._hosts].astype(object), most.astype(object), self._pool)

    def demand(self, need: Array) -> tuple[list[int], list[set[int]]]:
        return _sums(self._class, need * ~self._is_pinned, len(self._pools_of)).tolist(), self._pools_of


def _distinct_rows(table: Array) -> tuple[Array, Array]:
    """And the number of each row among those."""
    packed = np.ascontiguousarray(np.packbits(table, axis=1))
    keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return table[firsts], numbers


def _sums(groups: Array, amounts: Array, count: int) -> Array:
    sums = np.zeros(count, np.int64)
    np.add.at(sums, groups, amounts)
    return sums
