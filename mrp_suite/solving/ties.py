"""Under the goal `even`, of plans with as many moves and the same cost, the more even one.

The cost is flat within a band and linear between two lines, so it has many ties. A descent breaks them. Of two plans,
the more even has the lower fullest machine, or else the lower second fullest, and so on.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from checker import Cluster, Instance, check
from checker.instance import Array
from mrp_jit.stopping import Stop, stop_after
from mrp_suite.ordering.loads import machine_costs
from mrp_suite.ordering.traffic import Step, Traffic, Units, processes_by
from mrp_suite.solving.keeper import with_solution
from mrp_suite.solving.plan import TIES_SHARE, timetable
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Result

_PATIENCE = 4.0  # seconds that it may take at most, and as many times those of the run
_PARTNERS = 256  # processes or machines that are tried with one move, for each kind of change
_EMPTIEST = 4  # machines, that another process may go to in the place of the move's own target


def prefer_even(instance: Instance, request: Request, result: Result) -> Result:
    ends = timetable(instance, request)
    if ends.ties == ends.search or result.assignment is None or not result.cost:
        return result
    assert isinstance(instance, Cluster)
    stop = stop_after(_seconds_for(request, result, ends.ties), request.stop)
    solution = more_even(instance, result.assignment, stop)
    report = check(instance, solution)
    if report.feasible and report.cost.total <= result.cost.total:
        result = with_solution(instance, request, result, solution, report.cost)
    return result._replace(seconds=result.seconds + stop.clock.elapsed())


def _seconds_for(request: Request, result: Result, share: float) -> float:
    """Some time is left for what follows."""
    patience = _PATIENCE * max(1, result.seconds)
    if request.time_limit is None:
        return patience
    left = max(0.0, share * request.time_limit - result.seconds)
    return min(patience, left, max(left / 2, TIES_SHARE * request.time_limit))


def more_even(cluster: Cluster, solution: Array, stop: Stop) -> Array:
    if stop() or (cluster.by_row(solution) == cluster.listed.original).all():
        return solution
    descent = _Descent(cluster, solution)
    while sum(descent.improve(p) for p in descent.moved().tolist() if not stop()):
        pass
    return cluster.from_rows(descent.traffic.machine)


class _Changes(NamedTuple):
    """Each puts two processes on two machines, and leaves the number of moves as it is."""

    processes: Array  # [change, 2]
    targets: Array

    def step(self, number: int) -> Step:
        return dict(zip(self.processes[number].tolist(), self.targets[number].tolist(), strict=True))


class _Descent:
    """By the tables' rows. Those of a `together` group stay where they are."""

    def __init__(self, cluster: Cluster, solution: Array) -> None:
        self._listed = listed = cluster.listed
        self._home = listed.original
        self._hosts = cluster.num_hosts
        self._evened = list(cluster.levels)
        self._capacity = np.maximum(listed.capacity[:, self._evened], 1)
        self.traffic = Traffic(Units(cluster), cluster.by_row(solution))
        self._usage = np.zeros_like(listed.capacity)
        np.add.at(self._usage, self.traffic.machine, listed.requirement)
        self._is_single = np.ones(listed.num_processes, bool)
        if cluster.together:
            self._is_single = ~np.isin(cluster.together.process, list(cluster.together.groups))
        self._natives = processes_by(np.where(self._is_single, self._home, -1))
        self._is_open = np.array(cluster.states) == ""

    def moved(self) -> Array:
        return np.flatnonzero((self.traffic.machine != self._home) & self._is_single)

    def improve(self, p: int) -> bool:
        """Make the best change of this process's move, if any is more even and no dearer."""
        if self.traffic.machine[p] == self._home[p]:
            return False
        changes = self._changes_of(p)
        machines, before, after = self._effects(changes)
        is_distinct = ~np.tril(machines[:, :, None] == machines[:, None, :], -1).any(axis=2)
        old, new = (self._shares(machines, usage, is_distinct) for usage in (before, after))
        first_difference = (old != new).argmax(axis=1)[:, None]
        better = np.flatnonzero(np.take_along_axis(new < old, first_difference, axis=1))
        costs = partial(machine_costs, self._listed, machines[better])
        rise = costs(after[better]) - costs(before[better])
        better = better[(rise * is_distinct[better]).sum(axis=1) + self._rise_in_move_costs(changes)[better] <= 0]
        gain = (old[better] ** 2 - new[better] ** 2).sum(axis=1)
        return any(self._try(changes.step(number)) for number in better[np.argsort(-gain, kind="stable")].tolist())

    def _changes_of(self, p: int) -> _Changes:
        """Another target; another move's target, in exchange; or no move, and one of another process instead."""
        machine = self.traffic.machine
        home = self._home[p]
        fill = (self._usage[:, self._evened] / self._capacity).max(axis=1, initial=0)
        ranked = np.argsort(fill[: self._hosts], kind="stable")
        emptiest = ranked[self._is_open[ranked]][:_PARTNERS]
        targets = emptiest[emptiest != home]
        moved = self.moved()
        others = np.roll(moved, -moved.searchsorted(p))[1:_PARTNERS]
        partners = others[(machine[others] != home) & (self._home[others] != machine[p])]
        rows = [(p, p, targets, targets), (p, partners, machine[partners], machine[p])]
        if home < self._hosts:
            donors = self._staying_on([home, *ranked[::-1][:_PARTNERS]])
            rows += [(p, donors[machine[donors] != m], home, m) for m in {machine[p], *emptiest[:_EMPTIEST]}]
        table = np.vstack([np.column_stack(np.broadcast_arrays(*row)) for row in rows])
        return _Changes(table[:, :2], table[:, 2:])

    def _staying_on(self, machines: list[int]) -> Array:
        """The first of the processes that do not move, machine by machine."""
        found: list[int] = []
        for m in dict.fromkeys(machines):
            natives = self._natives(m)
            found += natives[self.traffic.machine[natives] == m][:_PARTNERS].tolist()
            if len(found) >= _PARTNERS:
                break
        return np.array(found, np.int64)

    def _effects(self, changes: _Changes) -> tuple[Array, Array, Array]:
        """[change, 4]: its sources and targets; and [change, 4, resource]: their use before and after it."""
        machines = np.hstack([self.traffic.machine[changes.processes], changes.targets])
        before = self._usage[machines]
        after = before.copy()
        for k in range(2):
            gains = (machines == machines[:, [2 + k]]).astype(np.int64) - (machines == machines[:, [k]])
            gains[_is_repeated(changes, k)] = 0
            after += gains[:, :, None] * self._listed.requirement[changes.processes[:, [k]]]
        return machines, before, after

    def _shares(self, machines: Array, usage: Array, is_distinct: Array) -> Array:
        """[change, rank]: the highest first."""
        shares = usage[:, :, self._evened] / self._capacity[machines] * is_distinct[:, :, None]
        return np.sort(shares.reshape(len(machines), machines.shape[1] * len(self._evened)), axis=1)[:, ::-1]

    def _rise_in_move_costs(self, changes: _Changes) -> Array:
        listed = self._listed
        home = self._home[changes.processes]

        def cost_on(machines: Array) -> Array:
            leaving = listed.process_move_weight * listed.process_move_cost[changes.processes] * (machines != home)
            return np.asarray(
                leaving + listed.machine_move_weight * listed.compact_move_cost[home, machines].astype(int)
            )

        rise = cost_on(changes.targets) - cost_on(self.traffic.machine[changes.processes])
        rise[_is_repeated(changes, 1), 1] = 0
        return np.asarray(rise.sum(axis=1))

    def _try(self, step: Step) -> bool:
        traffic = self.traffic
        back = {p: int(traffic.machine[p]) for p in step}
        if traffic.changes(step).broken:
            return False
        service_move_cost = self._service_move_cost()
        traffic.carry_out(step)
        has_conflict = any(traffic.present[self._listed.service[p], m] > 1 for p, m in step.items())
        is_overfull = (traffic.free[list(step.values())] < 0).any()
        if has_conflict or is_overfull or self._service_move_cost() > service_move_cost:
            traffic.carry_out(back)
            return False
        for p, m in step.items():
            self._usage[back[p]] -= self._listed.requirement[p]
            self._usage[m] += self._listed.requirement[p]
        return True

    def _service_move_cost(self) -> int:
        if not (weight := self._listed.service_move_weight):
            return 0
        return weight * int(np.bincount(self._listed.service[self.traffic.machine != self._home], minlength=1).max())


def _is_repeated(changes: _Changes, k: int) -> Array:
    """[change]: whether its k-th process is the second mention of a single one."""
    return np.asarray((changes.processes[:, 0] == changes.processes[:, 1]) & (k == 1))
