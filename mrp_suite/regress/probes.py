"""Solutions that put an evaluator to the test: feasible ones, and ones that break one constraint, and only just."""

import dataclasses
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from checker import Instance, check
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.generating.generator import locations_used
from mrp_suite.generating.tiny import tiny_instance, wide_instance
from mrp_suite.regress.corners import corners_of, without

LARGEST = 2**31 - 1  # of an amount or a weight, so that a program that reads signed 32-bit integers can take part
_TRIES = 60  # assignments that are drawn for an instance
_WIDE_EVERY = 6
_HEAVY = 2**29 + 1

Move = list[tuple[int, int]]  # (process, machine): one for a shift, two for a swap


class Probe(NamedTuple):
    name: str
    instance: Instance
    assignment: Array
    tight: str = ""  # the constraint that it meets with nothing to spare


def probes(count: int, seed: int, official_only: bool = False) -> list[Probe]:
    """About ten for each of `count` tiny instances."""
    found = [probe for number in range(seed, seed + count) for probe in _kept_probes(number)]
    if not official_only:
        return found
    return [probe._replace(instance=without(probe.instance, corners_of(probe.instance))) for probe in found]


@lru_cache(256)
def _kept_probes(number: int) -> list[Probe]:
    return list(_probes_of(number))


def _probes_of(number: int) -> Iterator[Probe]:
    is_wide = number % _WIDE_EVERY == _WIDE_EVERY - 1
    instance = wide_instance(number, LARGEST // 4) if is_wide else tiny_instance(number)
    name, kinds = f"seed_{number}", _by_kinds(instance, np.random.default_rng([number, 3]))
    feasible = kinds.pop(frozenset(), [instance.original])
    feasible.sort(key=lambda assignment: -int((assignment != instance.original).sum()))
    yield Probe(f"{name}_original", instance, instance.original)
    yield from (Probe(f"{name}_feasible_{k}", instance, one) for k, one in enumerate(feasible[:3]))
    yield from (Probe(f"{name}_{min(kind)}", instance, found[0]) for kind, found in kinds.items() if len(kind) == 1)
    yield from _at_the_limits(name, instance, feasible[0])
    if is_wide:  # a cost past 2^53, yet below 2^63
        heavy = {"load_weight": instance.load_weight | _HEAVY, "balance": [], "safety_capacity": instance.capacity // 3}
        yield Probe(f"{name}_heavy", dataclasses.replace(instance, **heavy), feasible[0])  # type: ignore[arg-type]
    yield from _unbalanced_by_what_is_held(name, instance, feasible[0])


def moves(probe: Probe) -> Iterator[Move]:
    """Every shift and swap."""
    at = probe.assignment.tolist()
    yield from ([(p, m)] for p, m in product(range(len(at)), range(probe.instance.num_machines)) if m != at[p])
    yield from ([(p, at[q]), (q, at[p])] for p, q in combinations(range(len(at)), 2) if at[p] != at[q])


def after(assignment: Array, move: Move) -> Array:
    changed = assignment.copy()
    for p, m in move:
        changed[p] = m
    return changed


def _by_kinds(instance: Instance, rng: np.random.Generator) -> dict[frozenset[str], list[Array]]:
    """The assignments of a random walk among the feasible ones and just beyond, by the constraints that they break."""
    found: dict[frozenset[str], list[Array]] = {}
    here = instance.original
    for attempt in range(_TRIES):
        there, changed = here.copy(), rng.integers(instance.num_processes, size=1 + attempt % 2)
        there[changed] = rng.integers(instance.num_machines, size=len(changed))
        kinds = frozenset(violation.kind for violation in check(instance, there).violations)
        if not any(np.array_equal(there, seen) for seen in found.get(kinds, ())):
            found.setdefault(kinds, []).append(there)
        here = here if kinds else there
    return found


def _unbalanced_by_what_is_held(name: str, instance: Instance, feasible: Array) -> Iterator[Probe]:
    """With a triple that is paid where a transient resource is held, which few drawn instances have."""
    for r in np.flatnonzero(instance.transient & Placement(instance, feasible).held.any(axis=0))[:1]:
        yield Probe(f"{name}_held", dataclasses.replace(instance, balance=np.array([[r, r, 2, 1]])), feasible)


def _at_the_limits(name: str, instance: Instance, feasible: Array) -> Iterator[Probe]:
    """The instance with one limit moved to where the assignment just meets it, and one further."""
    at = Placement(instance, feasible)
    needed = at.usage + at.held * instance.transient
    before = Placement(instance, instance.original).usage
    changes: list[tuple[str, int, dict]] = []
    for kind, resources in (("capacity", ~instance.transient), ("transient", instance.transient & (at.held > 0))):
        for m, r in np.argwhere((needed > before) & resources)[:1]:
            for miss in (0, 1):
                capacity = instance.capacity.copy()
                capacity[m, r] = needed[m, r] - miss
                changes.append((kind, miss, {"capacity": capacity}))
    reached = locations_used(instance.service, instance.location[feasible], instance.num_services)
    changes += [("spread", 0, {"spread_min": reached})]
    at_first = locations_used(instance.service, instance.location[instance.original], instance.num_services)
    for s in np.flatnonzero(at_first > reached)[:1]:
        changes.append(("spread", 1, {"spread_min": np.where(np.arange(len(reached)) == s, reached + 1, 0)}))
    for kind, miss, change in changes:
        changed = dataclasses.replace(instance, **change)
        if check(changed, changed.original).feasible:
            yield Probe(f"{name}_{kind}_{'missed' if miss else 'met'}", changed, feasible, "" if miss else kind)
