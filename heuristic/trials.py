"""The kernels of `MoveEvaluator`: any move from any assignment, feasible or not, on the heuristics' own state."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array, Instance
from heuristic.jit import inlined, kernel, subroutine
from heuristic.moves import may_shift, may_swap, shift_cost, swap_cost
from heuristic.problem import Problem
from heuristic.state import State, add_needs, add_services, count_violations, record, total_cost


class Ledger(NamedTuple):
    """What a search does not keep, as it never meets a conflict and never asks for a usage."""

    members: Array  # the processes, service by service
    starts: Array  # [service]: where its members begin
    requirement: Array  # [process, resource]
    usage: Array  # [machine, resource]
    counts: Any  # a record of `conflicts`: the pairs of processes of one service that share a machine


def new_ledger(instance: Instance, problem: Problem, assignment: Array) -> Ledger:
    members = np.argsort(problem.service, kind="stable")
    starts = problem.service[members].searchsorted(np.arange(instance.num_services + 1))
    usage = np.zeros_like(instance.capacity)
    np.add.at(usage, assignment, instance.requirement)
    sharing = np.unique(problem.service * instance.num_machines + assignment, return_counts=True)[1]
    counts = record(("conflicts",))
    counts.conflicts = (sharing * (sharing - 1) // 2).sum()
    return Ledger(members, starts, instance.requirement, usage, counts)


@kernel
def try_move(problem: Problem, state: State, ledger: Ledger, pairs: Array, count: int, keeps: bool) -> Any:
    """The cost after the first `count` of the (process, machine) `pairs`, and whether that is feasible.

    Each pair's machine is replaced by the one that its process came from. Unless it `keeps` the move, it is undone.
    """
    for index in range(count):
        pairs[index, 1] = _relocate(problem, state, ledger, pairs[index, 0], pairs[index, 1])
    outcome = total_cost(problem, state), _is_feasible(state, ledger)
    for index in range(0 if keeps else count):
        _relocate(problem, state, ledger, pairs[count - 1 - index, 0], pairs[count - 1 - index, 1])
    return outcome


@kernel
def judge_shifts(problem: Problem, state: State, ledger: Ledger, p: int, deltas: Array, is_infeasible: Array) -> None:
    source, is_feasible = state.machine[p], _is_feasible(state, ledger)
    for m in range(len(deltas)):
        deltas[m] = 0 if m == source else shift_cost(problem, state, p, m)
        if is_feasible:
            is_infeasible[m] = m != source and not may_shift(problem, state, p, m)
        else:
            _relocate(problem, state, ledger, p, m)
            is_infeasible[m] = not _is_feasible(state, ledger)
            _relocate(problem, state, ledger, p, source)


@kernel
def judge_swaps(problem: Problem, state: State, ledger: Ledger, p: int, deltas: Array, is_infeasible: Array) -> None:
    source, is_feasible = state.machine[p], _is_feasible(state, ledger)
    for q in range(len(deltas)):
        m = state.machine[q]
        deltas[q] = 0 if m == source else swap_cost(problem, state, p, q)
        if is_feasible:
            is_infeasible[q] = m != source and not may_swap(problem, state, p, q)
        else:
            _relocate(problem, state, ledger, p, m)
            _relocate(problem, state, ledger, q, source)
            is_infeasible[q] = not _is_feasible(state, ledger)
            _relocate(problem, state, ledger, q, m)
            _relocate(problem, state, ledger, p, source)


@inlined
def _is_feasible(state: State, ledger: Ledger) -> bool:
    return count_violations(state) + ledger.counts.conflicts == 0


@subroutine
def _relocate(problem: Problem, state: State, ledger: Ledger, p: int, target: int) -> int:
    """The result is where p was. `State.hosts` flips a bit for each process, so without conflicts it is right."""
    source = state.machine[p]
    if source == target:
        return source
    s = problem.service[p]
    for place in range(ledger.starts[s], ledger.starts[s + 1]):
        if ledger.members[place] != p:
            other = state.machine[ledger.members[place]]
            ledger.counts.conflicts += (other == target) - (other == source)
    for sign in range(-1, 2, 2):  # it leaves, and then it arrives
        m = source if sign < 0 else target
        add_services(problem, state, p, m, sign)
        add_needs(problem, state, p, m, sign)
        for r in range(ledger.usage.shape[1]):
            ledger.usage[m, r] += sign * ledger.requirement[p, r]
    state.machine[p] = target
    return source
