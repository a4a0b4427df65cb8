"""A solution's violations as its tables have them: by row, and on their own hosts."""

from typing import Any

import numpy as np

from checker import constraints
from checker.clusters.cluster import as_tables, variant
from checker.instance import Array, Instance
from checker.placement import Placement
from checker.violations import SpreadViolation, Violation


def violations_by_row(instance: Instance, solution: Any) -> list[Violation]:
    """Those of the rows. A process without a host is nowhere, and `together` groups are not judged."""
    tables = as_tables(instance.unrounded)
    listed = tables.listed
    hosts = tables.num_hosts
    rows = tables.by_row(solution)
    if listed.num_machines > hosts and (listed.spread_min.any() or len(listed.dependencies)):
        listed = _without_a_place(listed, rows >= hosts)
    found: list[Violation] = []
    for violation in constraints.violations(listed, Placement(listed, rows)):
        if isinstance(violation, SpreadViolation):  # a new process has left no location
            found.append(violation._replace(moved_out=[p for p in violation.moved_out if listed.original[p] < hosts]))
        elif getattr(violation, "machine", 0) < hosts:
            found.append(violation)
    return found


def _without_a_place(listed: Instance, is_unplaced: Array) -> Instance:
    """The unplaced processes are in a service without rules, and the extra machine in a neighbourhood of its own."""
    is_extra = np.arange(listed.num_machines) >= as_tables(listed).num_hosts
    return variant(
        listed,
        service=np.where(is_unplaced, listed.num_services, listed.service),
        spread_min=np.append(listed.spread_min, 0),
        neighbourhood=np.where(is_extra, listed.neighbourhood.max() + 1, listed.neighbourhood),
    )
