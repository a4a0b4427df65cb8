"""The goal `even`: a cost that is convex in each machine's use, made of the model's own load and balance costs.

Around a machine's level lies a band that costs nothing. Above it, each further *line* is the safety capacity of a copy
of the resource, and makes load dearer. Below it lies a *floor*. That is a balance triple with a resource that nothing
needs, and whose capacity is the room above the floor. `lines.py` says where the lines lie.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from checker.clusters.cluster import FLOOR, LINE
from checker.clusters.model.groups import Bundles
from checker.clusters.model.levels import FULL, even_use
from checker.clusters.model.policies import Policies
from checker.clusters.model.pools import Pools
from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import Inventory
from checker.schema.integers import Array

POINT = Fraction(1, 100)  # of a capacity
ABOVE_THE_BAND = 4  # load just above the band costs so many times as much as room below the floor
_FLOOR = 5 * POINT  # below the level less the tolerance
Weigh = Callable[[int, int], int]  # a weight, from a resource and a *factor* on the weight of its floor


class Addition(NamedTuple):
    """One more resource for one of the user's."""

    word: str  # LINE or FLOOR
    resource: int
    amounts: Array  # [host]: of the user's resource, at that line or floor
    weight: int
    times: int = 1  # a line's steps in one of that resource's

    def cost(self, usage: Array) -> int:
        """Of this use of the user's resource, by host."""
        beyond = usage - self.amounts if self.word == LINE else self.amounts - usage
        return self.weight * self.times * int(np.maximum(beyond, 0).sum())

    def column(self, own: Column) -> Column:
        """From the user's resource, with any extra machines."""
        amounts = np.pad(self.amounts, (0, len(own.capacity) - len(self.amounts)))
        if self.word == LINE:
            return Column(False, self.times * own.capacity, self.times * amounts, self.times * own.requirement)
        return Column(False, own.capacity - amounts, own.capacity - amounts, np.zeros_like(own.requirement))


class Evenness:
    """Each machine's level and band. The resources that are evened out are those asked for, if needed and there."""

    def __init__(
        self, inventory: Inventory, own: list[Column], bundles: Bundles, policies: Policies, heeds_spreads: bool
    ) -> None:
        self.tolerance = inventory.settings.tolerance
        self.capacity = [one.capacity for one in own]  # by resource, as are the next two
        self.need = [bundles.total(one.requirement) for one in own]
        self.resources = [r for r in _asked_for(inventory) if self.capacity[r].any() and self.need[r].any()]
        self.pools = Pools(inventory, bundles, policies, own, self.need, heeds_spreads)
        self._uses = {r: self._even_use(r) for r in self.resources}
        self.own = [one._replace(safety=self.above_band(r, 0)) if r in self._uses else one for r, one in enumerate(own)]
        self.warnings = [
            f"the {what} combine in too many ways, so the levels of the goal even ignore them"
            for what in self.pools.ignored
        ]

    def levels(self, r: int) -> Array:
        """[host]: as a share of FULL."""
        return np.asarray(self._uses[r] // np.maximum(self.capacity[r], 1), np.int64)

    def floors(self, weigh: Weigh) -> list[Addition]:
        amounts = {r: self._shifted(r, -self.tolerance - _FLOOR).clip(0, self.capacity[r]) for r in self.resources}
        return [Addition(FLOOR, r, floor, weigh(r, 1)) for r, floor in amounts.items() if floor.any()]

    def above_band(self, r: int, share: Fraction | int) -> Array:
        """[host]: the top of its band, and this share of its capacity more."""
        return np.asarray(np.minimum(self._shifted(r, self.tolerance + share), self.capacity[r]))

    def at_share(self, r: int, share: Fraction) -> Array:
        """[host]: so much of its capacity, rounded down."""
        share = min(share, Fraction(1))
        return np.asarray(self.capacity[r].astype(object) * share.numerator // share.denominator, np.int64)

    def _shifted(self, r: int, share: Fraction) -> Array:
        """[host]: its use at its level, and this share of its capacity more."""
        scaled = self._uses[r] + math.ceil(share * FULL) * self.capacity[r].astype(object)
        return np.asarray(scaled // FULL, np.int64)

    def _even_use(self, r: int) -> Array:
        return even_use(self.pools.supply(self.capacity[r], self.need[r]), self.pools.demands(self.need[r]))


def _asked_for(inventory: Inventory) -> list[int]:
    names = inventory.settings.even
    if names is None:
        return list(range(len(inventory.resources)))
    return sorted({inventory.resource_index(name, "even") for name in names})
