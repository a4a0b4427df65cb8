"""Each policy as resources that cost nothing, so that the instance accepts just the plans that the tables allow."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.scaling import Column
from checker.clusters.read.inventory import Inventory
from checker.clusters.read.sheet import folded
from checker.schema import limits
from checker.schema.integers import Array


class _Planned(NamedTuple):
    """A resource in few numbers. Tables can ask for far more of them than are allowed."""

    name: str  # the policy's word, and then any label or group
    members: list[int]  # the bundles that need a unit of it
    allowed: frozenset[int] | None = None  # the machines that have plenty; by default each has one unit


class Policies:
    def __init__(self, inventory: Inventory, bundles: Bundles) -> None:
        self._inventory, self._bundles = inventory, bundles
        self._state = np.array(inventory.state + ["extra"] * len(bundles.extra_machines))
        self.names: list[str] = []
        self.columns: list[Column] = []
        self.service, self.services = bundles.service.copy(), list(inventory.services)
        self.apart_services: list[int] = []
        self._confined: dict[tuple[str, frozenset[int]], list[int]] = {}  # by name and machines, the bundles

        self.is_pinned, requires = self._confinement()
        of_pins = len(self._confined)
        self._allow(requires)
        planned = [_Planned(name, members, allowed) for (name, allowed), members in self._confined.items()]
        planned += self._keep_apart()
        in_place = list(self._keep_in_place(self.is_pinned))
        self._require_room(planned, len(in_place))
        built = [(one.name, self._column_of(one)) for one in planned]
        for name, column in [*built[:of_pins], *in_place, *built[of_pins:]]:  # an order that the digest depends on
            self.names.append(name)
            self.columns.append(column)

    def _require_room(self, planned: list[_Planned], others: int) -> None:
        if (total := len(self._inventory.resources) + others + len(planned)) > limits.RESOURCES:
            words = Counter(one.name.partition(" ")[0] for one in planned)
            self._inventory.process_sheet.fail_header(
                f"the tables take {total} resources, and the limit is {limits.RESOURCES}: 'requires' takes "
                f"{words['requires']}, 'apart' {words['apart']} and 'together' {words['conflict']}"
            )

    def _column_of(self, planned: _Planned) -> Column:
        need = np.bincount(planned.members, minlength=len(self.service))
        if planned.allowed is None:
            return _column(np.ones(len(self._state), np.int64), need)
        room = np.zeros(len(self._state), np.int64)
        room[list(planned.allowed)] = len(self.service)
        return _column(room, need > 0)

    def _confinement(self) -> tuple[Array, dict[tuple[str, ...], list[int]]]:
        """Whether each bundle must stay; and for each set of labels, the bundles that require just those."""
        inventory, bundles = self._inventory, self._bundles
        pinned = bundles.total(np.array(inventory.pinned)) > 0
        pinned[bundles.adrift] = False
        labels = {label.casefold() for own in inventory.labels for label in own}
        wanted: dict[int, set[str]] = {}
        homes = bundles.home.tolist()
        for p, bundle in enumerate(bundles.of_row.tolist()):
            if inventory.pinned[p] and not pinned[bundle]:
                self._confine(f"requires {inventory.machines[inventory.home[p]]}", {inventory.home[p]}, [bundle])
            home = inventory.machines[homes[bundle]] if homes[bundle] < len(inventory.machines) else None
            for label in inventory.requires[p]:
                if label == home and label.casefold() not in labels:  # which spares a resource for each machine
                    pinned[bundle] = True
                else:
                    wanted.setdefault(bundle, set()).add(label)
        requires: dict[tuple[str, ...], list[int]] = {}
        for bundle, own in wanted.items():
            requires.setdefault(tuple(sorted(own)), []).append(bundle)
        return pinned, requires

    def _keep_in_place(self, pinned: Array) -> Iterator[tuple[str, Column]]:
        state, home = self._state, self._bundles.home
        everyone = np.ones(len(home), np.int64)
        if pinned.any():  # transient, with no spare room anywhere: a pinned process can arrive nowhere
            yield "pinned", _column(np.bincount(home[pinned], minlength=len(state)), pinned, is_transient=True)
        if "cordon" in state:  # transient, with no spare room there: nothing can arrive, whatever leaves
            room = np.where(state == "cordon", np.bincount(home, minlength=len(state)), len(home))
            yield "cordon", _column(room, everyone, is_transient=True)
        if "drain" in state:
            ends = self._bundles.total(np.array(self._inventory.ends))
            yield "drain", _column(np.where(state == "drain", 0, len(home)), everyone - ends)
        if "extra" in state:
            yield "placed", _column(np.where(state == "extra", 0, len(home)), everyone)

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
                self._confine(f"requires {';'.join(labels)}", allowed, bundles)

    def _machines_of(self, labels: list[str]) -> dict[str, set[int]]:
        """A label is found as it is, or else in another letter case or Unicode form."""
        inventory = self._inventory
        exact: dict[str, set[int]] = {}
        alike: dict[str, set[int]] = {}
        for m, (name, own) in enumerate(zip(inventory.machines, inventory.labels, strict=True)):
            for label in (name, *own):
                exact.setdefault(label, set()).add(m)
                alike.setdefault(folded(label), set()).add(m)
        return {label: exact.get(label) or alike.get(folded(label), set()) for label in labels}

    def _confine(self, name: str, allowed: set[int], bundles: list[int]) -> None:
        """A machine's name may also be a label of others, so one name can stand for two resources."""
        self._confined.setdefault((name, frozenset(allowed)), []).extend(bundles)

    def _keep_apart(self) -> Iterator[_Planned]:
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
                yield _Planned(name, members)


def _column(room: Array, need: Array, is_transient: bool = False) -> Column:
    return Column(is_transient, room, room, need)
