"""Judging a shift or a swap without making it. Its feasibility is judged from a feasible state."""

import numpy as np

from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.state import State, distance_cost, runs_on
from heuristic.vectors import overflow_bits

INFEASIBLE = 2**62  # the cost difference of a move that breaks a constraint


@inlined
def shift_delta(problem: Problem, state: State, p: int, m: int) -> int:
    """The cost difference of shifting p to machine m."""
    return shift_cost(problem, state, p, m) if may_shift(problem, state, p, m) else INFEASIBLE


@inlined
def swap_delta(problem: Problem, state: State, p: int, q: int) -> int:
    """The cost difference of exchanging the machines of p and q."""
    return swap_cost(problem, state, p, q) if may_swap(problem, state, p, q) else INFEASIBLE


@inlined
def may_shift(problem: Problem, state: State, p: int, m: int) -> bool:
    source, s = state.machine[p], problem.service[p]
    if not shift_fits(problem, state, p, m) or runs_on(state, s, m) or not _may_go(problem, state, s, source, m):
        return False
    return _more_moves(problem, p, source, m) <= state.totals.spare_moves


@inlined
def may_swap(problem: Problem, state: State, p: int, q: int) -> bool:
    m, n = state.machine[p], state.machine[q]
    if not swap_fits(problem, state, p, q) or m == n:
        return False
    if _more_moves(problem, p, m, n) + _more_moves(problem, q, n, m) > state.totals.spare_moves:
        return False
    s, t = problem.service[p], problem.service[q]
    return s == t or (_may_trade(problem, state, s, t, m, n) and _may_trade(problem, state, t, s, n, m))


@inlined
def shift_cost(problem: Problem, state: State, p: int, m: int) -> int:
    """The cost difference, feasible or not, where m is another machine than p's."""
    source, s = state.machine[p], problem.service[p]
    delta = move_cost(problem, p, m) - move_cost(problem, p, source)
    for row in range(len(problem.weight)):
        delta += _row_delta(problem, state, row, source, m, problem.need[p, 0, row])
    return delta + _service_move_delta(problem, state, s, _more_moves(problem, p, source, m), s, 0)


@inlined
def swap_cost(problem: Problem, state: State, p: int, q: int) -> int:
    """Likewise, where p and q are on two machines."""
    m, n = state.machine[p], state.machine[q]
    s, t = problem.service[p], problem.service[q]
    delta = move_cost(problem, p, n) - move_cost(problem, p, m) + move_cost(problem, q, m) - move_cost(problem, q, n)
    for row in range(len(problem.weight)):
        delta += _row_delta(problem, state, row, m, n, problem.need[p, 0, row] - problem.need[q, 0, row])
    p_moves, q_moves = _more_moves(problem, p, m, n), _more_moves(problem, q, n, m)
    return delta + _service_move_delta(problem, state, s, p_moves, t, q_moves)


@inlined
def _more_moves(problem: Problem, p: int, source: int, target: int) -> np.int64:
    """1 if p leaves its home, and -1 if it returns there."""
    return np.int64(source == problem.home[p]) - np.int64(target == problem.home[p])


@inlined
def shift_fits(problem: Problem, state: State, p: int, m: int) -> bool:
    """Whether the hard rows hold. Nearly every random move fails here, so rows are tested four at a time."""
    rows, gains, over = state.level.shape[1], _first_need(problem, p, m), 0
    if rows - len(problem.weight) < 4:
        for row in range(len(problem.weight), rows):
            over |= state.level[m, row] + problem.need.flat[gains + row] > 0
        return over == 0
    for row in range(len(problem.weight), rows, 4):
        at = min(row, rows - 4)
        over |= overflow_bits(state.level, m * rows + at, problem.need, gains + at, None)
    return over == 0


@inlined
def swap_fits(problem: Problem, state: State, p: int, q: int) -> bool:
    m, n, rows, over = state.machine[p], state.machine[q], state.level.shape[1], 0
    p_before, p_after = _first_need(problem, p, m), _first_need(problem, p, n)
    q_before, q_after = _first_need(problem, q, n), _first_need(problem, q, m)
    if rows - len(problem.weight) < 4:
        need = problem.need.flat
        for row in range(len(problem.weight), rows):
            over |= state.level[m, row] + need[q_after + row] > need[p_before + row]
            over |= state.level[n, row] + need[p_after + row] > need[q_before + row]
        return over == 0
    for row in range(len(problem.weight), rows, 4):
        at = min(row, rows - 4)
        over |= overflow_bits(state.level, m * rows + at, problem.need, q_after + at, p_before + at)
        if over | overflow_bits(state.level, n * rows + at, problem.need, p_after + at, q_before + at):
            return False
    return True


@inlined
def fits_alone(problem: Problem, p: int, m: int) -> bool:
    """Whether p would fit on machine m with no other process there, beside what transient resources stay held."""
    for row in range(len(problem.weight), problem.limit.shape[1]):
        if problem.need[p, np.int64(m == problem.home[p]), row] > problem.limit[m, row]:
            return False
    return True


@inlined
def _first_need(problem: Problem, p: int, m: int) -> int:
    """Where p's needs on machine m start in the flattened table."""
    return (2 * p + np.int64(m == problem.home[p])) * problem.need.shape[2]


@inlined
def move_cost(problem: Problem, p: int, m: int) -> int:
    """What p adds to the process and machine move costs when on machine m."""
    return problem.leaving_cost[p] * (m != problem.home[p]) + distance_cost(problem, p, m)


@inlined
def keeps_spread(problem: Problem, state: State, s: int, source: int, target: int) -> bool:
    old, new = problem.location[source], problem.location[target]
    if old == new or state.locations[s] > problem.spread_min[s]:
        return True
    return state.in_location[s, old] != 1 or state.in_location[s, new] == 0


@inlined
def _may_go(problem: Problem, state: State, s: int, source: int, target: int) -> bool:
    old, new = problem.neighbourhood[source], problem.neighbourhood[target]
    if old != new and (state.lacking[s, new] > 0 or (state.in_neighbourhood[s, old] == 1 and state.users[s, old] > 0)):
        return False
    return keeps_spread(problem, state, s, source, target)


@inlined
def _may_trade(problem: Problem, state: State, s: int, t: int, source: int, target: int) -> bool:
    """Whether service s may take the place of service t on `target`."""
    if runs_on(state, s, target) or not _may_go(problem, state, s, source, target):
        return False
    new = problem.neighbourhood[target]
    if new != problem.neighbourhood[source] and state.in_neighbourhood[t, new] == 1:
        for link in range(problem.starts[2 * s], problem.starts[2 * s + 1]):
            if problem.links[link] == t:
                return False
    return True


@inlined
def _row_delta(problem: Problem, state: State, row: int, source: int, target: int, amount: int) -> int:
    old, new = state.level[source, row], state.level[target, row]
    return problem.weight[row] * (max(old - amount, 0) - max(old, 0) + max(new + amount, 0) - max(new, 0))


@inlined
def _service_move_delta(problem: Problem, state: State, s: int, s_change: int, t: int, t_change: int) -> int:
    """The change in service move cost when the moved counts of s and t change by these amounts."""
    if s == t:
        s_change = t_change = s_change + t_change
    top = state.totals.most_moved
    new = max(state.moved[s] + s_change, state.moved[t] + t_change)
    if new < top:
        if state.with_moved[top] > (state.moved[s] == top) + (s != t and state.moved[t] == top):
            new = top
        elif state.with_moved[top - 1] > 0:
            new = top - 1
    return problem.service_weight * (new - top)
