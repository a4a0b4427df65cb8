"""Each policy as resources that cost nothing, so that the instance accepts just the plans that the tables allow."""

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import Inventory
from checker.errors import excerpt, nearest
from checker.schema import limits
from checker.schema.integers import Array


class Policies:
    def __init__(self, inventory: Inventory, bundles: Bundles) -> None:
        self._inventory, self._bundles = inventory, bundles
        self._state = np.array(inventory.state + ["extra"] * len(bundles.extra_machines))
        self.names: list[str] = []  # the policy's word, and then any label or group
        self.columns: list[Column] = []
        self.service, self.services = bundles.service.copy(), list(inventory.services)
        self.apart_services: list[int] = []
        self.warnings: list[str] = []

        pinned, requires = self._confinement()
        self._keep_in_place(pinned)
        self._allow(requires)
        self._keep_apart()
        if (total := len(inventory.resources) + len(self.columns)) > limits.RESOURCES:
            words = [name.partition(" ")[0] for name in self.names]
            inventory.process_sheet.fail_header(
                f"the tables take {total} resources, and the limit is {limits.RESOURCES}: 'requires' takes "
                f"{words.count('requires')}, 'apart' {words.count('apart')} and 'together' {words.count('conflict')}"
            )

    def _add(self, name: str, room: Array, need: Array, is_transient: bool = False) -> None:
        self.names.append(name)
        self.columns.append(Column(is_transient, room, room, need.astype(np.int64)))

    def _confinement(self) -> tuple[Array, dict[tuple[str, ...], list[int]]]:
        """Whether each bundle must stay; and for each set of labels, the bundles that require just those."""
        inventory, bundles = self._inventory, self._bundles
        pinned = bundles.total(np.array(inventory.pinned)) > 0
        pinned[bundles.adrift] = False
        labels = {label.casefold() for own in inventory.labels for label in own}
        wanted: dict[int, set[str]] = {}
        for p, bundle in enumerate(bundles.of_row.tolist()):
            if inventory.pinned[p] and not pinned[bundle]:
                pinned_to = np.arange(len(self._state)) == inventory.home[p]
                self._confine(f"requires {inventory.machines[inventory.home[p]]}", pinned_to, [bundle])
            home = inventory.machines[bundles.home[bundle]] if self._state[bundles.home[bundle]] != "extra" else None
            for label in inventory.requires[p]:
                if label == home and label.casefold() not in labels:  # which spares a resource for each machine
                    pinned[bundle] = True
                else:
                    wanted.setdefault(bundle, set()).add(label)
        requires: dict[tuple[str, ...], list[int]] = {}
        for bundle, own in wanted.items():
            requires.setdefault(tuple(sorted(own)), []).append(bundle)
        return pinned, requires

    def _keep_in_place(self, pinned: Array) -> None:
        state, home = self._state, self._bundles.home
        everyone = np.ones(len(home), np.int64)
        if pinned.any():  # transient, with no spare room anywhere: a pinned process can arrive nowhere
            self._add("pinned", np.bincount(home[pinned], minlength=len(state)), pinned, is_transient=True)
        if "cordon" in state:  # transient, with no spare room there: nothing can arrive, whatever leaves
            room = np.where(state == "cordon", np.bincount(home, minlength=len(state)), len(home))
            self._add("cordon", room, everyone, is_transient=True)
        if "drain" in state:
            ends = self._bundles.total(np.array(self._inventory.ends))
            self._add("drain", np.where(state == "drain", 0, len(home)), everyone - ends)
        if "extra" in state:
            self._add("placed", np.where(state == "extra", 0, len(home)), everyone)

    def _allow(self, requires: dict[tuple[str, ...], list[int]]) -> None:
        """A resource for each label, or for each set of labels if those are fewer."""
        by_label: dict[tuple[str, ...], list[int]] = {}
        for labels, bundles in requires.items():
            for label in labels:
                by_label.setdefault((label,), []).extend(bundles)
        machines_of = self._machines_of([label for (label,) in by_label])
        for labels, bundles in min(by_label, requires, key=len).items():
            allowed = set.intersection(*(machines_of[label] for label in labels))
            if len(allowed) < len(self._inventory.machines):
                self._confine(f"requires {';'.join(labels)}", np.isin(range(len(self._state)), list(allowed)), bundles)

    def _machines_of(self, labels: list[str]) -> dict[str, set[int]]:
        """A label is found as it is, or else in another letter case."""
        inventory = self._inventory
        exact: dict[str, set[int]] = {}
        folded: dict[str, set[int]] = {}
        for m, (name, own) in enumerate(zip(inventory.machines, inventory.labels, strict=True)):
            for label in (name, *own):
                exact.setdefault(label, set()).add(m)
                folded.setdefault(label.casefold(), set()).add(m)
        found = {label: exact.get(label) or folded.get(label.casefold(), set()) for label in labels}
        for label in [label for label in labels if not found[label]][: limits.RESOURCES]:
            row = inventory.process_sheet.rows[next(p for p, own in enumerate(inventory.requires) if label in own)]
            cause = f"no machine has the label {excerpt(label)}{nearest(label, exact)}"
            self.warnings.append(f"{inventory.process_sheet.name}: row {row}: requires: {cause}")
        return found

    def _confine(self, name: str, is_allowed: Array, bundles: list[int]) -> None:
        """A machine's name may also be a label of others, so one name can stand for two resources."""
        room = np.where(is_allowed, len(self.service), 0)
        for known, column in zip(self.names, self.columns, strict=True):
            if known == name and (column.capacity == room).all():
                column.requirement[bundles] = 1
                return
        self._add(name, room, np.isin(range(len(self.service)), bundles))

    def _keep_apart(self) -> None:
        """A group whose members have no service becomes one. Any other is a resource of which each machine has 1."""
        inventory = self._inventory
        groups: dict[str, list[int]] = {}
        for bundle, names, s in zip(self._bundles.of_row.tolist(), inventory.apart, inventory.service, strict=True):
            for name in names:
                groups.setdefault(f"apart {name}", []).append(bundle)
            if s in self._bundles.lost_services:
                groups.setdefault(f"conflict {inventory.services[s]}", []).append(bundle)
        is_free = (self.service >= inventory.named_services) & (not inventory.settings.weights["service_move"])
        for name, members in groups.items():
            is_once = len(set(members)) == len(members)
            if is_once and len(set(self.service[members].tolist())) == 1:
                continue
            if is_once and is_free[members].all():
                s = int(self.service[members[0]])
                self.service[members] = s
                self.services[s], is_free[members] = name.partition(" ")[2], False
                self.apart_services.append(s)
            else:
                self._add(name, np.ones(len(self._state), np.int64), np.bincount(members, minlength=len(self.service)))
