"""How full the machines are before and after, by the tables' rows, and without the extra machines."""

from typing import Any, NamedTuple

import numpy as np

from checker import Instance
from checker.clusters.cluster import as_tables
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.wording.naming import Naming


class Use(NamedTuple):
    """Of one resource, by machine."""

    resource: int
    capacity: Array
    safety: Array
    before: Array
    after: Array

    def shares(self, usage: Array) -> Array:
        """Of the machines that have any of the resource."""
        return np.asarray(usage[self.capacity > 0] / self.capacity[self.capacity > 0])

    def fullest(self, usage: Array) -> str:
        return f"{self.shares(usage).max():.0%}" if self.capacity.any() else "-"

    def above_safety(self, usage: Array) -> int:
        return int(np.maximum(usage - self.safety, 0).sum())


def uses(instance: Instance, solution: Any) -> list[Use]:
    listed, naming = as_tables(instance).listed, Naming(instance)
    before, after = (Placement(listed, at).usage for at in (listed.original, as_tables(instance).by_row(solution)))
    tables = listed.capacity, listed.safety_capacity, before, after
    return [Use(r, *(table[: naming.hosts, r] for table in tables)) for r in range(naming.resources)]
