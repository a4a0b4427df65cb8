"""An instance with the same costs and fewer solutions."""

import numpy as np

from checker import Instance, Move
from checker.clusters.cluster import as_tables
from checker.instance import Array, plain
from checker.placement import Placement


def with_resources(instance: Instance, capacity: Array, requirement: Array, transient: bool = False) -> Instance:
    """More resources that cost nothing, by [machine, resource] and [process, resource]."""
    count = capacity.shape[1]
    return plain(
        instance,
        transient=[*instance.transient, *[transient] * count],
        load_weight=[*instance.load_weight, *[0] * count],
        capacity=np.hstack([instance.capacity, capacity]),
        safety_capacity=np.hstack([instance.safety_capacity, capacity]),
        requirement=np.hstack([instance.requirement, requirement]),
    )


def without_moves(narrower: Instance, instance: Instance, moves: list[Move]) -> Instance:
    """A resource for each target keeps the moves' processes from it, and those that would meet the same trouble."""
    tables = as_tables(instance)
    targets = sorted({move.target for move in moves})
    is_banned = np.zeros((instance.num_processes, len(targets)), bool)
    for move in moves:
        p = tables.together.process[move.process] if tables.together else move.process
        is_banned[:, targets.index(move.target)] |= _alike(instance, p, move.target)
    room = np.where(np.arange(instance.num_machines)[:, None] == targets, 0, instance.num_processes)
    return with_resources(narrower, room, is_banned.astype(np.int64))


def _alike(instance: Instance, p: int, target: int) -> Array:
    """All that need the same as p, unless its trouble is with a process of its own service."""
    is_elsewhere = instance.original != target
    if instance.service[p] in instance.service[~is_elsewhere]:
        return np.asarray(np.arange(instance.num_processes) == p)
    return np.asarray(is_elsewhere & (instance.requirement == instance.requirement[p]).all(axis=1))


def with_fixed(instance: Instance, partial: Array) -> Instance:
    """What is left to decide, given a machine for some processes and a negative number for the others.

    A fixed process is pinned to its machine, as its original, and its needs come off the capacities. So the costs
    differ from the instance's by a constant, but for the service move cost, which no longer counts the fixed moves.
    """
    is_fixed, home = partial >= 0, instance.original
    original, taken = np.where(is_fixed, partial, home), np.zeros_like(instance.capacity)
    np.add.at(taken, partial[is_fixed], instance.requirement[is_fixed])
    held = Placement(instance, original).held * instance.transient
    requirement = instance.requirement * ~is_fixed[:, None]
    capacity = np.maximum(instance.capacity - taken, 0)
    unheld = np.maximum(capacity - held, 0)
    # What is held takes room, but a balance cost must not see it. So a transient resource of a triple is copied.
    is_copied = instance.transient & np.isin(np.arange(instance.num_resources), instance.balance[:, :2])
    rest = plain(
        instance,
        original=original,
        requirement=requirement,
        capacity=np.where(is_copied, capacity, unheld),
        safety_capacity=np.maximum(instance.safety_capacity - taken, 0),
    )
    pins = np.bincount(partial[is_fixed], minlength=instance.num_machines)
    more_capacity = np.column_stack([unheld[:, is_copied], pins])
    return with_resources(rest, more_capacity, np.column_stack([requirement[:, is_copied], is_fixed]), transient=True)
