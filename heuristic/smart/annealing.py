"""Simulated annealing with reheating (Canales Rojas 2017, 4.3.4.1, and 5.3.1 for the static variant)."""

import math
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.moves import INFEASIBLE, shift_delta, swap_delta
from heuristic.problem import Problem
from heuristic.rng import below, deal, uniform
from heuristic.state import State, move, record, total_cost

_WORK = 500_000  # candidates that one call may judge before it returns to Python


class Schedule(NamedTuple):
    heat: float
    reheat_after: int
    cooling_interval: int
    cooling_factor: float
    adaptive: bool
    bound: int
    original_cost: int


class Deck(NamedTuple):
    """Processes in shuffled order: none is drawn again before all have been.

    Drawing the process first gives a large one as many turns as a small one, which has far more feasible moves.
    """

    items: Array
    cursor: Any


class Annealer(NamedTuple):
    schedule: Schedule
    shifts: Deck
    swaps: Deck
    machines: Array
    swap_processes: int
    rng: Array
    halt: Array
    clock: Any


def new_annealer(schedule: Schedule, movable: Array, machines: int, most: int, rng: Array, halt: Array) -> Annealer:
    shifts, swaps = (Deck(movable.copy(), record(("dealt",))) for _ in range(2))
    clock = record(("iterations", "idle", "work", "stuck"), ("temperature",))
    return Annealer(schedule, shifts, swaps, np.arange(machines), min(most, len(movable)), rng, halt, clock)


@kernel
def anneal(problem: Problem, state: State, annealer: Annealer, iterations: int) -> int:
    """Run at most so many iterations, and return how many were run."""
    schedule, clock = annealer.schedule, annealer.clock
    clock.work = done = 0
    while done < iterations and clock.work < _WORK and state.totals.best_cost > schedule.bound:
        if clock.iterations == 0 or clock.idle >= schedule.reheat_after:
            clock.temperature += _reheat(schedule, total_cost(problem, state))
            clock.idle = 0
        delta, p, m = _draw_shift(problem, state, annealer)
        swap, a, q = _draw_swap(problem, state, annealer)
        if swap > delta:
            q = -1
        elif swap < INFEASIBLE:
            delta, p, m = swap, a, state.machine[q]
        elif annealer.swap_processes == len(annealer.swaps.items):
            clock.stuck = 1
            break
        clock.idle += 1
        # exp(-delta / T) >= u, written so that T = 0 needs no special case
        if delta <= 0 or (delta < INFEASIBLE and delta < -clock.temperature * math.log(uniform(annealer.rng))):
            move(problem, state, p, m, q)
            clock.idle = 0
        done += 1
        clock.work += 1
        clock.iterations += 1
        if clock.iterations % schedule.cooling_interval == 0:
            clock.temperature *= schedule.cooling_factor
    return done


@inlined
def _reheat(schedule: Schedule, cost: int) -> float:
    """heat * ROADEF_LB^2, or just heat in the static variant."""
    if not schedule.adaptive:
        return schedule.heat
    score = 100.0 * (cost - schedule.bound) / schedule.original_cost if schedule.original_cost else 0.0
    return schedule.heat * score * score


@inlined
def _draw_shift(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    """(delta, process, machine): the next process that has a feasible shift, and its next such machine."""
    deck, machines = annealer.shifts, annealer.machines
    for _ in range(2 * len(deck.items)):  # the rest of this deal and one whole deal cover every shift
        if deck.cursor.dealt == 0:
            _shuffle(machines, len(machines), annealer.rng)
        p = _next_process(deck, len(deck.items), annealer.rng)
        place = below(annealer.rng, len(machines))
        for tried in range(len(machines)):
            place = place + 1 if place + 1 < len(machines) else 0
            delta = shift_delta(problem, state, p, machines[np.uint64(place)])
            if delta < INFEASIBLE:
                annealer.clock.work += tried
                return delta, p, machines[place]
        annealer.clock.work += len(machines)
        if annealer.halt[0]:
            break
    return INFEASIBLE, -1, -1


@inlined
def _draw_swap(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    """(delta, process, process): the next process of the pool that has a feasible swap within it."""
    deck, pool = annealer.swaps, annealer.swap_processes
    for _ in range(2 * pool):
        p = _next_process(deck, pool, annealer.rng)
        place = below(annealer.rng, pool)
        for tried in range(pool):
            place = place + 1 if place + 1 < pool else 0
            delta = swap_delta(problem, state, p, deck.items[np.uint64(place)])
            if delta < INFEASIBLE:
                annealer.clock.work += tried
                return delta, p, deck.items[place]
        annealer.clock.work += pool
        if annealer.halt[0]:
            break
    return INFEASIBLE, -1, -1


@inlined
def _next_process(deck: Deck, count: int, rng: Array) -> int:
    """The first `count` processes in turn; then the deck is shuffled, which brings others to its front."""
    place = deck.cursor.dealt
    if place == 0:
        _shuffle(deck.items, count, rng)
    deck.cursor.dealt = place + 1 if place + 1 < count else 0
    return deck.items[place]


@inlined
def _shuffle(items: Array, count: int, rng: Array) -> None:
    for place in range(count):
        deal(rng, items, place)
