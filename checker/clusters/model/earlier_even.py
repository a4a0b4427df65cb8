"""The costs that earlier versions gave the goal `even`.

They are kept so that the certificates of those versions verify. These name the instance by its digest, so no number
that comes of this module may change.

- Version 0.1 had one level for all machines, and a linear cost above it.
- Versions 0.2 and 0.3 had levels that ignored the spreads, and all their lines followed each machine's own band.
"""

from fractions import Fraction

from checker.clusters.cluster import LINE
from checker.clusters.model.evenness import POINT, Addition, Evenness, Weigh
from checker.clusters.model.scaling import Column
from checker.clusters.read.amounts import common_unit, distinct
from checker.clusters.read.inventory import NEW, Inventory
from checker.clusters.read.resources import Resource
from checker.schema import limits

LINEAR = "the linear cost that the goal even had in version 0.1"
BY_OWN_BAND = "the cost that the goal even had in versions 0.2 and 0.3"
EARLIER_COSTS = (BY_OWN_BAND, LINEAR)

_FACTORS = {2: 8, 6: 24, 14: 72, 30: 216}  # of the lines, by their points above the band
_STEPS_OF_A_LEVEL = 10  # in a resource's unit
_SMALLEST_WORTH = 2  # an overload by the smallest process costs as much as so many of the dearest moves


def linear_levels(inventory: Inventory, resource: Resource) -> list[Fraction]:
    """What each machine would hold if all were equally full; but at least the smallest process."""
    capacity, state = resource.capacity, inventory.state
    usage = [Fraction(0)] * len(capacity)
    for home, need in zip(inventory.home, resource.requirement, strict=True):
        if home != NEW and state[home] == "cordon":
            usage[home] += need

    total = sum(resource.requirement)

    def share_on(machines: list[int]) -> Fraction:
        demand = total - sum(usage) + sum(usage[m] for m in machines)
        return Fraction(demand, sum(capacity[m] for m in machines) or 1)

    usable = [m for m in range(len(capacity)) if state[m] != "drain"]
    share = share_on(usable)
    # A cordoned machine can be relieved, but not filled up.
    share = share_on([m for m in usable if state[m] != "cordon" or usage[m] > share * capacity[m]])
    step = common_unit([*capacity, *resource.requirement]) / _STEPS_OF_A_LEVEL
    smallest = min(filter(None, distinct(resource.requirement)), default=Fraction(0))
    levels = {whole: min(whole, max(smallest, round(share * whole / step) * step)) for whole in set(capacity)}
    return [Fraction(0) if state[m] == "drain" else levels[whole] for m, whole in enumerate(capacity)]


def linear_weights(loadable: dict[int, Column], dearest_move: Fraction) -> dict[int, Fraction]:
    used = {r: one for r, one in loadable.items() if one.requirement.any()}
    totals = {r: int(one.capacity.sum()) for r, one in used.items()}
    slots = [Fraction(totals[r], int(one.requirement[one.requirement > 0].min())) for r, one in used.items()]
    return {r: _SMALLEST_WORTH * dearest_move * max(slots) / total for r, total in totals.items()}


def additions_by_own_band(even: Evenness, weigh: Weigh) -> list[Addition]:
    lines = [
        Addition(LINE, r, even.above_band(r, points * POINT), min(weigh(r, factor), limits.VALUE))
        for points, factor in _FACTORS.items()
        for r in even.resources
    ]
    return even.floors(weigh) + [line for line in lines if (line.amounts < even.capacity[line.resource]).any()]
