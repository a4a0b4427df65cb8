"""The instance's processes and where they start. The rows of a `together` group are one process: a *bundle*.

A bundle with no single home starts on an extra machine, which must end empty. New processes share the first of those.
A group that is *adrift* has one of its own, whose move costs say what its members' moves cost for each target.
"""

from typing import NoReturn

import numpy as np

from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import NEW, Inventory
from checker.errors import excerpt
from checker.schema import limits
from checker.schema.integers import Array

UNPLACED = "(unplaced)"


class Bundles:
    def __init__(self, inventory: Inventory, together: list[str]) -> None:
        self._inventory = inventory
        numbers: dict[str | int, int] = {}
        self.of_row = np.array([numbers.setdefault(group or p, len(numbers)) for p, group in enumerate(together)])
        self.members: list[list[int]] = [[] for _ in numbers]
        for p, bundle in enumerate(self.of_row.tolist()):
            self.members[bundle].append(p)
        self.groups = {bundle: together[rows[0]] for bundle, rows in enumerate(self.members) if len(rows) > 1}
        self.adrift = [bundle for bundle in self.groups if self._is_adrift(self.members[bundle])]

        hosts, firsts = len(inventory.machines), [rows[0] for rows in self.members]
        self.home = np.array(inventory.home)[firsts]
        self.home[self.home == NEW] = hosts
        self.home[self.adrift] = hosts + 1 + np.arange(len(self.adrift))
        # A plan that splits a group is not feasible, and stands for the group on an extra machine.
        self.extra_machines = [UNPLACED] if bool(self.groups) or NEW in inventory.home else []
        self.extra_machines += [f"(group {self.groups[bundle]})" for bundle in self.adrift]
        self.num_machines = hosts + len(self.extra_machines)
        if self.num_machines > limits.MACHINES:
            cause = "new processes and each `together` group that is not on one machine take one more"
            inventory.machine_sheet.fail(-1, f"more than {limits.MACHINES:,} machines, as {cause}")

        self.service = np.array(inventory.service)[firsts]
        self.lost_services: set[int] = set()  # of a member, but not of its bundle
        self._has_rules = {s for link in inventory.dependencies for s in link}
        self._has_rules |= {s for s, spread in enumerate(inventory.spread) if spread}
        for bundle in self.groups:
            self._choose_service(bundle)

    def names(self) -> list[str]:
        name_of = self._inventory.processes.__getitem__
        return [" + ".join(map(name_of, rows)) for rows in self.members]

    def total(self, by_row: Array) -> Array:
        totals = np.zeros(len(self.members), np.result_type(by_row, np.int64))
        np.add.at(totals, self.of_row, by_row)
        return totals

    def merged(self, column: Column, name: str) -> Column:
        """One of the user's resources, by bundle and with the extra machines."""
        hosts, requirement = len(column.capacity), self.total(column.requirement)
        if requirement.max() > limits.VALUE:
            self.refuse(int(requirement.argmax()), f"needs more {name} than any machine can have")
        held = np.zeros(hosts + len(self.extra_machines), requirement.dtype)
        if column.transient:
            for bundle in self.adrift:
                if any(column.requirement[p] for p in self.members[bundle] if self._inventory.home[p] != NEW):
                    self.refuse(bundle, f"needs {name}, which is transient, and {self._why_adrift(bundle)}")
            np.add.at(held, self.home, requirement)
        if held[hosts:].max(initial=0) > limits.VALUE:
            self._inventory.settings.fail("transient", f"the new processes need over {limits.VALUE:,} steps of {name}")
        capacity = np.concatenate([column.capacity, held[hosts:]])
        safety = np.concatenate([column.safety, np.zeros(len(self.extra_machines), np.int64)])
        return Column(column.transient, capacity, safety, requirement)

    def refuse(self, bundle: int, cause: str) -> NoReturn:
        group = excerpt(self.groups[bundle])
        cause = f"together: the group {group} {cause}, which the model cannot express exactly"
        self._inventory.process_sheet.fail(self.members[bundle][0], cause)

    def _is_adrift(self, rows: list[int]) -> bool:
        """Also where it pays for a distance, which counts for each member."""
        inventory, settings = self._inventory, self._inventory.settings
        homes = {inventory.home[p] for p in rows}
        pays_distance = settings.weights["machine_move"] and any(settings.distance.values())
        return len(homes) > 1 or bool(pays_distance and homes != {NEW} and not any(inventory.pinned[p] for p in rows))

    def _why_adrift(self, bundle: int) -> str:
        is_split = len({self._inventory.home[p] for p in self.members[bundle]}) > 1
        return "is not on one machine" if is_split else "would pay for a [distance]"

    def _choose_service(self, bundle: int) -> None:
        """A service that only keeps its processes apart can be a resource instead."""
        inventory, rows = self._inventory, self.members[bundle]
        named = [s for p in rows if (s := inventory.service[p]) < inventory.named_services]
        with_rules = [s for s in dict.fromkeys(named) if s in self._has_rules]
        if len(with_rules) > 1:
            first, second = (excerpt(inventory.services[s]) for s in with_rules[:2])
            self.refuse(bundle, f"has processes of {first} and of {second}, each with a spread or a dependency")
        is_adrift = self.home[bundle] > len(inventory.machines)
        if inventory.settings.weights["service_move"] and (is_adrift or len(set(named)) > 1):
            self.refuse(bundle, f"{self._why_adrift(bundle) if is_adrift else 'has two services'}, under service_move")
        homes = {inventory.home[p] for p in rows}
        if is_adrift and len(homes) == 1 and inventory.state[min(homes)] == "cordon":
            self.refuse(bundle, f"is on a cordoned machine, and {self._why_adrift(bundle)}")
        if named:
            self.service[bundle] = (with_rules or named)[0]
            named.remove(self.service[bundle])
            self.lost_services.update(named)
