"""This package's own reading of the rules, in plain Python integers. It shares no code with the checker."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from checker.instance import Array, Cost, Instance


class Evaluator:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.need: list[list[int]] = instance.requirement.tolist()
        self.capacity: list[list[int]] = instance.capacity.tolist()
        self.safety: list[list[int]] = instance.safety_capacity.tolist()
        self.weight: list[int] = instance.load_weight.tolist()
        self.triples: list[list[int]] = instance.balance.tolist()
        self.transient: list[bool] = instance.transient.tolist()
        self.home: list[int] = instance.original.tolist()
        self.service: list[int] = instance.service.tolist()
        self.conflict_group = list(self.service)  # processes with the same number here may not share a machine
        self.location: list[int] = instance.location.tolist()
        self.neighbourhood: list[int] = instance.neighbourhood.tolist()
        self.spread_min: list[int] = instance.spread_min.tolist()
        self.dependencies = sorted({(a, b) for a, b in instance.dependencies.tolist() if a != b})
        self.members: list[list[int]] = [[] for _ in self.spread_min]
        # room[m][r]: the capacity less what the original's processes hold of a transient resource, stay or go.
        self.room = [list(row) for row in self.capacity]
        for p, home in enumerate(self.home):
            self.members[self.service[p]].append(p)
            for r, transient in enumerate(self.transient):
                if transient:
                    self.room[home][r] -= self.need[p][r]

    @cached_property
    def room_table(self) -> Array:
        return np.array(self.room, np.int64)

    @cached_property
    def needs(self) -> list[list[int]]:
        """By service, those that it depends on."""
        needs: list[list[int]] = [[] for _ in self.members]
        for a, b in self.dependencies:
            needs[a].append(b)
        return needs

    @cached_property
    def linked(self) -> set[int]:
        """The services at either end of a dependency."""
        return {s for pair in self.dependencies for s in pair}

    def takes(self, p: int, m: int) -> list[int]:
        """What p takes of the room of machine m."""
        if m != self.home[p]:
            return self.need[p]
        return [0 if transient else need for need, transient in zip(self.need[p], self.transient, strict=True)]

    def leaving_cost(self, p: int, m: int) -> int:
        return 0 if m == self.home[p] else self.instance.process_move_weight * int(self.instance.process_move_cost[p])

    def distance_cost(self, p: int, m: int) -> int:
        return self.instance.machine_move_weight * int(self.instance.compact_move_cost[self.home[p], m])

    def load(self, m: int, usage: Sequence[int]) -> int:
        return sum(w * (u - s) for w, u, s in zip(self.weight, usage, self.safety[m], strict=True) if u > s)

    def balance(self, m: int, usage: Sequence[int]) -> int:
        free = [c - u for c, u in zip(self.capacity[m], usage, strict=True)]
        return sum(w * max(0, target * free[r1] - free[r2]) for r1, r2, target, w in self.triples)

    def services_hold(self, machine: Sequence[int]) -> bool:
        """Conflict, spread and dependency."""
        if len(set(zip(self.conflict_group, machine, strict=True))) < len(machine):
            return False
        areas = {}
        for s, members in enumerate(self.members):
            hosts = {machine[p] for p in members}
            if len({self.location[m] for m in hosts}) < self.spread_min[s]:
                return False
            areas[s] = {self.neighbourhood[m] for m in hosts}
        return all(areas[a] <= areas[b] for a, b in self.dependencies)

    def cost(self, machine: Sequence[int]) -> Cost | None:
        """The cost of an assignment, or None if it is infeasible."""
        usage = [[0] * len(self.weight) for _ in self.room]
        left = [list(row) for row in self.room]
        for p, m in enumerate(machine):
            for r, taken in enumerate(self.takes(p, m)):
                usage[m][r] += self.need[p][r]
                left[m][r] -= taken
        if any(room < 0 for row in left for room in row) or not self.services_hold(machine):
            return None
        moved = Counter(self.service[p] for p, m in enumerate(machine) if m != self.home[p])
        return Cost(
            load=sum(self.load(m, used) for m, used in enumerate(usage)),
            balance=sum(self.balance(m, used) for m, used in enumerate(usage)),
            process_move=sum(self.leaving_cost(p, m) for p, m in enumerate(machine)),
            service_move=self.instance.service_move_weight * max(moved.values(), default=0),
            machine_move=sum(self.distance_cost(p, m) for p, m in enumerate(machine)),
        )
