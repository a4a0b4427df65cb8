"""The goal `even` as version 0.1 built it: one level for all machines, and a linear cost above it.

It is kept so that the certificates of that version verify. They name the instance by its digest, so no number that
comes of this module may change.
"""

from fractions import Fraction

from checker.clusters.model.scaling import Column
from checker.clusters.read.amounts import common_unit, distinct
from checker.clusters.read.inventory import NEW, Inventory
from checker.clusters.read.resources import Resource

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
