"""Simulated annealing with reheating (Canales Rojas 2017, 4.3.4.1, and 5.3.1 for the static variant)."""

import math
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.moves import INFEASIBLE, shift_delta, swap_delta
from heuristic.problem import Problem
from heuristic.rng import below, shuffle_step, uniform
from heuristic.smart.blocks import BLOCK, lowest_bit
from heuristic.smart.screen import Screen, aim, fill, follow, new_screen, order_machines, partners, targets
from heuristic.state import State, move, record, total_cost

_WORK = 5_000_000  # candidates that one call may judge before it returns to Python
_ITERATION_WORK = 100  # the rest of an iteration takes as long as so many candidates


class CoolingSchedule(NamedTuple):
    heat: float
    reheat_after: int
    cooling_interval: int
    cooling_factor: float
    adaptive: bool
    bound: int
    original_cost: int


class Shuffled(NamedTuple):
    """Processes in shuffled order: none is drawn again before all have been.

    Drawing the process first gives a large one as many turns as a small one, which has far more feasible moves.
    """

    items: Array
    cursor: Any


class Annealer(NamedTuple):
    schedule: CoolingSchedule
    shifts: Shuffled
    swaps: Shuffled  # the swap pool
    by_size: Array  # the movable processes
    machines: Array
    screen: Screen
    rng: Array
    halt: Array
    clock: Any


def new_annealer(
    schedule: CoolingSchedule, by_size: Array, problem: Problem, most: int, rng: Array, halt: Array
) -> Annealer:
    shifts = Shuffled(by_size.copy(), record(("position",)))
    swaps = Shuffled(by_size[:most].copy(), record(("position",)))
    clock = record(("iterations", "idle", "work", "stuck", "has_reheated"), ("temperature", "reheated_to"))
    machines, screen = np.arange(len(problem.limit)), new_screen(problem, len(swaps.items))
    return Annealer(schedule, shifts, swaps, by_size, machines, screen, rng, halt, clock)


@kernel
def anneal(problem: Problem, state: State, annealer: Annealer, iterations: int) -> int:
    """Run at most so many iterations, and return how many were run. Only the first may reheat."""
    schedule, clock = annealer.schedule, annealer.clock
    clock.work = done = 0
    clock.has_reheated = 0
    while done < iterations and clock.work < _WORK and state.totals.best_cost > schedule.bound:
        if clock.iterations == 0 or clock.idle >= schedule.reheat_after:
            if done:
                break
            clock.temperature += _reheat(schedule, total_cost(problem, state))
            clock.has_reheated = 1
            clock.reheated_to = clock.temperature
            clock.idle = 0
        delta, p, m = _draw_shift(problem, state, annealer)
        swap, a, q = _draw_swap(problem, state, annealer)
        if swap > delta:
            q = -1
        elif swap < INFEASIBLE:
            delta, p, m = swap, a, state.machine[q]
        elif len(annealer.swaps.items) == len(annealer.by_size):
            clock.stuck = 1
            break
        clock.idle += 1
        # exp(-delta / T) >= u, written so that T = 0 needs no special case
        if delta <= 0 or (delta < INFEASIBLE and delta < -clock.temperature * math.log(uniform(annealer.rng))):
            source = state.machine[p]
            move(problem, state, p, m, q)
            follow(problem, state, annealer.screen, annealer.swaps.items, source, m)
            if delta != 0:  # moves that change nothing never run out, and would put off a reheat for ever
                clock.idle = 0
        done += 1
        clock.work += _ITERATION_WORK
        clock.iterations += 1
        if clock.iterations % schedule.cooling_interval == 0:
            clock.temperature *= schedule.cooling_factor
    return done


@inlined
def _reheat(schedule: CoolingSchedule, cost: int) -> float:
    """heat * ROADEF_LB^2, or just heat in the static variant."""
    if not schedule.adaptive:
        return schedule.heat
    score = 100.0 * (cost - schedule.bound) / schedule.original_cost if schedule.original_cost else 0.0
    return schedule.heat * score * score


@inlined
def _draw_shift(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    """(delta, process, machine): the next process that has a feasible shift, and its next such machine."""
    order, machines, screen = annealer.shifts, annealer.machines, annealer.screen
    blocks = len(screen.targets)
    for _ in range(2 * len(order.items)):  # the rest of this pass and one whole pass cover every shift
        if order.cursor.position == 0:
            _shuffle(machines, annealer.rng)
            order_machines(problem, state, screen, machines)
        p = _next_process(order, annealer.rng)
        aim(problem, state, screen, p)
        first = below(annealer.rng, len(machines)) + 1
        first = first if first < len(machines) else 0
        for turn in range(blocks + 1):
            block, places = _round_from(first, turn, blocks)
            places &= targets(problem, screen, p, block)
            while places:
                m = machines[block * BLOCK + lowest_bit(places)]
                places &= places - 1
                delta = shift_delta(problem, state, p, m)
                if delta < INFEASIBLE:
                    annealer.clock.work += turn * BLOCK
                    return delta, p, m
        annealer.clock.work += len(machines)
        if annealer.halt[0]:
            break
    return INFEASIBLE, -1, -1


@inlined
def _draw_swap(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    """(delta, process, process): the next process of the pool that has a feasible swap within it."""
    order, screen = annealer.swaps, annealer.screen
    pool, blocks = len(order.items), len(screen.asks)
    for _ in range(2 * pool):
        is_new_pool = order.cursor.position == 0
        if is_new_pool:
            draw_pool(annealer.by_size, order.items, annealer.rng)
        p = _next_process(order, annealer.rng)
        if is_new_pool:
            fill(problem, state, screen, order.items)
        aim(problem, state, screen, p)
        first = below(annealer.rng, pool)
        for turn in range(blocks + 1):
            block, places = _round_from(first, turn, blocks)
            places &= partners(problem, state, screen, p, block)
            while places:
                q = order.items[block * BLOCK + lowest_bit(places)]
                places &= places - 1
                delta = swap_delta(problem, state, p, q)
                if delta < INFEASIBLE:
                    annealer.clock.work += turn * BLOCK
                    return delta, p, q
        annealer.clock.work += pool
        if annealer.halt[0]:
            break
    return INFEASIBLE, -1, -1


@inlined
def _round_from(first: int, turn: int, blocks: int) -> tuple[int, int]:
    """(block, its places) at this turn of a round from the place `first`, whose block comes first and last, in part."""
    block, onwards = first // BLOCK + turn, -1 << (first % BLOCK)
    places = -1  # all
    if turn == 0 or turn == blocks:
        places = onwards if turn == 0 else ~onwards
    return block if block < blocks else block - blocks, places


@inlined
def draw_pool(by_size: Array, pool: Array, rng: Array) -> None:
    """Fill the pool with neighbours in the order of size. The largest and the smallest get their share too.

    In a random sample, a large process would seldom meet another whose place it could take.
    """
    anywhere = below(rng, len(by_size) + len(pool)) - len(pool)
    first = max(0, min(anywhere, len(by_size) - len(pool)))
    for place in range(len(pool)):
        pool[place] = by_size[first + place]


@inlined
def _next_process(order: Shuffled, rng: Array) -> int:
    place = order.cursor.position
    if place == 0:
        _shuffle(order.items, rng)
    order.cursor.position = place + 1 if place + 1 < len(order.items) else 0
    return order.items[place]


@inlined
def _shuffle(items: Array, rng: Array) -> None:
    for place in range(len(items)):
        shuffle_step(rng, items, place)
