"""Patterns of many machines in a few arrays. A *pattern* is a choice of processes for one machine."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.lagrangian.relaxation import MachineRows
from reference_mip.jit import kernel

FREE = -1  # in the place of a machine, for a process that is not fixed


class Patterns(NamedTuple):
    """Small processes may be in one by a fraction. Those that are fixed are not listed, but count in the cost."""

    machine: Array  # [pattern]
    starts: Array  # [pattern + 1]: of its entries
    processes: Array  # [entry]
    shares: Array  # [entry]
    cost: Array  # [pattern]
    fractionality: Array  # [pattern]: the largest size times distance from whole

    def take(self, chosen: Array) -> "Patterns":
        lengths = np.diff(self.starts)[chosen]
        starts = _starts_of(lengths)
        entries = np.arange(starts[-1]) + np.repeat(self.starts[chosen] - starts[:-1], lengths)
        by_entry = self.processes[entries], self.shares[entries]
        return Patterns(self.machine[chosen], starts, *by_entry, self.cost[chosen], self.fractionality[chosen])

    def with_entries(self, is_kept: Array) -> "Patterns":
        """The costs are then out of date."""
        starts = _starts_of(is_kept)[self.starts]
        return self._replace(starts=starts, processes=self.processes[is_kept], shares=self.shares[is_kept])

    def of_entries(self) -> Array:
        """[entry]: its pattern."""
        return np.arange(len(self.cost)).repeat(np.diff(self.starts))


def patterns_of(machine: Array, lengths: Array, processes: Array, shares: Array | None = None) -> Patterns:
    """Whole ones by default, and with no costs yet."""
    shares = np.ones(len(processes)) if shares is None else shares
    nothing = np.zeros(len(machine))
    return Patterns(
        machine.astype(np.int64), _starts_of(lengths), processes.astype(np.uint32), shares, nothing, nothing
    )


def patterns_in(assignment: Array, machines: int) -> Patterns:
    """One for each machine. A process that is FREE is in none."""
    placed = np.flatnonzero(assignment != FREE)
    by_machine = placed[np.argsort(assignment[placed], kind="stable")]
    return patterns_of(np.arange(machines), np.bincount(assignment[placed], minlength=machines), by_machine)


def joined(*parts: Patterns) -> Patterns:
    machine, _, *others = (np.concatenate(field) for field in zip(*parts, strict=True))
    return Patterns(machine, _starts_of(np.concatenate([np.diff(part.starts) for part in parts])), *others)


def _starts_of(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


class Remainder:
    """What is left to decide, given a machine for some processes."""

    def __init__(self, rows: MachineRows, size: Array, move_price: int, fixed: Array) -> None:
        self.rows = rows
        self.size = size
        self.fixed = fixed
        self._move_price = move_price
        machines = len(rows.limit)
        held = np.flatnonzero(fixed != FREE)
        self.limit = rows.limit.copy()  # [machine, row], less what is fixed there
        np.subtract.at(self.limit, fixed[held], self.need(held, fixed[held]))
        self.held_cost = np.bincount(fixed[held], self.move_cost(held, fixed[held]), machines).astype(float)
        self._taken = fixed[held] * len(fixed) + np.unique(rows.service, return_inverse=True)[1][held]

    def fixing(self, machines: dict[int, int]) -> "Remainder":
        """Each of these processes on its machine, if it still fits after those before it."""
        rows = self.rows
        capacities = slice(len(rows.weight), None)
        fixed = self.fixed.copy()
        limit = self.limit.copy()
        for p, m in machines.items():
            need = rows.need[p] * (rows.at_home if rows.home[p] == m else 1)
            if (need <= limit[m])[capacities].all() and rows.service[p] not in rows.service[fixed == m]:
                fixed[p] = m
                limit[m] -= need
        return Remainder(rows, self.size, self._move_price, fixed)

    def need(self, processes: Array, machines: Array) -> Array:
        """[pair, row]."""
        is_home = self.rows.home[processes] == machines
        return np.asarray(self.rows.need[processes] * np.where(is_home[:, None], self.rows.at_home, 1))

    def move_cost(self, processes: Array, machines: Array) -> Array:
        """[pair]."""
        rows = self.rows
        home = rows.home[processes]
        leaving = np.where(home == machines, 0, rows.leaving_cost[processes] + self._move_price)
        return np.asarray(leaving + rows.distance_weight * rows.distance[home, machines].astype(np.int64))

    def fallbacks(self) -> Patterns:
        """For each machine one that surely fits: what may stay of the original's, or else none."""
        rows = self.rows
        machines = len(self.limit)
        everyone = np.arange(len(rows.home))
        staying = np.where(self.candidates[rows.home, everyone], rows.home, FREE)
        pairs, counts = np.unique(np.column_stack([staying, rows.service]), axis=0, return_counts=True)
        staying[np.isin(staying, pairs[counts > 1, 0])] = FREE  # from a machine with a conflict
        fitting = self.evaluated(patterns_in(staying, machines)).machine
        return self.evaluated(patterns_in(np.where(np.isin(staying, fitting), staying, FREE), machines))

    @cached_property
    def pairs(self) -> tuple[Array, Array, Array]:
        """The machine, the process and the move cost of each candidate, by machine."""
        machine, process = map(np.ascontiguousarray, np.nonzero(self.candidates))
        return machine, process, self.move_cost(process, machine)

    @cached_property
    def candidates(self) -> Array:
        """[machine, process]: whether it is free, and fits there beside what is fixed."""
        rows = self.rows
        is_home = rows.home == np.arange(len(self.limit))[:, None]
        service = np.unique(rows.service, return_inverse=True)[1]
        is_taken = np.zeros(is_home.shape, bool)
        is_taken.ravel()[self._taken] = True
        fits = ~is_taken[:, service] & (self.fixed == FREE)
        for k in range(len(rows.weight), len(rows.at_home)):
            fits &= rows.need[:, k] * (~is_home if rows.at_home[k] == 0 else 1) <= self.limit[:, k, None]
        return fits

    def evaluated(self, patterns: Patterns) -> Patterns:
        """With their costs, and without those that do not fit."""
        machine = patterns.machine[patterns.of_entries()]
        moving = self.move_cost(patterns.processes, machine).astype(float)
        found = patterns._replace(cost=self.held_cost[patterns.machine], fractionality=np.zeros(len(patterns.cost)))
        _evaluate(self.rows, self.limit, self.size, moving, found, np.empty(self.limit.shape[1]))
        fits = np.isfinite(found.cost)
        return found if fits.all() else found.take(np.flatnonzero(fits))

    def adapted(self, patterns: Patterns) -> Patterns:
        """Those from before the latest fixings, without what they may no longer have."""
        is_allowed = self.candidates[patterns.machine[patterns.of_entries()], patterns.processes]
        return self.evaluated(patterns.with_entries(is_allowed))


_ROUNDING = 1e-3
_WHOLE = 1e-7  # a share that is so near 0 or 1


@kernel
def _evaluate(rows: MachineRows, limit: Array, size: Array, moving: Array, patterns: Patterns, level: Array) -> None:
    """Add to each cost, or make it infinite if a capacity is exceeded; and fill in the fractionality."""
    for c in range(len(patterns.cost)):
        m = patterns.machine[c]
        for k in range(len(level)):
            level[k] = -limit[m, k]
        for at in range(patterns.starts[c], patterns.starts[c + 1]):
            p = patterns.processes[at]
            share = patterns.shares[at]
            is_away = rows.home[p] != m
            for k in range(len(level)):
                level[k] += share * rows.need[p, k] * (is_away | rows.at_home[k])
            patterns.cost[c] += share * moving[at]
            if min(share, 1 - share) > _WHOLE:
                patterns.fractionality[c] = max(patterns.fractionality[c], size[p] * min(share, 1 - share))
        for k in range(len(level)):
            if k < len(rows.weight):
                patterns.cost[c] += rows.weight[k] * max(level[k], 0.0)
            elif level[k] > _ROUNDING and patterns.starts[c] < patterns.starts[c + 1]:
                patterns.cost[c] = np.inf
