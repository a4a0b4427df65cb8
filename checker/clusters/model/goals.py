"""What a goal makes of the tables: where the safety line lies, and what costs count."""

import copy
from fractions import Fraction

from checker.clusters.read.amounts import common_unit, distinct
from checker.clusters.read.columns import SAFETY
from checker.clusters.read.inventory import NEW, Inventory
from checker.clusters.read.resources import Resource
from checker.clusters.read.settings import Settings

_STEPS_OF_A_LEVEL = 10  # in a resource's unit
_UNUSED = {  # the settings and the columns that a goal overrides
    "safety": (),
    "repair": ("safety_share", "load", "balance", "weights", "distance", "move_cost"),
    "even": ("safety_share", "load"),
}


def for_goal(inventory: Inventory) -> Inventory:
    """The same cluster, with the safety capacities and the settings that its goal stands for."""
    settings, goal = inventory.settings, inventory.settings.goal
    if goal == "safety":
        return inventory
    aimed = copy.copy(inventory)
    kept = {key: value for key, value in settings.given.items() if key not in _UNUSED[goal]}
    aimed.settings = Settings(kept, settings.name)
    aimed.resources = {
        key: resource._replace(safety=_levels(inventory, resource) if goal == "even" else resource.capacity)
        for key, resource in inventory.resources.items()
    }
    if goal == "repair":
        aimed.move_cost = [Fraction(1)] * len(inventory.processes)
    return aimed


def unused_by_goal(inventory: Inventory) -> list[str]:
    goal = inventory.settings.goal
    given = [*inventory.settings.given, *inventory.process_sheet.columns]
    unused = [key for key in _UNUSED[goal] if key in given and key not in inventory.resources]
    safety = [key + SAFETY for key in inventory.resources if key + SAFETY in inventory.machine_sheet.columns]
    return unused + (safety if goal != "safety" else [])


def _levels(inventory: Inventory, resource: Resource) -> list[Fraction]:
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
