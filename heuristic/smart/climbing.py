"""The two hill climbs (Canales Rojas 2017, 4.3.3)."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.moves import shift_delta, swap_delta
from heuristic.problem import Problem
from heuristic.rng import shuffle_step
from heuristic.smart.blocks import BLOCK, lowest_bit
from heuristic.smart.prospects import (
    Prospects,
    aim,
    follow_move,
    join_pool,
    latest_machine,
    new_prospects,
    news_for,
    partners,
    promising,
)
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


class Climber(NamedTuple):
    """Of HC2."""

    processes: Array  # the movable ones, in the order of the latest scan
    machines: Array  # likewise
    pool: int  # processes among which swaps are sought
    prospects: Prospects
    rng: Array
    halt: Array


def new_climber(problem: Problem, state: State, movable: Array, pool: int, rng: Array, halt: Array) -> Climber:
    pool = min(pool, len(movable))
    prospects = new_prospects(problem, state, pool)
    return Climber(movable.copy(), np.arange(len(state.level)), pool, prospects, rng, halt)


@kernel
def improve(problem: Problem, state: State, climber: Climber, most: int, target_cost: int) -> int:
    """HC2: make the better of the first improving shift and the first improving swap, each in a fresh random order.

    The result is how many moves were made. It is below `most` once there is none, or the search is to end.
    """
    for done in range(most):
        if state.totals.best_cost <= target_cost or climber.halt[0]:
            return done
        shift, p, m = _first_shift(problem, state, climber)
        swap, a, b = _first_swap(problem, state, climber)
        if min(shift, swap) == 0:
            return done
        if swap <= shift:
            p = a
            m = state.machine[b]
        else:
            b = -1
        source = state.machine[p]
        move(problem, state, p, m, b)
        follow_move(problem, state, climber.prospects, source, m)
    return most


@inlined
def _first_shift(problem: Problem, state: State, climber: Climber) -> tuple[int, int, int]:
    """(delta, process, machine). The delta is 0 if none improves. The first process's turn shuffles the machines."""
    machines = climber.machines
    for index in range(len(climber.processes)):
        p = shuffle_step(climber.rng, climber.processes, index)
        if index == 0 or _has_improving_shift(problem, state, climber.prospects, p):
            for place in range(len(machines)):
                m = shuffle_step(climber.rng, machines, place) if index == 0 else machines[place]
                delta = shift_delta(problem, state, p, m)
                if delta < 0:
                    return delta, p, m
        if climber.halt[0]:
            break
    return 0, -1, -1


@inlined
def _has_improving_shift(problem: Problem, state: State, prospects: Prospects, p: int) -> bool:
    if state.machine[p] != problem.home[p] and shift_delta(problem, state, p, problem.home[p]) < 0:
        return True
    aim(problem, state, prospects, p)
    news = news_for(state, prospects, p)
    prospects.barren[p] = prospects.tally.moves
    for turn in range(len(prospects.machines.machine) if news < 0 else news):
        block = turn if news < 0 else latest_machine(prospects, turn) // BLOCK
        places = promising(prospects, prospects.machines, block, len(state.level))
        while places:
            m = block * BLOCK + lowest_bit(places)
            places &= places - 1
            if m != state.machine[p]:
                prospects.barren[p] = -1  # what forbids it now may be gone after any move
                if shift_delta(problem, state, p, m) < 0:
                    return True
    return False


@inlined
def _first_swap(problem: Problem, state: State, climber: Climber) -> tuple[int, int, int]:
    """(delta, process, process). Each process that joins the pool is tried with those before it."""
    prospects = climber.prospects
    for index in range(climber.pool):
        p = shuffle_step(climber.rng, climber.processes, index)
        aim(problem, state, prospects, p)
        for block in range((index + BLOCK - 1) // BLOCK):
            places = partners(problem, state, prospects, p, block, index)
            while places:
                q = climber.processes[block * BLOCK + lowest_bit(places)]
                places &= places - 1
                delta = swap_delta(problem, state, p, q)
                if delta < 0:
                    return delta, p, q
        join_pool(problem, state, prospects, p, index)
        if climber.halt[0]:
            break
    return 0, -1, -1
