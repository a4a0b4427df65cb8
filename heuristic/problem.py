"""An instance laid out for search.

Load, balance, capacity and transient all become *rows* of one shape: a machine's level in a row is the sum of its
processes' needs less its limit. A cost row (a resource's load, or a balance triple) costs weight * max(0, level).
A hard row (one for each resource) must stay at or below 0. A transient resource stays held at home whatever happens,
so it comes off the home machine's limit, and a process needs it only when away.
"""

from typing import NamedTuple

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Instance

FAR = 255  # the largest distance that a byte holds
_LARGEST_COST = 2**61
_MAX_COUNTERS = 2**30
_SMALL_TABLE = 2**28  # pairs of a service and a machine


class Problem(NamedTuple):
    need: Array  # [process, 0 away or 1 at home, row]
    limit: Array  # [machine, row]
    weight: Array  # [cost row]; the hard rows follow these
    home: Array  # [process]
    service: Array  # [process]
    leaving_cost: Array  # [process], weighted
    distance: Array  # [machine, machine], not weighted, in a byte to spare the cache: FAR stands for any from there on
    far_distance: Array  # the same in full; empty if no distance is FAR
    distance_weight: int
    service_weight: int
    location: Array  # [machine], numbered without gaps
    neighbourhood: Array  # [machine], numbered without gaps
    spread_min: Array  # [service]
    # Service s depends on links[starts[2s] : starts[2s+1]], and links[starts[2s+1] : starts[2s+2]] depend on it.
    starts: Array
    links: Array
    max_moves: int  # processes that may be away
    tabled_services: int  # the first so many have a row in `State.hosts`. The others have one process at most


def lay_out(instance: Instance, max_moves: int | None = None) -> Problem:
    require_supported(instance)
    location = np.unique(instance.location, return_inverse=True)[1]
    neighbourhood = np.unique(instance.neighbourhood, return_inverse=True)[1]
    by_service, tabled_services = _order_of_services(instance)
    number = np.argsort(by_service)
    return Problem(
        *_rows(instance),
        instance.original.copy(),
        number[instance.service],
        instance.process_move_cost * instance.process_move_weight,
        *_distances(instance.compact_move_cost),
        instance.machine_move_weight,
        instance.service_move_weight,
        location,
        neighbourhood,
        instance.spread_min[by_service],
        *_links(number[instance.dependencies], instance.num_services),
        instance.num_processes if max_moves is None else min(int(max_moves), instance.num_processes),
        tabled_services,
    )


def num_load_rows(instance: Instance) -> int:
    """Resources after the last one that has a load cost, such as those of a cluster's policies, get no cost row."""
    return 1 + int(np.flatnonzero(instance.load_weight).max(initial=0))


def _order_of_services(instance: Instance) -> tuple[Array, int]:
    """And how many get a bit for each machine. Where that would take much memory, only those that can conflict do."""
    if instance.num_services * instance.num_machines <= _SMALL_TABLE:
        return np.arange(instance.num_services), instance.num_services
    is_alone = np.bincount(instance.service, minlength=instance.num_services) <= 1
    return np.argsort(is_alone, kind="stable"), int((~is_alone).sum())


def _rows(instance: Instance) -> tuple[Array, Array, Array]:
    if not instance.num_resources:  # one that nothing needs stands in
        nothing = np.zeros((instance.num_processes, 2, 2), np.int64)
        return nothing, np.zeros((instance.num_machines, 2), np.int64), np.zeros(1, np.int64)
    r1, r2, target, weight = instance.balance[instance.balance[:, 3] > 0].T
    need, capacity = instance.requirement, instance.capacity
    loads = slice(num_load_rows(instance))
    held = np.zeros_like(capacity)
    for r in np.flatnonzero(instance.transient):
        np.add.at(held[:, r], instance.original, need[:, r])
    # target * (C1 - U1) - (C2 - U2) = (U2 - target * U1) - (C2 - target * C1)
    away = np.hstack([need[:, loads], need[:, r2] - target * need[:, r1], need])
    limit = np.hstack([instance.safety_capacity[:, loads], capacity[:, r2] - target * capacity[:, r1], capacity - held])
    both = np.repeat(away[:, None, :], 2, axis=1)
    both[:, 1, -instance.num_resources :] *= ~instance.transient
    weights = np.concatenate([instance.load_weight[loads], weight])
    return np.ascontiguousarray(both), np.ascontiguousarray(limit), weights


def _distances(distance: Array) -> tuple[Array, Array]:
    if distance.dtype == np.uint8 and distance.max() < FAR:
        return distance, np.zeros((0, 0), np.uint32)  # not a copy, as it has a number for each pair of machines
    far = distance.astype(np.uint32)
    near = np.minimum(far, FAR).astype(np.uint8)
    near.flags.writeable = False  # or numba would compile everything for a second type
    return near, far


def _links(dependencies: Array, services: int) -> tuple[Array, Array]:
    pairs = np.unique(dependencies, axis=0)
    a, b = pairs[pairs[:, 0] != pairs[:, 1]].T
    lists = np.concatenate([2 * a, 2 * b + 1])
    order = np.argsort(lists, kind="stable")
    return lists[order].searchsorted(np.arange(2 * services + 1)), np.concatenate([b, a])[order]


def require_supported(instance: Instance) -> None:
    """Refuse an instance whose costs could overflow int64, or whose counters would take gigabytes."""
    places = len(set(instance.location.tolist())) + 3 * len(set(instance.neighbourhood.tolist()))
    counters = instance.num_services * places + _order_of_services(instance)[1] * (instance.num_machines // 16)
    if counters > _MAX_COUNTERS:
        cause = f"the heuristic would need {counters:,} counters for the services' places"
        raise UnsupportedError(f"{cause}; its limit is {_MAX_COUNTERS:,}")
    demand = instance.requirement.sum(axis=0).tolist()
    span = [d + c for d, c in zip(demand, instance.capacity.sum(axis=0).tolist(), strict=True)]
    worst = sum(w * d for w, d in zip(instance.load_weight.tolist(), demand, strict=True))
    worst += sum(w * (target * span[r1] + span[r2]) for r1, r2, target, w in instance.balance.tolist())
    worst += instance.process_move_weight * int(instance.process_move_cost.sum())
    farthest = instance.machine_move_weight * int(instance.compact_move_cost.max())
    worst += instance.num_processes * (instance.service_move_weight + farthest)
    if worst >= _LARGEST_COST:
        cause = f"costs here could reach {worst:.1e}, beyond the heuristic's 64-bit arithmetic (2^61)"
        raise UnsupportedError(f"{cause}; divide the weights or the resource amounts by a common factor")
