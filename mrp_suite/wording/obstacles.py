"""Plain reasons why no assignment is feasible. Each is a proof by counting; an instance may have none."""

from collections.abc import Iterator

import numpy as np

from checker import Instance
from checker.instance import Array
from checker.placement import Groups, Placement
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, one_line

_STEPS = {"drain": "draining", "cordon": "cordoning"}


def obstacles(instance: Instance) -> list[str]:
    """Sentences that each show that the instance has no feasible solution."""
    facts = _Facts(instance)
    return [*facts.totals(), *facts.machines(), *facts.processes(), *facts.groups(), *facts.services()]


class _Facts:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.naming = instance, Naming(instance)
        self.usage = Placement(instance, instance.original).usage
        # From the numbers, as each sentence is a proof about them.
        is_full = instance.capacity <= self.usage * instance.transient
        self.is_drained: Array = np.asarray(is_full[:, self._resources_of("drain", "placed")].any(axis=1))
        self.is_cordoned: Array = is_full[:, self._resources_of("cordon")].any(axis=1) & ~self.is_drained
        self.is_open = ~self.is_drained & ~self.is_cordoned
        self.open_machines = int(self.is_open.sum())
        self.steps = [word for policy, word in _STEPS.items() if self._resources_of(policy)]
        self.is_pinned: Array = np.asarray((instance.requirement[:, self._resources_of("pinned")] > 0).any(axis=1))

    def _resources_of(self, *policies: str) -> list[int]:
        return [r for r in range(self.instance.num_resources) if self.instance.policy(r)[0] in policies]

    def totals(self) -> Iterator[str]:
        instance, naming = self.instance, self.naming
        usable = np.where(self.is_open[:, None], instance.capacity, np.minimum(instance.capacity, self.usage))
        for r in range(naming.resources):
            needed, left = int(instance.requirement[:, r].sum()), int(usable[~self.is_drained, r].sum())
            if needed > left:
                there = f"left after {' and '.join(self.steps)}" if self.steps else "in all"
                yield f"{naming.of('resource', r)}: {naming.amount(r, needed)} needed, {naming.amount(r, left)} {there}"

    def machines(self) -> Iterator[str]:
        """What stays on a machine whatever happens: its pinned processes, and what is held of a transient resource."""
        instance, naming, pinned = self.instance, self.naming, np.zeros_like(self.usage)
        np.add.at(pinned, instance.original[self.is_pinned], instance.requirement[self.is_pinned])
        staying = np.where(instance.transient, self.usage, pinned)
        for m, r in np.argwhere((staying > instance.capacity)[: naming.hosts, : naming.resources]).tolist():
            amounts = f"{naming.amount(r, staying[m, r])} of {naming.amount(r, instance.capacity[m, r])}"
            cause = "is held even by what leaves, as it is transient" if instance.transient[r] else "is pinned there"
            yield f"{naming.of('machine', m)}, {naming.of('resource', r)}: {amounts} {cause}"

    def processes(self) -> Iterator[str]:
        """Those that cannot stay, and cannot go."""
        instance, naming, home = self.instance, self.naming, self.instance.original
        cannot_stay = instance.requirement > instance.capacity[home]
        cannot_stay[:, self._resources_of("apart", "conflict")] = False
        known: dict[bytes, str] = {}
        for p in np.flatnonzero(cannot_stay.any(axis=1)).tolist():
            name, machine = naming.of("process", p), naming.of("machine", home[p])
            if self.is_pinned[p]:
                cause = "is drained" if self.is_drained[home[p]] else "cannot hold it"
                yield f"{name} is pinned to {machine}, which {cause}"
                continue
            if (key := instance.requirement[p].tobytes()) not in known:
                known[key] = self._why_nowhere(instance.requirement[p])
            if known[key]:
                yield f"{name} must {'move' if home[p] < naming.hosts else 'be placed'}, and {known[key]}"

    def _why_nowhere(self, need: Array) -> str:
        instance, naming, own = self.instance, self.naming, slice(self.naming.resources)
        labels = [r for r in self._resources_of("requires") if need[r]]
        may_take = self.is_open & (instance.capacity[:, labels] > 0).all(axis=1)
        if labels and not may_take.any():
            return f"requires {one_line(';'.join(instance.policy(r)[1] for r in labels))}, which no open machine has"
        capacity = instance.capacity[may_take, own]
        room = capacity - (self.usage * instance.transient)[may_take, own]
        if (need[own] <= room).all(axis=1).any():
            return ""
        if not (is_large := (need[own] <= capacity).all(axis=1)).any():
            return "fits on no machine that may take it"
        held = ", ".join(
            naming.of("resource", int(r)) for r in np.flatnonzero((need[own] > room[is_large]).any(axis=0))
        )
        return (
            f"no machine has room for it, as {held} is transient and so stays taken by what leaves. "
            "If the aim is a safe order of the moves, drop that setting and ask for --steps"
        )

    def groups(self) -> Iterator[str]:
        instance, naming = self.instance, self.naming
        for r in self._resources_of("apart", "conflict"):
            policy, subject = instance.policy(r)
            name = f"{'group' if policy == 'apart' else 'service'} {one_line(subject)}"
            members = np.flatnonzero(instance.requirement[:, r])
            for p in members[instance.requirement[members, r] > 1].tolist():
                yield f"{naming.of('process', p)} must be together, but {name} keeps two of them apart"
            yield from self._crowding(name, members)

    def _crowding(self, name: str, members: Array) -> Iterator[str]:
        """Of processes that may not share a machine. A cordoned one may keep what it has."""
        homes = self.instance.original[members]
        machines = self.open_machines + len(set(homes[self.is_cordoned[homes]].tolist()))
        if len(members) > machines:
            is_everywhere = self.naming.names and len(set(homes.tolist())) == len(members) == self.naming.hosts
            hint = "; if each is its machine's agent, mark it in the column 'local'" if is_everywhere else ""
            yield f"{name} has {count(len(members), 'process')} and {_remaining(machines, 'machine')}{hint}"
        elif (shared := _repeated(homes[self.is_pinned[members]])) is not None:
            yield f"{name} has two processes pinned to {self.naming.of('machine', shared)}"

    def services(self) -> Iterator[str]:
        instance, naming, members = self.instance, self.naming, Groups(self.instance.service)
        sizes = np.bincount(instance.service, minlength=instance.num_services)
        open_locations = set(instance.location[self.is_open].tolist())
        for s in np.flatnonzero((sizes > 1) | (instance.spread_min > np.minimum(sizes, 1))).tolist():
            name, homes, spread = naming.of("service", s), instance.original[members[s]], int(instance.spread_min[s])
            kept = set(instance.location[homes[self.is_cordoned[homes]]].tolist())
            locations = len(open_locations) + len(kept - open_locations)
            yield from self._crowding(name, members[s])
            if spread > sizes[s]:
                yield f"{name} needs {count(spread, 'location')} and has {count(sizes[s], 'process')}"
            elif spread > locations:
                yield f"{name} needs {count(spread, 'location')} and {_remaining(locations, 'location')}"
        for a, b in instance.dependencies[(sizes[instance.dependencies] > 0) @ [1, 2] == 1].tolist():
            yield f"{naming.of('service', a)} depends on {naming.of('service', b)}, which has no process"


def _remaining(number: int, noun: str) -> str:
    return f"{count(number, noun)} remain{'s' * (number == 1)}"


def _repeated(machines: Array) -> int | None:
    ordered = np.sort(machines)
    return next(iter(ordered[1:][ordered[1:] == ordered[:-1]].tolist()), None)
