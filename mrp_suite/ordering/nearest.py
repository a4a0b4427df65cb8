"""Where no solution is known: as many of the displaced processes as can simply be placed."""

import numpy as np

from checker import Instance
from checker.instance import Array
from mrp_suite.ordering.traffic import Traffic, Units


def displaced(instance: Instance, solution: Array) -> Array:
    """[row]: whether it is on a machine that could not hold it even alone, such as a drained one."""
    listed = instance.listed
    return np.asarray((listed.requirement > listed.capacity[instance.by_row(solution)]).any(axis=1))


def place_what_fits(instance: Instance, solution: Array) -> Array:
    """The smallest first, each on the fullest machine that can take it. No move adds a violation."""
    units = Units(instance)
    listed, traffic = units.instance, Traffic(units, instance.by_row(solution))
    largest = np.maximum(listed.capacity.max(axis=0), 1)
    held = traffic.held(listed.transient)
    waiting = [u for u in np.flatnonzero(displaced(instance, solution)).tolist() if u not in units.partners]
    for u in sorted((u for u in waiting if units.rows[u]), key=lambda u: (units.need[u] / largest).sum()):
        hosts = traffic.hosts_for(u, traffic.free - held)
        for m in hosts[np.argsort((traffic.free[hosts] / largest).sum(axis=1), kind="stable")].tolist():
            if not traffic.has_conflict(u, m) and not traffic.offenders({u: m}):
                traffic.occupy(u, m)
                held[traffic.machine[u]] += units.need[u] * listed.transient
                traffic.arrive(u, m)
                traffic.machine[units.rows[u]] = m
                break
    return instance.by_process(traffic.machine)
