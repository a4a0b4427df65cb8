"""Where everything is while a plan is carried out, and which moves that allows.

A *unit* is what moves as one: a process, or a `together` group that is on one machine.
"""

import copy
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from checker import Instance, Move
from checker.clusters.cluster import as_tables
from checker.clusters.garbage import collector_paused
from checker.instance import Array

Step = dict[int, int]  # each moving unit's target
Rule = tuple[str, int, int]  # spread and its service twice; dependency and its two; or together and its first row twice


class RuleChanges(NamedTuple):
    broken: set[Rule]
    mended: set[Rule]


class Units:
    """What never changes."""

    @collector_paused()
    def __init__(self, instance: Instance) -> None:
        self.instance = listed = as_tables(instance).listed
        self.hosts = as_tables(instance).num_hosts
        self.rows = [[p] for p in range(listed.num_processes)]  # a group is the unit of its first row
        self.partners: dict[int, list[int]] = {}  # of each process of a group that is not on one machine
        self.need = listed.requirement.copy()
        self.services = [[s] for s in listed.service.tolist()]
        self._join_groups(instance)
        self.needs: dict[int, set[int]] = defaultdict(set)
        self.needed_by: dict[int, set[int]] = defaultdict(set)
        for a, b in listed.dependencies.tolist():
            if a != b:
                self.needs[a].add(b)
                self.needed_by[b].add(a)
        self._need_at_home = self.need * ~listed.transient if listed.transient.any() else self.need
        self.spread = listed.spread_min.tolist()
        self.has_rules = {*self.needs, *self.needed_by, *np.flatnonzero(listed.spread_min > 1).tolist()}
        nowhere = [-1] * (listed.num_machines - self.hosts)
        self.location = listed.location[: self.hosts].tolist() + nowhere
        self.neighbourhood = listed.neighbourhood[: self.hosts].tolist() + nowhere
        self.is_cordoned = [state == "cordon" for state in getattr(listed, "states", [""] * self.hosts)]

    def need_on(self, u: int, m: int) -> Array:
        """At its home, a transient resource is held for it to the last step, so its being there takes no more."""
        return self._need_at_home[u] if m == self.instance.original[u] else self.need[u]

    def related(self, u: int) -> set[int]:
        """The services whose moves may decide whether this unit's keeps the rules."""
        own = self.has_rules.intersection(self.services[u])
        return own.union(*(self.needs[s] | self.needed_by[s] for s in own))

    def rules_of(self, u: int) -> set[Rule]:
        rules = {("together", self.partners[u][0], self.partners[u][0])} if u in self.partners else set()
        for s in self.has_rules.intersection(self.services[u]):
            rules |= {("spread", s, s)} if self.spread[s] > 1 else set()
            rules |= {("dependency", s, needed) for needed in self.needs.get(s, ())}
            rules |= {("dependency", needing, s) for needing in self.needed_by.get(s, ())}
        return rules

    def _join_groups(self, instance: Instance) -> None:
        groups: dict[int, list[int]] = defaultdict(list)
        for p, process in enumerate(together.process.tolist() if (together := as_tables(instance).together) else ()):
            groups[process].append(p)
        for first, *others in [rows for rows in groups.values() if len(rows) > 1]:
            homes = self.instance.original[[first, *others]]
            if homes.min() < homes.max():
                self.partners |= dict.fromkeys([first, *others], [first, *others])  # noqa: RUF024
                continue
            for p in others:
                self.rows[first] += self.rows[p]
                self.services[first] += self.services[p]
                self.need[first] += self.need[p]
                self.rows[p], self.services[p], self.need[p] = [], [], 0


class Traffic:
    @collector_paused()
    def __init__(self, units: Units, machines: Array) -> None:
        self.units, self.machine = units, machines.copy()
        self.free = units.instance.capacity.astype(np.result_type(units.instance.capacity, units.need))
        np.subtract.at(self.free, machines, units.need)
        home = units.instance.original
        has_left = machines != home
        np.subtract.at(self.free, home[has_left], units.need[has_left] * units.instance.transient)
        placed = [(s, m) for services, m in zip(units.services, machines.tolist(), strict=True) for s in services]
        self.present = Counter(placed)  # by service and machine; a unit on its way counts on both
        self._locations: dict[int, Counter[int]] = defaultdict(Counter)
        self._neighbourhoods: dict[int, Counter[int]] = defaultdict(Counter)
        for s, m in placed:
            if s in units.has_rules:
                self._count([s], m, 1)

    def copy(self) -> "Traffic":
        other = copy.copy(self)
        other.machine, other.free, other.present = self.machine.copy(), self.free.copy(), self.present.copy()
        other._locations = defaultdict(Counter, {s: at.copy() for s, at in self._locations.items()})
        other._neighbourhoods = defaultdict(Counter, {s: at.copy() for s, at in self._neighbourhoods.items()})
        return other

    def lack(self, u: int, m: int) -> Array:
        """[resource]: what would have to leave the machine."""
        need = self.units.need_on(u, m)
        return np.where(need > 0, np.maximum(need - self.free[m], 0), 0)

    def has_conflict(self, u: int, m: int) -> bool:
        return any(self.present[s, m] for s in self.units.services[u])

    def fits(self, u: int, m: int) -> bool:
        has_room = (self.units.need_on(u, m) <= np.maximum(self.free[m], 0)).all()
        return bool(has_room) and not self.has_conflict(u, m)

    def keeps_rules(self, u: int, m: int, step: Step | None = None) -> bool:
        """Whether its move meets no conflict, and breaks no spread or dependency beside the step's other moves."""
        return not self.has_conflict(u, m) and not self.offenders((step or {}) | {u: m})

    def hosts_for(self, u: int, among: range) -> Array:
        """Those on which it has room. At its home it must have that beside what is held, as a cordon asks."""
        hosts, window = np.arange(among.start, among.stop), slice(among.start, among.stop)
        has_room = hosts != self.machine[u]
        for r in np.flatnonzero(self.units.need[u]).tolist():
            has_room &= self.free[window, r] >= self.units.need[u, r]
        return hosts[has_room]

    def occupy(self, u: int, m: int, times: int = 1) -> None:
        self.free[m] -= times * self.units.need_on(u, m)
        for s in self.units.services[u]:
            self.present[s, m] += times

    def arrive(self, u: int, m: int) -> None:
        """Its room there is occupied already."""
        self.occupy(u, self.machine[u], -1)
        self._shift(u, self.machine[u], m)
        self.machine[u] = m

    def carry_out(self, step: Step) -> None:
        """Whether it can be or not."""
        for u, m in step.items():
            self.occupy(u, m)
            self.arrive(u, m)

    def moves_of(self, step: Step) -> list[Move]:
        """By row, and without the step's number."""
        return [Move(0, p, int(self.machine[u]), m) for u, m in step.items() for p in self.units.rows[u]]

    def rules_at_stake(self, step: Step) -> set[Rule]:
        """A move within a location cannot change a spread, nor one within a neighbourhood a dependency."""
        units, rules = self.units, set()
        for u, m in step.items():
            is_at_stake = {
                "together": True,
                "spread": units.location[m] != units.location[self.machine[u]],
                "dependency": units.neighbourhood[m] != units.neighbourhood[self.machine[u]],
            }
            rules |= {rule for rule in units.rules_of(u) if is_at_stake[rule[0]]}
        return rules

    def changes(self, step: Step) -> RuleChanges:
        rules, sources = self.rules_at_stake(step), {u: int(self.machine[u]) for u in step}
        held = set(filter(self._holds, rules))
        self._relocate(step)
        holding = set(filter(self._holds, rules))
        self._relocate(sources)
        return RuleChanges(held - holding, holding - held)

    def _relocate(self, step: Step) -> None:
        """As far as the rules are concerned."""
        for u, m in step.items():
            self._shift(u, self.machine[u], m)
            self.machine[u] = m

    def _holds(self, rule: Rule) -> bool:
        kind, a, b = rule
        if kind == "together":
            machines = self.machine[self.units.partners[a]]
            return bool(machines.min() == machines.max() < self.units.hosts)
        if kind == "spread":
            return bool(len(self._locations[a]) >= self.units.spread[a])
        return self._neighbourhoods[a].keys() <= self._neighbourhoods[b].keys()

    def offenders(self, step: Step) -> list[int]:
        """Moves without which the others of the step break no spread and no dependency."""
        kept = {u: m for u, m in step.items() if not self.units.has_rules.isdisjoint(self.units.services[u])}
        services = {s for u in kept for s in self.units.services[u]}
        were_spread = {s for s in services if len(self._locations[s]) >= self.units.spread[s]}
        were_in = {s: set(self._neighbourhoods[s]) for s in services}
        for u, m in kept.items():
            self._shift(u, self.machine[u], m)
        dropped: list[int] = []
        while kept:
            known = len(dropped)
            for u, m in reversed(list(kept.items())):
                if any(self._offends(s, self.machine[u], m, were_spread, were_in[s]) for s in self.units.services[u]):
                    self._shift(u, kept.pop(u), self.machine[u])
                    dropped.append(u)
            if len(dropped) == known:
                break
        for u, m in kept.items():
            self._shift(u, m, self.machine[u])
        return dropped

    def _offends(self, s: int, source: int, target: int, were_spread: set[int], was_in: set[int]) -> bool:
        units, present = self.units, self._neighbourhoods
        is_placed = source < units.hosts
        has_left_location = is_placed and units.location[source] not in self._locations[s]
        if has_left_location and s in were_spread and len(self._locations[s]) < units.spread[s]:
            return True
        left, entered = units.neighbourhood[source], units.neighbourhood[target]
        if is_placed and left not in present[s] and any(left in present[a] for a in units.needed_by.get(s, ())):
            return True
        return entered not in was_in and any(entered not in present[b] for b in units.needs.get(s, ()))

    def _shift(self, u: int, source: int, target: int) -> None:
        self._count(self.units.services[u], source, -1)
        self._count(self.units.services[u], target, 1)

    def _count(self, services: Iterable[int], m: int, times: int) -> None:
        units = self.units
        if m >= units.hosts:
            return
        location, neighbourhood = units.location[m], units.neighbourhood[m]
        for s in units.has_rules.intersection(services):
            for places, place in ((self._locations[s], location), (self._neighbourhoods[s], neighbourhood)):
                places[place] += times
                if not places[place]:
                    del places[place]


def processes_by(key: Array) -> Callable[[int], Array]:
    """A look-up of the processes that have a value of this key."""
    order = np.argsort(key, kind="stable")
    values = key[order]
    return lambda value: order[values.searchsorted(value) : values.searchsorted(value, "right")]
