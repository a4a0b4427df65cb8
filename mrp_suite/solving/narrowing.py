"""An instance with the same costs and fewer solutions."""

import numpy as np

from checker import Instance, Move
from checker.instance import Array, plain


def with_resources(instance: Instance, capacity: Array, requirement: Array) -> Instance:
    """More resources that cost nothing, by [machine, resource] and [process, resource]."""
    count = capacity.shape[1]
    return plain(
        instance,
        transient=[*instance.transient, *[False] * count],
        load_weight=[*instance.load_weight, *[0] * count],
        capacity=np.hstack([instance.capacity, capacity]),
        safety_capacity=np.hstack([instance.safety_capacity, capacity]),
        requirement=np.hstack([instance.requirement, requirement]),
    )


def without_moves(narrower: Instance, instance: Instance, moves: list[Move]) -> Instance:
    """A resource for each target keeps the moves' processes from it, and those that would meet the same trouble."""
    targets = sorted({move.target for move in moves})
    is_banned = np.zeros((instance.num_processes, len(targets)), bool)
    for move in moves:
        p = instance.together.process[move.process] if instance.together else move.process
        is_banned[:, targets.index(move.target)] |= _alike(instance, p, move.target)
    room = np.where(np.arange(instance.num_machines)[:, None] == targets, 0, instance.num_processes)
    return with_resources(narrower, room, is_banned.astype(np.int64))


def _alike(instance: Instance, p: int, target: int) -> Array:
    """All that need the same as p, unless its trouble is with a process of its own service."""
    is_elsewhere = instance.original != target
    if instance.service[p] in instance.service[~is_elsewhere]:
        return np.asarray(np.arange(instance.num_processes) == p)
    return np.asarray(is_elsewhere & (instance.requirement == instance.requirement[p]).all(axis=1))
