"""What a goal makes of the tables: where the safety line lies, and what costs count."""

import copy
from fractions import Fraction

from checker.clusters.goals import GOALS
from checker.clusters.model.earlier_even import linear_levels
from checker.clusters.read.columns import SAFETY
from checker.clusters.read.inventory import Inventory
from checker.clusters.read.settings import Settings


def for_goal(inventory: Inventory, is_linear: bool) -> Inventory:
    """The same cluster, with the safety capacities and the settings that its goal stands for."""
    settings = inventory.settings
    goal = GOALS[settings.goal]
    if goal.has_safety_lines:
        return inventory
    aimed = copy.copy(inventory)
    kept = {key: value for key, value in settings.given.items() if key not in goal.unused}
    aimed.settings = Settings(kept, settings.name)
    aimed.resources = {
        key: resource._replace(safety=linear_levels(inventory, resource) if is_linear else resource.capacity)
        for key, resource in inventory.resources.items()
    }
    if goal.counts_moves:
        aimed.move_cost = [Fraction(1)] * len(inventory.processes)
    return aimed


def unused_by_goal(inventory: Inventory) -> list[str]:
    goal = GOALS[inventory.settings.goal]
    given = [*inventory.settings.given, *inventory.process_sheet.columns]
    unused = [key for key in goal.unused if key in given and key not in inventory.resources]
    safety = [key + SAFETY for key in inventory.resources if key + SAFETY in inventory.machine_sheet.columns]
    return unused + ([] if goal.has_safety_lines else safety)
