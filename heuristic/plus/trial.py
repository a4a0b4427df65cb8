"""A move as a series of shifts on trial: each changes the services and the guide, and all stand or fall together."""

import numpy as np

from heuristic.jit import inlined
from heuristic.moves import keeps_spread, move_cost
from heuristic.plus.guide import Guide, join_ring, leave_ring, row, transfer
from heuristic.problem import Problem
from heuristic.state import State, add_needs, add_services, keep_if_best, mark_stale, runs_on, total_cost

LONGEST = 96  # shifts in one trial


@inlined
def may_go(problem: Problem, state: State, p: int, source: int, target: int) -> bool:
    s = problem.service[p]
    return not runs_on(state, s, target) and keeps_spread(problem, state, s, source, target)


@inlined
def travel(problem: Problem, guide: Guide, p: int, m: int) -> float:
    """The change in p's own move costs if it went to m, with the price that keeps small processes at home."""
    return move_cost(problem, p, m) - guide.paid[p] + guide.dials.away_price * (m != problem.home[p])


@inlined
def stay_price(problem: Problem, guide: Guide, p: int, m: int) -> float:
    return guide.dials.away_price * (m != problem.home[p])


@inlined
def dependency_price(problem: Problem, state: State, guide: Guide, s: int, source: int, target: int) -> float:
    """The priced change in unmet dependencies if one process of s went from `source` to `target`."""
    old, new, price = problem.area[source], problem.area[target], 0.0
    if old != new:
        if state.in_area[s, old] == 1:
            price += guide.area_price[old] * (state.users[s, old] - state.lacking[s, old])
        if state.in_area[s, new] == 0:
            price += guide.area_price[new] * (state.lacking[s, new] - state.users[s, new])
    return price


@inlined
def _relocate(problem: Problem, state: State, guide: Guide, p: int, target: int) -> float:
    """Move p in all but the exact lanes. Returns the priced change in unmet dependencies."""
    source, price = state.machine[p], 0.0
    for sign in range(-1, 2, 2):
        m, unmet = source if sign < 0 else target, state.totals.unmet
        add_services(problem, state, p, m, sign)
        guide.area_unmet[problem.area[m]] += state.totals.unmet - unmet
        price += guide.area_price[problem.area[m]] * (state.totals.unmet - unmet)
    transfer(guide, source, row(problem, p, source), target, row(problem, p, target))
    leave_ring(guide, p, source)
    join_ring(guide, p, target)
    state.machine[p] = target
    guide.paid[p] = move_cost(problem, p, target)
    return price


@inlined
def shift(problem: Problem, state: State, guide: Guide, p: int, target: int) -> float:
    """Add a shift to the trial. Returns the priced change in all but the lanes."""
    source, most, step = state.machine[p], state.totals.most_moved, guide.dials.shifts
    guide.trial[step, 0], guide.trial[step, 1], guide.trial[step, 2] = p, source, target
    guide.dials.shifts = step + 1
    guide.dials.work += 6
    change = travel(problem, guide, p, target) - stay_price(problem, guide, p, source)
    change += _relocate(problem, state, guide, p, target)
    return change + problem.service_weight * (state.totals.most_moved - most)


@inlined
def settle(problem: Problem, state: State, guide: Guide, accept: bool, ceiling: int) -> None:
    """Enter the trial's shifts into the exact lanes, or take them back.

    When the search is strict, they stand only if the result is feasible and its exact cost is at most `ceiling`.
    """
    shifts, guide.dials.shifts, totals = guide.dials.shifts, 0, state.totals
    guide.dials.work += 8 * shifts
    if accept and totals.spread_gaps == 0 and not (guide.dials.strict and totals.unmet):
        for sign in range(1, -2, -2):
            for half in range(2 * shifts):
                p, arriving = guide.trial[half >> 1, 0], half & 1
                add_needs(problem, state, p, guide.trial[half >> 1, 1 + arriving], np.int64(sign * (2 * arriving - 1)))
                mark_stale(state, p)
            if sign > 0 and not (guide.dials.strict and (totals.overflows or total_cost(problem, state) > ceiling)):
                keep_if_best(problem, state)
                return
    for step in range(shifts - 1, -1, -1):
        _relocate(problem, state, guide, guide.trial[step, 0], guide.trial[step, 1])
