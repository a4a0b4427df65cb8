"""Corners of the rules that no official instance has. A program may fail on one, and still serve on the challenge."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from checker import Instance, check
from checker.instance import Array

Change = dict[str, Any]  # new values of an instance's fields
WEIGHTS = ("load_weight", "process_move_weight", "service_move_weight", "machine_move_weight")
PLACES = ("location", "neighbourhood")
_EXACT_IN_A_DOUBLE = 2**53
_MODEST_WEIGHT = 100


class Corner(NamedTuple):
    meaning: str
    removal: Callable[[Instance], Change]  # it keeps every verdict, and changes nothing where the corner is absent
    keeps_costs: bool


def renumbered(numbers: Array) -> Array:
    """From 0 on without gaps, in the same order."""
    return np.unique(numbers, return_inverse=True)[1]


def keep_services(keep: Array, service: Array, spread_min: Array, dependencies: Array) -> Change:
    number = np.cumsum(keep) - 1
    links = dependencies[keep[dependencies].all(axis=1)]
    return {"service": number[service], "spread_min": spread_min[keep], "dependencies": number[links]}


def _self_dependencies(instance: Instance) -> Change:
    links = instance.dependencies
    return {"dependencies": links[links[:, 0] != links[:, 1]]}


def _repeated_dependencies(instance: Instance) -> Change:
    _, firsts = np.unique(instance.dependencies, axis=0, return_index=True)
    return {"dependencies": instance.dependencies[np.sort(firsts)]}


def _empty_services(instance: Instance) -> Change:
    is_used = np.bincount(instance.service, minlength=instance.num_services) > 0
    return keep_services(is_used, instance.service, instance.spread_min, instance.dependencies)


def _gaps(instance: Instance) -> Change:
    return {name: renumbered(getattr(instance, name)) for name in PLACES}


def _excess_safety(instance: Instance) -> Change:
    return {"safety_capacity": np.minimum(instance.safety_capacity, instance.capacity)}


def _diagonal(instance: Instance) -> Change:
    matrix = instance.machine_move_cost.copy()
    np.fill_diagonal(matrix, 0)
    return {"machine_move_cost": matrix}


def _one_resource_triples(instance: Instance) -> Change:
    return {"balance": instance.balance[instance.balance[:, 0] != instance.balance[:, 1]]}


def _further_triples(instance: Instance) -> Change:
    return {"balance": instance.balance[:1]}


def _zero_weights(instance: Instance) -> Change:
    triples = np.maximum(instance.balance, [0, 0, 1, 1])
    return {name: np.maximum(getattr(instance, name), 1) for name in WEIGHTS} | {"balance": triples}


def _huge_weights(instance: Instance) -> Change:
    if check(instance, instance.original).cost.total <= _EXACT_IN_A_DOUBLE:
        return {}
    triples = np.hstack([instance.balance[:, :2], np.minimum(instance.balance[:, 2:], _MODEST_WEIGHT)])
    return {name: np.minimum(getattr(instance, name), _MODEST_WEIGHT) for name in WEIGHTS} | {"balance": triples}


CORNERS = {
    "self_dependency": Corner("a service that depends on itself", _self_dependencies, True),
    "repeated_dependency": Corner("a dependency that is listed twice", _repeated_dependencies, True),
    "empty_service": Corner("a service without processes", _empty_services, True),
    "gap_in_numbers": Corner("a gap in the numbers of the locations or neighbourhoods", _gaps, True),
    "excess_safety": Corner("a safety capacity above the capacity", _excess_safety, True),
    "diagonal_move_cost": Corner("a move cost from a machine to itself", _diagonal, False),
    "one_resource_triple": Corner("a balance triple with one resource on both sides", _one_resource_triples, False),
    "second_triple": Corner("a second balance triple", _further_triples, False),
    "zero_weight": Corner("a weight or a balance target of 0", _zero_weights, False),
    "huge_cost": Corner("a cost above 2^53", _huge_weights, False),
}


def corners_of(instance: Instance) -> list[str]:
    def is_changed_by(change: Change) -> bool:
        return any(not np.array_equal(getattr(instance, field), value) for field, value in change.items())

    return [name for name, corner in CORNERS.items() if is_changed_by(corner.removal(instance))]


def without(instance: Instance, corners: Iterable[str]) -> Instance:
    for name in corners:
        instance = dataclasses.replace(instance, **CORNERS[name].removal(instance))
    return instance


def as_official(instance: Instance) -> Instance | None:
    """With the same feasible solutions at the same costs, and no corner; None if removing one would change a cost."""
    corners = corners_of(instance)
    return without(instance, corners) if all(CORNERS[name].keeps_costs for name in corners) else None
