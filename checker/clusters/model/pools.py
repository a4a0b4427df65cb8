"""Where processes may go, as far as labels, drains, cordons, pins, spreads and resources that a host lacks decide that.

A *class* of processes may go to the same hosts, and a *pool* of hosts may take the same classes.
"""

from collections import defaultdict

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.levels import Demand, Supply
from checker.clusters.model.policies import Policies
from checker.clusters.model.scaling import Column
from checker.clusters.model.spreads import Spread, layers, spreads_of
from checker.clusters.read.inventory import Inventory
from checker.schema.integers import Array

_MAX_PAIRS = 50_000  # of a class and a pool


class Pools:
    def __init__(
        self,
        inventory: Inventory,
        bundles: Bundles,
        policies: Policies,
        own: list[Column],
        needs: list[Array],
        heeds_spreads: bool,
    ) -> None:
        self._hosts = len(inventory.machines)
        self._home = bundles.home
        self._machines = self._hosts + len(bundles.extra_machines)
        state = np.array(inventory.state)
        self._is_cordoned = state == "cordon"
        self._is_pinned = policies.is_pinned
        gates = [(np.ones(len(self._home), bool), state != "drain")]  # who needs a thing, and which hosts have it
        gates += [(need > 0, one.capacity > 0) for need, one in zip(needs, own, strict=True)]
        labels = [
            one for name, one in zip(policies.names, policies.columns, strict=True) if name.startswith("requires")
        ]
        gates += [(one.requirement > 0, one.capacity[: self._hosts] > 0) for one in labels]
        self.ignored: list[str] = []  # what combines in too many ways
        if not self._group(gates):
            self._group(gates[:1])
            self.ignored.append("labels")
        self._spreads: list[Spread] = []
        self._location_of: dict[int, int] = {}  # by pool, once those are split by location
        if heeds_spreads and (spreads := spreads_of(inventory, bundles, policies, self._class)):
            self._split_by_location(np.array(inventory.location), spreads)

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

    def _split_by_location(self, location: Array, spreads: list[Spread]) -> None:
        pairs, pool = np.unique(np.column_stack([self._pool, location]), axis=0, return_inverse=True)
        kinds = {(one.process_class, one.taken, k) for one in spreads for k in range(one.locations)}
        if (len(kinds) + len(self._pools_of)) * len(pairs) > _MAX_PAIRS:
            self.ignored.append("spreads")
            return
        self._spreads = spreads
        self._pool = pool.ravel()
        self._pools_of = [set(np.flatnonzero(np.isin(pairs[:, 0], list(old))).tolist()) for old in self._pools_of]
        self._location_of = dict(enumerate(pairs[:, 1].tolist()))

    def supply(self, capacity: Array, need: Array) -> Supply:
        """A cordoned machine can be relieved, but not filled up."""
        pinned, movable = (
            _sums(self._home, need * some, self._machines) for some in (self._is_pinned, ~self._is_pinned)
        )
        most = np.where(self._is_cordoned, movable[: self._hosts], capacity)
        return Supply(capacity.astype(object), pinned[: self._hosts].astype(object), most.astype(object), self._pool)

    def demands(self, need: Array) -> list[Demand]:
        """What must be spread over locations; and then the rest of each class."""
        rest = _sums(self._class, need * ~self._is_pinned, len(self._pools_of)).tolist()
        found = []
        for (c, taken, locations), height in layers(self._spreads, need.tolist()).items():
            found.append(Demand(locations * height, self._places(c, taken), height))
            rest[c] -= locations * height
        return found + [Demand(amount, [pools], amount) for amount, pools in zip(rest, self._pools_of, strict=True)]

    def _places(self, c: int, taken: frozenset[int]) -> list[set[int]]:
        by_location: dict[int, set[int]] = defaultdict(set)
        for pool in self._pools_of[c]:
            by_location[self._location_of[pool]].add(pool)
        return [pools for location, pools in by_location.items() if location not in taken]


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
