"""A machine's rows, in the certificate's order: R of load, B of balance and R of capacity.

A row's *level* is the sum of its processes' coefficients, less its limit. A load or balance row is a *cost row*, and
costs its weight for each unit of level above 0. A capacity row's level must not be above 0.
"""

import numpy as np

from checker.instance import Array, Instance


def row_coefficients(requirement: Array, triples: Array) -> Array:
    """[process, row], away from home."""
    return np.hstack([requirement, _balance(requirement, triples), requirement])


def row_limits(instance: Instance, triples: Array) -> Array:
    """[machine, row]. A transient resource stays held at home, so it comes off that machine's capacity."""
    room = instance.capacity.copy()
    np.subtract.at(room, instance.original, instance.requirement * instance.transient)
    return np.hstack([instance.safety_capacity, _balance(instance.capacity, triples), room])


def counts_at_home(instance: Instance) -> Array:
    """[row]: 1 if a process counts in it at home too, as in all but a transient resource's capacity row."""
    return np.concatenate([np.ones(instance.num_resources + len(instance.balance), np.int64), ~instance.transient])


def _balance(amounts: Array, triples: Array) -> Array:
    """target * (C1 - U1) - (C2 - U2) is (U2 - target * U1) - (C2 - target * C1)."""
    r1, r2, target, _ = triples.T
    return amounts[:, r2] - target * amounts[:, r1]
