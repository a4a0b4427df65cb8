"""How full the machines are before and after, by the tables' rows, and without the extra machines."""

from typing import Any, NamedTuple

import numpy as np

from checker import Cluster, Instance
from checker.clusters.cluster import as_tables
from checker.clusters.goals import DEFAULT_GOAL, GOALS, Goal
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import listing


class Use(NamedTuple):
    """Of one resource, by machine."""

    resource: int
    capacity: Array
    line: Array  # above which load costs: the safety capacity, or the top of the band
    before: Array
    after: Array
    is_drained: Array
    levels: Array | None  # if the resource is evened out

    @property
    def is_counted(self) -> Array:
        """Whether it has any of the resource, and stays in use."""
        return np.asarray((self.capacity > 0) & ~self.is_drained)

    @property
    def total_capacity(self) -> int:
        return self.capacity[self.is_counted].sum()

    def shares(self, usage: Array) -> Array:
        """Of the machines that have any of the resource."""
        return np.asarray(usage[self.capacity > 0] / self.capacity[self.capacity > 0], float)

    def fullest(self, usage: Array) -> str:
        return f"{self.shares(usage).max():.0%}" if self.capacity.any() else "-"

    def emptiest(self, usage: Array) -> str:
        counted = self.is_counted
        return f"{float((usage[counted] / self.capacity[counted]).min()):.0%}" if counted.any() else "-"

    def level(self) -> str:
        """A range, where labels, pins or spreads give the machines unlike levels."""
        if self.levels is None or not self.is_counted.any():
            return "-"
        levels = self.levels[self.is_counted]
        return " to ".join(dict.fromkeys(f"{level:.0%}" for level in (levels.min(), levels.max())))

    def above_line(self, usage: Array) -> int:
        return np.maximum(usage - self.line, 0).sum()


def uses(instance: Instance, solution: Any) -> list[Use]:
    tables = as_tables(instance.unrounded)
    listed = tables.listed
    before = Placement(listed, listed.original).usage
    after = Placement(listed, tables.by_row(solution)).usage
    levels = instance.levels if isinstance(instance, Cluster) else {}
    is_drained = drained(instance)
    hosts = slice(tables.num_hosts)
    return [
        Use(
            resource=r,
            capacity=listed.capacity[hosts, r],
            line=listed.safety_capacity[hosts, r],
            before=before[hosts, r],
            after=after[hosts, r],
            is_drained=is_drained,
            levels=levels.get(r),
        )
        for r in range(tables.num_own_resources)
    ]


def drained(instance: Instance) -> Array:
    """[host]."""
    if not isinstance(instance, Cluster):
        return np.zeros(instance.num_machines, bool)
    return np.array([state == "drain" for state in instance.states[: instance.num_hosts]], bool)


def drained_sentence(instance: Instance) -> str:
    """Empty if no host is drained."""
    naming = Naming(instance)
    names = [naming.of("machine", m) for m in np.flatnonzero(drained(instance)).tolist()]
    return f"Drained, and not counted as capacity: {listing(names)}" if names else ""


def goal_of(instance: Instance) -> Goal:
    """The challenge's costs are those of the default goal."""
    return GOALS[instance.goal if isinstance(instance, Cluster) else DEFAULT_GOAL]
