"""A move as a series of shifts on trial: each changes the services and the estimates, and all stand or none."""

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.moves import move_cost
from heuristic.plus.kernels.estimates import Estimates, join_ring, leave_ring, needs_on, transfer
from heuristic.problem import Problem
from heuristic.state import State, add_needs, add_services, keep_if_best, mark_stale, total_cost

LONGEST = 96  # shifts in one trial
_SHIFT_WORK, _SETTLING_WORK = 6, 8  # for each shift, in estimates of a simple move


@inlined
def travel(problem: Problem, estimates: Estimates, p: int, m: int) -> float:
    """The change in p's own move costs if it went to m, and the home pull there."""
    return move_cost(problem, p, m) - estimates.paid[p] + home_pull(problem, estimates, p, m)


@inlined
def home_pull(problem: Problem, estimates: Estimates, p: int, m: int) -> float:
    """The penalty on being away, which keeps small processes at home. It is a product, as a jump would be slower."""
    return estimates.settings.home_pull * (m != problem.home[p])


@inlined
def _lacking_penalty(problem: Problem, state: State, penalty: Array, s: int, n: int) -> float:
    """The sum of the penalties of the services that s depends on and that are absent in neighbourhood n."""
    total, left, link = 0.0, state.lacking[s, n], problem.starts[2 * s]
    while left:
        needed = problem.links[link]
        if state.in_neighbourhood[needed, n] == 0:
            total += penalty[needed, n]
            left -= 1
        link += 1
    return total


@inlined
def service_penalty(problem: Problem, state: State, estimates: Estimates, s: int, source: int, target: int) -> float:
    """The penalised change in spread and dependencies if one process of s went from `source` to `target`."""
    penalty, change = estimates.service_penalty, 0.0
    old, new = problem.neighbourhood[source], problem.neighbourhood[target]
    if old != new:
        if state.in_neighbourhood[s, old] == 1:
            change += penalty[s, old] * state.users[s, old] - _lacking_penalty(problem, state, penalty, s, old)
        if state.in_neighbourhood[s, new] == 0:
            change += _lacking_penalty(problem, state, penalty, s, new) - penalty[s, new] * state.users[s, new]
    old, new = problem.location[source], problem.location[target]
    gap = problem.spread_min[s] + estimates.reserve[s] - state.locations[s]
    if old != new and gap >= 0 and problem.spread_min[s] > 1:
        lost = np.int64(state.in_location[s, old] == 1) - np.int64(state.in_location[s, new] == 0)
        change += penalty[s, penalty.shape[1] - 1] * (max(gap + lost, 0) - gap)
    return change


@inlined
def relocate(problem: Problem, state: State, estimates: Estimates, p: int, target: int) -> None:
    """Move p in all but the exact rows."""
    source = state.machine[p]
    for sign in range(-1, 2, 2):  # off the source, and onto the target. One call keeps the compiled code small
        add_services(problem, state, p, source if sign < 0 else target, sign)
    transfer(estimates, source, needs_on(problem, p, source), target, needs_on(problem, p, target))
    leave_ring(estimates, p, source)
    join_ring(estimates, p, target)
    state.machine[p] = target
    estimates.paid[p] = move_cost(problem, p, target)


@inlined
def shift(problem: Problem, state: State, estimates: Estimates, p: int, target: int) -> float:
    """Add a shift to the trial. Returns the penalised change in all but the rows."""
    source, most, step = state.machine[p], state.totals.most_moved, estimates.settings.shifts
    estimates.trial[step, 0] = p
    estimates.trial[step, 1] = source
    estimates.trial[step, 2] = target
    estimates.settings.shifts = step + 1
    estimates.settings.work += _SHIFT_WORK
    change = travel(problem, estimates, p, target) - home_pull(problem, estimates, p, source)
    change += service_penalty(problem, state, estimates, problem.service[p], source, target)
    relocate(problem, state, estimates, p, target)
    return change + problem.service_weight * (state.totals.most_moved - most)


@inlined
def settle(problem: Problem, state: State, estimates: Estimates, accept: bool, ceiling: int) -> None:
    """Enter the trial's shifts into the exact rows, or take them back.

    When the search is strict, they stand only if the result is feasible and its exact cost is at most `ceiling`.
    """
    settings, totals = estimates.settings, state.totals
    shifts = settings.shifts
    settings.shifts = 0
    settings.work += _SETTLING_WORK * shifts
    violates_services = totals.unmet + totals.spread_gaps > 0 or totals.spare_moves < 0
    if accept and not (settings.strict and violates_services):
        _add_to_rows(problem, state, estimates, shifts, 1)
        if not settings.strict or (totals.overflows == 0 and total_cost(problem, state) <= ceiling):
            keep_if_best(problem, state)
            return
        _add_to_rows(problem, state, estimates, shifts, -1)
    for step in range(shifts - 1, -1, -1):
        relocate(problem, state, estimates, estimates.trial[step, 0], estimates.trial[step, 1])


@inlined
def _add_to_rows(problem: Problem, state: State, estimates: Estimates, shifts: int, sign: int) -> None:
    """Apply the trial's shifts to the exact rows (sign 1), or undo them (sign -1)."""
    for step in range(shifts):
        p = estimates.trial[step, 0]
        add_needs(problem, state, p, estimates.trial[step, 1], -sign)
        add_needs(problem, state, p, estimates.trial[step, 2], sign)
        mark_stale(state, p)
