"""Why no move of a cycle can be parked."""

import numpy as np

from checker import Instance
from checker.clusters.cluster import as_tables
from mrp_suite.ordering.order import Order
from mrp_suite.ordering.traffic import Traffic, Units
from mrp_suite.wording.naming import Naming

ROOM, SERVICE, RULE = "room", "service", "rule"  # beside the words of a cluster's policies
_POLICIES = ("requires", "cordon", "drain", "apart")
_MOVES, _HOSTS = 12, 200  # that are looked at closely


def parking_obstacles(instance: Instance, stuck: Order) -> list[str] | None:
    """What keeps those processes from the other machines. None if one could go, and empty if there is no other."""
    units = Units(instance)
    traffic, listed = Traffic(units, as_tables(instance).by_row(stuck.reached)), units.instance
    policies = [r for r in range(listed.num_resources) if as_tables(listed).policy(r)[0] in _POLICIES]
    causes: dict[str, None] = {}
    for _, u, source, target in [move for move in stuck.cycle if units.rows[move.process]][:_MOVES]:
        hosts = np.setdiff1d(np.arange(units.hosts), [source or 0, target])
        lacks = units.need[u] > traffic.free[hosts].clip(0)
        for r in [*policies, *range(as_tables(listed).num_own_resources)]:  # more room would not help against a policy
            if lacks[:, r].any():
                causes[as_tables(listed).policy(r)[0] or ROOM] = None
                hosts, lacks = hosts[~lacks[:, r]], lacks[~lacks[:, r]]
        for m in hosts[:_HOSTS].tolist():
            if traffic.has_conflict(u, m):
                causes["apart" if any(map(Naming(listed).is_apart, units.services[u])) else SERVICE] = None
            elif traffic.changes({u: m}).broken:
                causes[RULE] = None
            else:
                return None
    return list(causes)
