"""Bringing a thread's state to another assignment: all the way, or back towards a feasible one as far as needed."""

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.moves import move_cost
from heuristic.plus.kernels.draws import Draws
from heuristic.plus.kernels.estimates import Estimates, join_ring, refresh
from heuristic.plus.kernels.trial import relocate
from heuristic.problem import Problem
from heuristic.state import State, add_needs, count_violations, keep_if_best, mark_stale


@kernel
def attach(problem: Problem, state: State, estimates: Estimates) -> None:
    """Fill new estimates from the state."""
    for m in range(len(estimates.head)):
        estimates.head[m] = -1
        refresh(state, estimates, m)
    for p in range(len(state.machine)):
        join_ring(estimates, p, state.machine[p])
        estimates.paid[p] = move_cost(problem, p, state.machine[p])


@kernel
def follow(problem: Problem, state: State, estimates: Estimates, assignment: Array) -> None:
    """Take on an assignment that is free of conflicts."""
    for p in range(len(assignment)):
        if state.machine[p] != assignment[p]:
            _place(problem, state, estimates, p, assignment[p])
    keep_if_best(problem, state)


@kernel
def undo_conflicts(draws: Draws, merged: Array, before: Array, holder: Array) -> None:
    """Send any two of a service on one machine back to where they were `before`. `holder` is scratch, by machine."""
    s = 0
    while s < len(draws.service_starts) - 1:
        members = range(draws.service_starts[s], draws.service_starts[s + 1])
        for member in members:
            holder[merged[draws.by_service[member]]] = draws.by_service[member]
        for member in members:
            p = draws.by_service[member]
            rival = holder[merged[p]]
            if rival != p:
                merged[p], merged[rival] = before[p], before[rival]
                break  # and look again, as others may have taken those places
        else:
            s += 1


@kernel
def roll_back(
    problem: Problem,
    state: State,
    estimates: Estimates,
    draws: Draws,
    feasible: Array,
    order: Array,
    only_services: bool,
) -> None:
    """Send the processes that break a constraint back to their machines in `feasible`, until none is violated.

    Some process that differs from `feasible` is to blame for each violation, so this ends there at the latest.
    """
    totals = state.totals
    while totals.spread_gaps + totals.unmet if only_services else count_violations(state):
        for place in range(len(order)):
            p = order[place]
            if state.machine[p] == feasible[p] or not _is_to_blame(problem, state, p, feasible[p], only_services):
                continue
            while p >= 0:  # one of its service may have taken its place, and must go back too
                rival, s = -1, problem.service[p]
                for member in range(draws.service_starts[s], draws.service_starts[s + 1]):
                    if state.machine[draws.by_service[member]] == feasible[p]:
                        rival = draws.by_service[member]
                _place(problem, state, estimates, p, feasible[p])
                p = rival
    keep_if_best(problem, state)


@inlined
def _is_to_blame(problem: Problem, state: State, p: int, before: int, only_services: bool) -> bool:
    m, s = state.machine[p], problem.service[p]
    if not only_services and state.totals.spare_moves < 0 and before == problem.home[p]:
        return True
    for row in range(len(problem.weight), state.level.shape[1]):
        if not only_services and state.level[m, row] > 0 and problem.need[p, int(m == problem.home[p]), row] > 0:
            return True
    if state.locations[s] < problem.spread_min[s] and state.in_location[s, problem.location[before]] == 0:
        return True
    here, there = problem.neighbourhood[m], problem.neighbourhood[before]
    is_missed = state.in_neighbourhood[s, there] == 0 and state.users[s, there] > 0
    return here != there and (is_missed or state.lacking[s, here] > 0)


@inlined
def _place(problem: Problem, state: State, estimates: Estimates, p: int, target: int) -> None:
    source = state.machine[p]
    add_needs(problem, state, p, source, -1)
    add_needs(problem, state, p, target, 1)
    relocate(problem, state, estimates, p, target)
    mark_stale(state, p)
