"""Reducing an instance while a failure stays."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from checker import Instance, check
from checker.instance import Array
from mrp_suite.lab.generator import locations_used
from reference_mip.evaluation import Evaluator

Change = dict[str, Any]  # of fields, and of these two:
_PROCESSES, _MACHINES = "kept processes", "new machine numbers"


def shrink(instance: Instance, fails: Callable[[Instance], bool], time_limit: float | None = None) -> Instance:
    """A smaller instance for which `fails` still holds, and whose original assignment is still feasible."""
    return shrink_with(instance, instance.original, lambda smaller, _: fails(smaller), time_limit)[0]


def shrink_with(
    instance: Instance, assignment: Array, fails: Callable[[Instance, Array], bool], time_limit: float | None
) -> tuple[Instance, Array]:
    """Likewise for an instance together with an assignment."""
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    tried = {instance.digest}
    while True:
        before = instance
        for reduction in (_processes, _machines, _resources, _rules, _services, _magnitudes):
            changes = reduction(instance)
            while (change := next(changes, None)) is not None:
                if time.monotonic() >= deadline:
                    return instance, assignment
                smaller = change.pop(_MACHINES, np.arange(instance.num_machines))[assignment]
                smaller = smaller[change.pop(_PROCESSES, ...)]
                candidate = dataclasses.replace(instance, **change)
                if candidate.digest not in tried and smaller.min() >= 0:
                    tried.add(candidate.digest)
                    if _starts_feasible(candidate) and fails(candidate, smaller):
                        instance, assignment, changes = candidate, smaller, reduction(candidate)
        if instance is before:
            return instance, assignment


def _starts_feasible(instance: Instance) -> bool:
    """Either opinion will do, as the fault being chased may lie in the other."""
    return (
        check(instance, instance.original).feasible or Evaluator(instance).cost(instance.original.tolist()) is not None
    )


def _masks(count: int, may_empty: bool = False) -> Iterator[Array]:
    """What to keep: all but a half, all but a quarter, and so on down to all but one."""
    size = count if may_empty else count // 2
    while size:
        for first in range(0, count, size):
            yield np.arange(count) // size != first // size
        size //= 2


def _keep_processes(instance: Instance, keep: Array) -> Change:
    """Also eases the spreads and dependencies that the original would no longer meet."""
    service, home = instance.service[keep], instance.original[keep]
    areas: list[set[int]] = [set() for _ in instance.spread_min]
    for s, n in zip(service.tolist(), instance.neighbourhood[home].tolist(), strict=True):
        areas[s].add(n)
    return {
        _PROCESSES: keep,
        **{name: getattr(instance, name)[keep] for name in ("service", "requirement", "process_move_cost", "original")},
        "spread_min": np.minimum(instance.spread_min, locations_used(service, instance.location[home], len(areas))),
        "dependencies": [[a, b] for a, b in instance.dependencies.tolist() if areas[a] <= areas[b]],
    }


def _processes(instance: Instance) -> Iterator[Change]:
    for keep in _masks(instance.num_processes):
        yield _keep_processes(instance, keep)
        # Their needs taken off the machines too, so that the others stay as tight as they were.
        freed = np.zeros_like(instance.capacity)
        np.add.at(freed, instance.original[~keep], instance.requirement[~keep])
        tight = {name: np.maximum(getattr(instance, name) - freed, 0) for name in ("capacity", "safety_capacity")}
        yield _keep_processes(instance, keep) | tight


def _machines(instance: Instance) -> Iterator[Change]:
    for keep in _masks(instance.num_machines):
        if (staying := keep[instance.original]).any():
            change = _keep_processes(instance, staying)
            change |= {
                name: getattr(instance, name)[keep]
                for name in ("neighbourhood", "location", "capacity", "safety_capacity")
            }
            moves = instance.machine_move_cost[keep][:, keep]
            number = np.where(keep, np.cumsum(keep) - 1, -1)
            yield change | {_MACHINES: number, "machine_move_cost": moves, "original": number[change["original"]]}


def _resources(instance: Instance) -> Iterator[Change]:
    for keep in _masks(instance.num_resources):
        triples = instance.balance[keep[instance.balance[:, :2]].all(axis=1)]
        triples[:, :2] = (np.cumsum(keep) - 1)[triples[:, :2]]
        names = ("transient", "load_weight", "capacity", "safety_capacity", "requirement")
        yield {name: getattr(instance, name)[..., keep] for name in names} | {"balance": triples}


def _rules(instance: Instance) -> Iterator[Change]:
    for name in ("dependencies", "balance"):
        for keep in _masks(len(getattr(instance, name)), may_empty=True):
            yield {name: getattr(instance, name)[keep]}
    for name in ("transient", "spread_min"):
        for keep in _masks(len(getattr(instance, name)), may_empty=True):
            yield {name: getattr(instance, name) * keep}


def _services(instance: Instance) -> Iterator[Change]:
    used = np.bincount(instance.service, minlength=instance.num_services) > 0
    number, links = np.cumsum(used) - 1, instance.dependencies
    yield {
        "service": number[instance.service],
        "spread_min": instance.spread_min[used],
        "dependencies": number[links[used[links].all(axis=1)]],
    }


def _magnitudes(instance: Instance) -> Iterator[Change]:
    weights = ("process_move_weight", "service_move_weight", "machine_move_weight")
    amounts = ("requirement", "capacity", "safety_capacity")
    for name in (*weights, "process_move_cost", "machine_move_cost", "load_weight", "safety_capacity"):
        yield {name: getattr(instance, name) * 0}
    for divisor in (1000, 10, 2):
        for group in (amounts + weights, amounts, *((name,) for name in (*weights, "load_weight"))):
            yield {name: getattr(instance, name) // divisor for name in group}
