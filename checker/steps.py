"""The rule for an order of moves.

The moves of one step may run at the same time, and a moving process needs its room on both machines until the step
ends. A transient resource stays held at its home to the last step. No arrival may overfill a resource that it needs,
or meet a conflict, a cordon or a drain. A spread, a dependency or a `together` group that held before a step holds
after it. What is broken at the start may stay so until the end.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from checker.arguments import validated
from checker.briefness import brief
from checker.clusters.checking import check
from checker.clusters.cluster import Cluster, as_tables
from checker.instance import Instance
from checker.placement import Groups, Placement
from checker.report import Report
from checker.schema.integers import Array, whole_numbers


class Move(NamedTuple):
    """In this `step`, `process` goes from `source` to `target`. For a cluster, `process` is a row of its table."""

    step: int
    process: int
    source: int | None  # None if it is not stated
    target: int


class Fault(NamedTuple):
    kind: str  # twice, from, pinned, cordon, capacity, conflict, spread, dependency or together
    step: int
    process: int
    machine: int  # where it arrives; for `from` and `pinned`, where it is
    resource: int | None = None
    usage: int | None = None  # of that resource during the step
    depends_on: tuple[int, int] | None = None  # a service, and the one that it needs


@brief
class Replay(NamedTuple):
    fault: Fault | None  # the first
    solution: Array  # after all moves
    report: Report  # on that
    steps: int
    moves: int
    parked: int  # moves after which the process moves again

    @property
    def feasible(self) -> bool:
        return not self.fault and self.report.feasible


_Rule = tuple[str, int, int]  # spread or together, and its service or group twice; or dependency, and its two services


@validated
def replay(instance: Instance, moves: Iterable[Move]) -> Replay:
    """Carry moves out step by step.

    Parameters
    ----------
    instance
        The problem.
    moves
        Each a `Move`.

    Returns
    -------
    Replay
        With `feasible`, the first `fault`, and the end `solution`.
    """
    moves = _in_order(instance, moves)
    state = _Replayer(instance.unrounded)
    steps = [list(some) for _, some in groupby(moves, key=lambda move: move.step)]
    fault = next((fault for step in steps for fault in state.carry_out(step)), None)
    solution, times = end_state(instance, moves), Counter(move.process for move in moves)
    return Replay(fault, solution, check(instance, solution), len(steps), len(moves), len(moves) - len(times))


def end_state(instance: Instance, moves: Iterable[Move]) -> Array:
    machines = as_tables(instance).listed.original.copy()
    for move in sorted(moves, key=lambda move: move.step):
        machines[move.process] = move.target
    return as_tables(instance).from_rows(machines)


def _in_order(instance: Instance, moves: Iterable[Any]) -> list[Move]:
    tables = as_tables(instance)
    listed = tables.listed
    ordered = sorted((Move(*move) for move in moves), key=lambda move: move.step)
    whole_numbers([move.process for move in ordered], "the moves' processes", (None,), listed.num_processes - 1)
    whole_numbers([move.target for move in ordered], "the moves' targets", (None,), tables.num_hosts - 1)
    return ordered


class _Replayer:
    def __init__(self, instance: Instance) -> None:
        tables = as_tables(instance)
        self._instance = listed = tables.listed
        self._hosts, self._together = tables.num_hosts, tables.together
        self._machine = listed.original.copy()
        self._usage = Placement(listed, listed.original).usage.copy()
        self._members = Groups(listed.service)
        self._partners = Groups(self._together.process if self._together else listed.service)
        self._states = listed.states if isinstance(listed, Cluster) else ()
        self._pinned = next(
            (r for r in range(listed.num_resources) if as_tables(listed).policy(r)[0] == "pinned"), None
        )
        self._links: dict[int, list[_Rule]] = {}
        for a, b in listed.dependencies.tolist():
            for s in (a, b):
                self._links.setdefault(s, []).append(("dependency", a, b))
        self._places: dict[int, tuple[set[int], set[int]]] = {}  # of a service, until one of its processes moves

    def carry_out(self, step: list[Move]) -> Iterator[Fault]:
        """The state is of no use after a fault."""
        instance, machine = self._instance, self._machine
        yield from self._departures(step)
        step = [move for move in step if move.target != machine[move.process]]
        processes, targets = [move.process for move in step], [move.target for move in step]
        np.add.at(self._usage, targets, self._needs(processes, targets))
        yield from self._arrivals(step)
        held = {rule: move for rule, move in self._rules(step).items() if self._holds(rule)}
        np.subtract.at(self._usage, machine[processes], self._needs(processes, machine[processes]))
        machine[processes] = targets
        for s in instance.service[processes].tolist():
            self._places.pop(s, None)
        for (kind, a, b), move in held.items():
            if not self._holds((kind, a, b)):
                depends_on = (a, b) if kind == "dependency" else None
                yield Fault(kind, move.step, move.process, move.target, depends_on=depends_on)

    def _needs(self, processes: list[int], machines: Any) -> Array:
        """[move, resource]: what each takes by being on its machine, beyond what is held for it there anyway."""
        instance = self._instance
        is_held = np.outer(instance.original[processes] == machines, instance.transient)
        return np.where(is_held, 0, instance.requirement[processes])

    def _departures(self, step: list[Move]) -> Iterator[Fault]:
        seen: set[int] = set()
        for number, p, source, target in step:
            here = int(self._machine[p])
            if p in seen:
                yield Fault("twice", number, p, target)
            if source not in (None, here):
                yield Fault("from", number, p, here)
            if target != here and self._pinned is not None and self._instance.requirement[p, self._pinned]:
                yield Fault("pinned", number, p, here)
            seen.add(p)

    def _arrivals(self, step: list[Move]) -> Iterator[Fault]:
        instance, arrived = self._instance, set()
        for number, p, _, m in step:
            if self._states and self._states[m] == "cordon":
                yield Fault("cordon", number, p, m)
            overfull = np.flatnonzero((self._usage[m] > instance.capacity[m]) & (instance.requirement[p] > 0))
            for r in overfull.tolist():
                yield Fault("capacity", number, p, m, r, self._usage.item(m, r))
            s = int(instance.service[p])
            if (s, m) in arrived or m in self._machine[self._members[s]]:
                yield Fault("conflict", number, p, m)
            arrived.add((s, m))

    def _rules(self, step: list[Move]) -> dict[_Rule, Move]:
        """Those that the step could break, each with the first move that bears on it."""
        instance, rules = self._instance, {}
        for move in reversed(step):
            s, source = int(instance.service[move.process]), self._machine[move.process]
            if instance.spread_min[s] > 1 and instance.location[source] != instance.location[move.target]:
                rules["spread", s, s] = move
            if source >= self._hosts or instance.neighbourhood[source] != instance.neighbourhood[move.target]:
                rules |= dict.fromkeys(self._links.get(s, ()), move)
            if self._together and (group := int(self._together.process[move.process])) in self._together.groups:
                rules["together", group, group] = move
        return rules

    def _holds(self, rule: _Rule) -> bool:
        kind, a, b = rule
        if kind == "together":
            machines = self._machine[self._partners[a]]
            return bool(machines.min() == machines.max() < self._hosts)
        if kind == "spread":
            return len(self._places_of(a)[0]) >= int(self._instance.spread_min[a])
        return self._places_of(a)[1] <= self._places_of(b)[1]

    def _places_of(self, s: int) -> tuple[set[int], set[int]]:
        """Its locations and its neighbourhoods. A process that is not placed yet is in none."""
        if s not in self._places:
            machines = self._machine[self._members[s]]
            machines = machines[machines < self._hosts]
            instance = self._instance
            self._places[s] = set(instance.location[machines].tolist()), set(instance.neighbourhood[machines].tolist())
        return self._places[s]
