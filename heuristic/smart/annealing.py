"""Simulated annealing with reheating (Canales Rojas 2017, 4.3.4.1, and 5.3.1 for the static variant)."""

import math
from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.moves import INFEASIBLE, shift_delta, swap_delta
from heuristic.problem import Problem
from heuristic.rng import deal, uniform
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
    """Draws pairs without repetition: each round pairs every item of a shuffled list with a partner it has not met."""

    items: Array
    partners: Array  # machines for shifts; distances in `items` for swaps
    cursor: Any


class Annealer(NamedTuple):
    schedule: Schedule
    shifts: Deck
    swaps: Deck
    swap_processes: int
    rng: Array
    halt: Array
    clock: Any


def new_annealer(schedule: Schedule, movable: Array, machines: int, most: int, rng: Array, halt: Array) -> Annealer:
    pool = min(most, len(movable))
    shifts = Deck(movable.copy(), np.arange(machines), record(("item", "round", "partner")))
    swaps = Deck(movable.copy(), np.arange(1, pool // 2 + 1), record(("item", "round", "partner")))
    clock = record(("iterations", "idle", "work", "stuck"), ("temperature",))
    return Annealer(schedule, shifts, swaps, pool, rng, halt, clock)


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
def _draw(deck: Deck, count: int, rng: Array) -> tuple[int, int]:
    """The next (place among `count` items, partner). Once all pairs are drawn, it deals new items and starts over."""
    cursor = deck.cursor
    if cursor.item == 0 and cursor.round == 0:
        for place in range(count):
            deal(rng, deck.items, place)
        for place in range(len(deck.partners)):
            deal(rng, deck.partners, place)
    if cursor.item == 0:
        cursor.partner = cursor.round
    item, partner = cursor.item, deck.partners[cursor.partner]
    cursor.item = item + 1 if item + 1 < count else 0
    cursor.partner = cursor.partner + 1 if cursor.partner + 1 < len(deck.partners) else 0
    if cursor.item == 0:
        cursor.round = cursor.round + 1 if cursor.round + 1 < len(deck.partners) else 0
    return item, partner


@inlined
def _draw_shift(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    deck = annealer.shifts
    # The rest of this deal and one whole deal cover every shift.
    for _ in range(2 * len(deck.items) * len(deck.partners)):
        place, m = _draw(deck, len(deck.items), annealer.rng)
        annealer.clock.work += 1
        delta = shift_delta(problem, state, deck.items[place], m)
        if delta < INFEASIBLE or annealer.halt[0]:
            return delta, deck.items[place], m
    return INFEASIBLE, -1, -1


@inlined
def _draw_swap(problem: Problem, state: State, annealer: Annealer) -> tuple[int, int, int]:
    deck, count = annealer.swaps, annealer.swap_processes
    for _ in range(2 * count * len(deck.partners)):
        place, distance = _draw(deck, count, annealer.rng)
        other = place + distance - count * np.int64(place + distance >= count)
        annealer.clock.work += 1
        delta = swap_delta(problem, state, deck.items[place], deck.items[other])
        if delta < INFEASIBLE or annealer.halt[0]:
            return delta, deck.items[place], deck.items[other]
    return INFEASIBLE, -1, -1
