"""The two hill climbs (Canales Rojas 2017, 4.3.3). Each call makes at most one move, and says whether it did."""

import numpy as np

from checker.instance import Array
from heuristic.jit import kernel
from heuristic.moves import shift_delta, swap_delta
from heuristic.problem import Problem
from heuristic.rng import shuffle_step
from heuristic.state import State, move


def unload(problem: Problem, state: State, by_size: Array, max_machines: int, max_processes: int) -> bool:
    """HC1: the best improving shift of a large process from the first of the costliest machines that has one."""
    costs = np.maximum(state.level[:, : len(problem.weight)], 0) @ problem.weight
    ranked = np.argsort(-costs, kind="stable")
    group = min(max_machines, len(ranked) // 2)
    return any(_shift_out(problem, state, m, by_size, max_processes, ranked[group:]) for m in ranked[:group])


@kernel
def _shift_out(problem: Problem, state: State, source: int, by_size: Array, most: int, targets: Array) -> bool:
    best, best_p, best_m = 0, -1, -1
    for index in range(len(by_size)):
        p = by_size[index]
        if state.machine[p] == source:
            for place in range(len(targets)):
                delta = shift_delta(problem, state, p, targets[place])
                if delta < best:
                    best, best_p, best_m = delta, p, targets[place]
            most -= 1
            if most == 0:
                break
    if best < 0:
        move(problem, state, best_p, best_m, np.int64(-1))
    return best < 0


@kernel
def improve(
    problem: Problem, state: State, processes: Array, machines: Array, most: int, rng: Array, halt: Array
) -> bool:
    """HC2: the better of the first improving shift and the first improving swap, each in a fresh random order."""
    shift, p, m = 0, -1, -1
    for index in range(len(processes)):
        p = shuffle_step(rng, processes, index)
        for place in range(len(machines)):
            m = shuffle_step(rng, machines, place) if index == 0 else machines[place]
            shift = min(0, shift_delta(problem, state, p, m))
            if shift < 0:
                break
        if shift < 0 or halt[0]:
            break

    swap, a, b = 0, -1, -1
    for index in range(min(most, len(processes))):
        a = shuffle_step(rng, processes, index)
        for earlier in range(index):
            b = processes[earlier]
            swap = min(0, swap_delta(problem, state, a, b))
            if swap < 0:
                break
        if swap < 0 or halt[0]:
            break

    if min(shift, swap) == 0:
        return False
    if swap <= shift:
        p, m = a, state.machine[b]
    else:
        b = -1
    move(problem, state, p, m, b)
    return True
