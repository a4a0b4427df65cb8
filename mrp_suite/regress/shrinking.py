"""Reducing an instance while a failure stays.

No step adds a corner, or a number that the challenge's checker refuses: a program might fail on that for a new reason.
"""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from checker import Instance, check
from checker.arguments import validated
from checker.instance import Array
from mrp_suite.generating.generator import locations_used
from mrp_suite.regress.corners import CORNERS, PLACES, WEIGHTS, Change, corners_of, keep_services, renumbered
from reference_mip.evaluation import Evaluator

# Beside the fields, a change may hold these two:
_PROCESSES, _MACHINES = "kept processes", "new machine numbers"
_MOVE_WEIGHTS = tuple(name for name in WEIGHTS if name != "load_weight")


@validated
def shrink(instance: Instance, fails: Callable[[Instance], bool], time_limit: float | None = None) -> Instance:
    """A smaller instance that fails too, and whose original is feasible.

    Parameters
    ----------
    instance
        The problem.
    fails
        `fails(instance)` says whether the failure is still there.
    time_limit
        In seconds, or None.
    """
    return shrink_with(instance, instance.original, lambda smaller, _: fails(smaller), time_limit)[0]


def shrink_with(
    instance: Instance, assignment: Array, fails: Callable[[Instance, Array], bool], time_limit: float | None
) -> tuple[Instance, Array]:
    """Likewise for an instance together with an assignment."""
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    tried = {instance.digest}
    while True:
        before = instance
        for reduction in (_corners, _processes, _machines, _resources, _rules, _magnitudes):
            changes = reduction(instance)
            while (change := next(changes, None)) is not None:
                if time.monotonic() >= deadline:
                    return instance, assignment
                smaller = change.pop(_MACHINES, np.arange(instance.num_machines))[assignment]
                smaller = smaller[change.pop(_PROCESSES, ...)]
                candidate = dataclasses.replace(instance, **change)
                if candidate.digest not in tried and smaller.min() >= 0:
                    tried.add(candidate.digest)
                    if _is_fair(candidate, instance) and fails(candidate, smaller):
                        instance, assignment, changes = candidate, smaller, reduction(candidate)
        if instance is before:
            return instance, assignment


def _is_fair(candidate: Instance, instance: Instance) -> bool:
    return set(corners_of(candidate)) <= set(corners_of(instance)) and _starts_feasible(candidate)


def _starts_feasible(instance: Instance) -> bool:
    """Either opinion will do, as the fault being chased may lie in the other."""
    original = instance.original.tolist()
    return check(instance, original).feasible or Evaluator(instance).cost(original) is not None


def _masks(count: int, may_empty: bool = False) -> Iterator[Array]:
    """What to keep: all but a half, all but a quarter, and so on down to all but one."""
    size = count if may_empty else count // 2
    while size:
        for first in range(0, count, size):
            yield np.arange(count) // size != first // size
        size //= 2


def _corners(instance: Instance) -> Iterator[Change]:
    return (CORNERS[name].removal(instance) for name in corners_of(instance))


def _keep_processes(instance: Instance, keep: Array) -> Change:
    """Also drops the services that this empties, and eases what the original would no longer meet."""
    service, home = instance.service[keep], instance.original[keep]
    areas: list[set[int]] = [set() for _ in instance.spread_min]
    for s, n in zip(service.tolist(), instance.neighbourhood[home].tolist(), strict=True):
        areas[s].add(n)
    spread_min = np.minimum(instance.spread_min, locations_used(service, instance.location[home], len(areas)))
    is_met = np.array([areas[a] <= areas[b] for a, b in instance.dependencies.tolist()], bool)
    is_emptied = np.isin(np.arange(len(areas)), np.setdiff1d(instance.service, service))
    kept = {name: getattr(instance, name)[keep] for name in ("requirement", "process_move_cost", "original")}
    return kept | {_PROCESSES: keep} | keep_services(~is_emptied, service, spread_min, instance.dependencies[is_met])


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
            change |= {name: getattr(instance, name)[keep] for name in (*PLACES, "capacity", "safety_capacity")}
            moves = instance.machine_move_cost[keep][:, keep]
            number = np.where(keep, np.cumsum(keep) - 1, -1)
            change |= {_MACHINES: number, "machine_move_cost": moves, "original": number[change["original"]]}
            yield change | {name: renumbered(change[name]) for name in PLACES}
            if max(change[name].max() for name in PLACES) < len(moves):  # the failure may need a gap
                yield change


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


def _magnitudes(instance: Instance) -> Iterator[Change]:
    def divided(name: str, divisor: int) -> Array:
        """A weight stays above 0."""
        value = getattr(instance, name)
        return np.maximum(value // divisor, np.minimum(value, int(name in WEIGHTS)))

    amounts = ("requirement", "capacity", "safety_capacity")
    for name in ("process_move_cost", "machine_move_cost", "safety_capacity"):
        yield {name: getattr(instance, name) * 0}
    for name in WEIGHTS:
        yield {name: np.minimum(getattr(instance, name), 1)}
    for divisor in (1000, 10, 2):
        for group in (amounts + _MOVE_WEIGHTS, amounts, *((name,) for name in WEIGHTS)):
            yield {name: divided(name, divisor) for name in group}
