"""The goal `even`: a cost that is convex in each machine's use, made of the model's own load and balance costs.

Around a machine's level lies a band that costs nothing. Above it, each further *line* is the safety capacity of a copy
of the resource, and makes load dearer. Below it lies a *floor*. That is a balance triple with a resource that nothing
needs, and whose capacity is the room above the floor.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.levels import FULL, even_use
from checker.clusters.model.policies import Policies
from checker.clusters.model.pools import Pools
from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import Inventory
from checker.schema import limits
from checker.schema.integers import Array

_LINES = (2, 6, 14, 30)  # points above the band
_FLOOR = 5  # points below the level less the tolerance
FIRST_LINE = 4  # load just above the band costs so many times as much as room below the floor
_STEEPER = 3  # at each further line


class Addition(NamedTuple):
    """One more resource for one of the user's."""

    word: str  # line or floor
    resource: int
    amounts: Array  # [host]: of the user's resource, at that line or floor
    factor: int  # its weight, as a multiple of the floor's

    def column(self, own: Column) -> Column:
        """From the user's resource, with any extra machines."""
        amounts = np.pad(self.amounts, (0, len(own.capacity) - len(self.amounts)))
        if self.word == "line":
            return Column(False, own.capacity, amounts, own.requirement)
        return Column(False, own.capacity - amounts, own.capacity - amounts, np.zeros_like(own.requirement))


class Evenness:
    def __init__(self, inventory: Inventory, own: list[Column], bundles: Bundles, policies: Policies) -> None:
        self._own, self._tolerance = own, inventory.settings.tolerance
        self.warnings: list[str] = []
        self._uses = self._even_uses(inventory, bundles, policies)  # by resource
        self.own = [one._replace(safety=self._line(r, 0)) if r in self._uses else one for r, one in enumerate(own)]
        wanted = self._wanted()
        self.additions = sorted(wanted[: limits.RESOURCES - len(own) - len(policies.columns)], key=_lines_first)
        if len(self.additions) < len(wanted):
            self.warnings.append(f"the limit of {limits.RESOURCES} resources leaves the goal even a coarser cost")

    @property
    def resources(self) -> list[int]:
        """Those that are evened out: any that is both needed and there."""
        return list(self._uses)

    def _wanted(self) -> list[Addition]:
        """Those that matter most come first."""
        found = [Addition("floor", r, self._floor(r), 1) for r in self._uses]
        found = [floor for floor in found if floor.amounts.any()]
        for number, points in enumerate(_LINES):
            factor = FIRST_LINE * _STEEPER**number * (_STEEPER - 1)
            lines = [Addition("line", r, self._line(r, points), factor) for r in self._uses]
            found += [line for line in lines if (line.amounts < self._own[line.resource].capacity).any()]
        return found

    def _line(self, r: int, points: int) -> Array:
        return np.minimum(self._shifted(r, self._tolerance + Fraction(points, 100)), self._own[r].capacity)

    def _floor(self, r: int) -> Array:
        return np.clip(self._shifted(r, -self._tolerance - Fraction(_FLOOR, 100)), 0, self._own[r].capacity)

    def _shifted(self, r: int, share: Fraction) -> Array:
        """[host]: its use at its level, and this share of its capacity more."""
        scaled = self._uses[r] + math.ceil(share * FULL) * self._own[r].capacity.astype(object)
        return np.asarray(scaled // FULL, np.int64)

    def _even_uses(self, inventory: Inventory, bundles: Bundles, policies: Policies) -> dict[int, Array]:
        needs = [bundles.total(one.requirement) for one in self._own]
        pools = Pools(inventory, bundles, policies, self._own, needs)
        if pools.ignores_labels:
            self.warnings.append("the labels combine in too many ways, so the levels of the goal even ignore them")
        used = [r for r, one in enumerate(self._own) if one.capacity.any() and needs[r].any()]
        return {r: even_use(pools.supply(self._own[r].capacity, needs[r]), *pools.demand(needs[r])) for r in used}


def _lines_first(addition: Addition) -> bool:
    """The heuristic is faster if the resources that have a load cost stand together."""
    return addition.word != "line"
