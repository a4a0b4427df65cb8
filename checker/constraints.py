"""The five hard constraints of the ROADEF/EURO 2012 problem, each yielding all its violations."""

from collections.abc import Iterator

import numpy as np

from checker.instance import Array, Instance
from checker.placement import Groups, Placement
from checker.violations import (
    CapacityViolation,
    ConflictViolation,
    DependencyViolation,
    SpreadViolation,
    TransientViolation,
    Violation,
)

_SET_SIZE = 63  # members of a set that is kept as one int64


def violations(instance: Instance, at: Placement) -> Iterator[Violation]:
    for constraint in (capacity, transient, conflict, spread, dependency):
        yield from constraint(instance, at)


def capacity(instance: Instance, at: Placement) -> Iterator[CapacityViolation]:
    """U[m,r] <= C[m,r]."""
    now = Groups(at.machine)
    for m, r in np.argwhere(at.usage > instance.capacity).tolist():
        usage = at.usage.item(m, r)
        limit = instance.capacity.item(m, r)
        yield CapacityViolation(m, r, usage, limit, usage - limit, _movers(instance, at, now[m], r))


def transient(instance: Instance, at: Placement) -> Iterator[TransientViolation]:
    """For a transient r, the processes with M[p] = m or M0[p] = m need at most C[m,r]."""
    if not instance.transient.any():
        return
    now, before = Groups(at.machine), Groups(instance.original)
    for m, r in np.argwhere(instance.transient & (at.usage + at.held > instance.capacity)).tolist():
        usage = at.usage.item(m, r)
        held = at.held.item(m, r)
        limit = instance.capacity.item(m, r)
        came, left = _movers(instance, at, now[m], r), _movers(instance, at, before[m], r)
        yield TransientViolation(m, r, usage, held, limit, usage + held - limit, came, left)


def conflict(instance: Instance, at: Placement) -> Iterator[ConflictViolation]:
    """No two processes of a service share a machine."""
    pair = instance.service * instance.num_machines + at.machine
    ordered, sharing = np.sort(pair), Groups(pair)
    for key in _distinct(ordered[1:][ordered[1:] == ordered[:-1]]).tolist():
        s, m = divmod(key, instance.num_machines)
        processes = sharing[key]
        yield ConflictViolation(s, m, processes.tolist(), processes[at.moved[processes]].tolist())


def spread(instance: Instance, at: Placement) -> Iterator[SpreadViolation]:
    """Service s runs in at least spreadMin[s] distinct locations."""
    pairs = _distinct((instance.service << 32) | instance.location[at.machine])
    locations = np.bincount(pairs >> 32, minlength=instance.num_services)
    members = Groups(instance.service)
    for s in np.flatnonzero(locations < instance.spread_min).tolist():
        own = members[s]
        gone = ~np.isin(instance.location[instance.original[own]], instance.location[at.machine[own]])
        yield SpreadViolation(s, int(locations[s]), int(instance.spread_min[s]), own[gone].tolist())


def dependency(instance: Instance, at: Placement) -> Iterator[DependencyViolation]:
    """If a depends on b, every process of a is in a neighbourhood that holds a process of b."""
    broken = _unmet(instance, at) if len(instance.dependencies) else None
    if not broken:
        return
    now, before = instance.neighbourhood[at.machine], instance.neighbourhood[instance.original]
    members = Groups(instance.service)
    for s, needed, n in sorted(broken):
        own, others = members[s], members[needed]
        here = own[now[own] == n]
        came, left = here[before[here] != n], others[before[others] == n]
        yield DependencyViolation(s, needed, n, here.tolist(), came.tolist(), left.tolist())


def _unmet(instance: Instance, at: Placement) -> set[tuple[int, int, int]]:
    """Each (a, b, neighbourhood) that breaks a dependency. The neighbourhoods are taken _SET_SIZE at a time."""
    a, b = instance.dependencies[np.argsort(instance.dependencies[:, 0], kind="stable")].T
    counts = np.bincount(a, minlength=instance.num_services)
    starts = np.cumsum(counts) - counts
    names = _distinct(instance.neighbourhood)
    batch, bit = np.divmod(names.searchsorted(instance.neighbourhood)[at.machine], _SET_SIZE)
    processes, broken = Groups(batch), set()
    present = np.zeros(instance.num_services, np.int64)  # the set of the batch's neighbourhoods in which each runs
    for number in _distinct(batch).tolist():
        here = processes[number]
        np.bitwise_or.at(present, instance.service[here], 1 << bit[here])
        # Only the dependencies of the services that run in this batch can fail in it.
        running = _distinct(instance.service[here])
        lengths = counts[running]
        links = np.repeat(starts[running] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
        missing = present[a[links]] & ~present[b[links]]
        for d, bits in zip(links[missing != 0].tolist(), missing[missing != 0].tolist(), strict=True):
            places = (number * _SET_SIZE + k for k in range(_SET_SIZE) if (bits >> k) & 1)
            broken |= {(int(a[d]), int(b[d]), int(names[place])) for place in places}
        present[running] = 0
    return broken


def _movers(instance: Instance, at: Placement, processes: Array, r: int) -> list[int]:
    """Those of `processes` that moved and need resource r, the largest need first."""
    movers = processes[at.moved[processes] & (instance.requirement[processes, r] > 0)]
    return movers[np.argsort(-instance.requirement[movers, r], kind="stable")].tolist()


def _distinct(values: Array) -> Array:
    """Sorted distinct values; several times faster than numpy.unique."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
