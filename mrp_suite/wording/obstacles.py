"""Plain reasons why no assignment is feasible. Each is a proof by counting; an instance may have none."""

from collections.abc import Iterator

import numpy as np

from checker import Instance
from checker.instance import Array
from checker.placement import Groups, Placement
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count


def obstacles(instance: Instance) -> list[str]:
    """Sentences that each show that the instance has no feasible solution."""
    facts = _Facts(instance)
    return [*facts.totals(), *facts.machines(), *facts.processes(), *facts.services()]


class _Facts:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.naming = instance, Naming(instance)
        self.usage = Placement(instance, instance.original).usage
        policies = {self.naming.policy(r): r for r in range(self.naming.resources, instance.num_resources)}
        nowhere = np.zeros(instance.num_machines, bool)
        is_full = instance.capacity <= self.usage * instance.transient
        self.is_drained = is_full[:, policies["drain"]] if "drain" in policies else nowhere
        self.is_cordoned = is_full[:, policies["cordon"]] if "cordon" in policies else nowhere
        self.is_open = ~self.is_drained & ~self.is_cordoned
        self.is_pinned = np.zeros(instance.num_processes, bool)
        if "pinned" in policies:
            self.is_pinned = instance.requirement[:, policies["pinned"]] > 0

    def totals(self) -> Iterator[str]:
        instance, naming = self.instance, self.naming
        usable = np.where(self.is_open[:, None], instance.capacity, np.minimum(instance.capacity, self.usage))
        steps = ["draining"] * bool(self.is_drained.any()) + ["cordoning"] * bool(self.is_cordoned.any())
        for r in range(naming.resources):
            needed, left = int(instance.requirement[:, r].sum()), int(usable[~self.is_drained, r].sum())
            if needed > left:
                there = f"left after {' and '.join(steps)}" if steps else "in all"
                yield f"{naming.of('resource', r)}: {naming.amount(r, needed)} needed, {naming.amount(r, left)} {there}"

    def machines(self) -> Iterator[str]:
        """What stays on a machine whatever happens: its pinned processes, and what is held of a transient resource."""
        instance, naming, pinned = self.instance, self.naming, np.zeros_like(self.usage)
        np.add.at(pinned, instance.original[self.is_pinned], instance.requirement[self.is_pinned])
        staying = np.where(instance.transient, self.usage, pinned)
        for m, r in np.argwhere((staying > instance.capacity)[:, : naming.resources]).tolist():
            amounts = f"{naming.amount(r, staying[m, r])} of {naming.amount(r, instance.capacity[m, r])}"
            cause = "is held even by what leaves, as it is transient" if instance.transient[r] else "is pinned there"
            yield f"{naming.of('machine', m)}, {naming.of('resource', r)}: {amounts} {cause}"

    def processes(self) -> Iterator[str]:
        instance, naming, home = self.instance, self.naming, self.instance.original
        room = (instance.capacity - self.usage * instance.transient)[self.is_open, : naming.resources]
        is_too_large = (instance.requirement > instance.capacity[home])[:, : naming.resources].any(axis=1)
        for p in np.flatnonzero(self.is_drained[home] | is_too_large).tolist():
            if self.is_pinned[p] and self.is_drained[home[p]]:
                yield f"{naming.of('process', p)} is pinned to {naming.of('machine', home[p])}, which is drained"
            elif not (instance.requirement[p, : naming.resources] <= room).all(axis=1).any():
                yield f"{naming.of('process', p)} must move, and fits on no machine that may take it"

    def services(self) -> Iterator[str]:
        instance, naming, members = self.instance, self.naming, Groups(self.instance.service)
        sizes = np.bincount(instance.service, minlength=instance.num_services)
        open_machines, open_locations = int(self.is_open.sum()), set(instance.location[self.is_open].tolist())
        for s in np.flatnonzero((sizes > 1) | (instance.spread_min > np.minimum(sizes, 1))).tolist():
            name, homes, spread = naming.of("service", s), instance.original[members[s]], int(instance.spread_min[s])
            kept = set(homes[self.is_cordoned[homes]].tolist())  # a cordoned machine may keep what it has
            machines = open_machines + len(kept)
            locations = len(open_locations) + len({int(instance.location[m]) for m in kept} - open_locations)
            if sizes[s] > machines:
                yield f"{name} has {count(sizes[s], 'process')} and {_remaining(machines, 'machine')}"
            elif spread > sizes[s]:
                yield f"{name} needs {count(spread, 'location')} and has {count(sizes[s], 'process')}"
            elif spread > locations:
                yield f"{name} needs {count(spread, 'location')} and {_remaining(locations, 'location')}"
            elif (shared := _repeated(homes[self.is_pinned[members[s]]])) is not None:
                yield f"{name} has two processes pinned to {naming.of('machine', shared)}"
        for a, b in instance.dependencies[(sizes[instance.dependencies] > 0) @ [1, 2] == 1].tolist():
            yield f"{naming.of('service', a)} depends on {naming.of('service', b)}, which has no process"


def _remaining(number: int, noun: str) -> str:
    return f"{count(number, noun)} remain{'s' * (number == 1)}"


def _repeated(machines: Array) -> int | None:
    ordered = np.sort(machines)
    return next(iter(ordered[1:][ordered[1:] == ordered[:-1]].tolist()), None)
