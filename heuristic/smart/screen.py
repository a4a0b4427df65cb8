"""A coarse 16-bit copy of the hard rows, here called lanes It rules out moves a block at a time.

On a tight instance most processes have no feasible move at all, and finding that out is most of SMaRT's work. The copy
is rounded in the move's favour, so it never rules out a feasible one. Nor does it judge a return home, which needs no
transient resource.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.smart.blocks import BLOCK, equal, lowest_bit, within
from heuristic.state import State

_BITS = 13  # of the largest amount, so that a sum of three fits int16
_NEVER = 2**14  # what a place holds that stands for nothing: more than any limit


class Screen(NamedTuple):
    dropped_bits: Array  # [lane]
    need: Array  # [process, 0 away or 1 at home, lane], rounded down
    room: Array  # [machine, lane], rounded up
    # The machines, in their shuffled order
    place: Array  # [machine]
    targets: Array  # [block, lane, place]: minus the room
    # The swap pool, in its shuffled order
    machine: Array  # [block, place]
    home: Array  # [block, place]
    asks: Array  # [block, lane, place]: what the process there needs away from home
    offers: Array  # [block, lane, place]: minus the room on its machine if it left
    # For the process that is to move
    minus_need: Array  # [lane]: away from home
    room_left: Array  # [lane]: on its machine if it left


def new_screen(problem: Problem, pool: int) -> Screen:
    """An empty screen, for `order_machines` and `fill` to fill."""
    hard = slice(len(problem.weight), None)
    need, limit = problem.need[:, :, hard], problem.limit[:, hard]
    largest = np.maximum(need.max(axis=(0, 1)), limit.max(axis=0))
    dropped_bits = np.array([max(amount.bit_length() - _BITS, 0) for amount in largest.tolist()], np.int64)
    machines, lanes = limit.shape
    blocks = -(-pool // BLOCK)
    return Screen(
        dropped_bits=dropped_bits,
        need=(need >> dropped_bits).astype(np.int16),
        room=np.zeros(limit.shape, np.int16),
        place=np.arange(machines),
        targets=np.full((-(-machines // BLOCK), lanes, BLOCK), _NEVER, np.int16),
        machine=np.full((blocks, BLOCK), -1, np.int16),
        home=np.full((blocks, BLOCK), -1, np.int16),
        asks=np.full((blocks, lanes, BLOCK), _NEVER, np.int16),
        offers=np.full((blocks, lanes, BLOCK), _NEVER, np.int16),
        minus_need=np.zeros(lanes, np.int16),
        room_left=np.zeros(lanes, np.int16),
    )


@inlined
def order_machines(problem: Problem, state: State, screen: Screen, machines: Array) -> None:
    for place in range(len(machines)):
        screen.place[machines[place]] = place
        _measure(problem, state, screen, machines[place])


@inlined
def fill(problem: Problem, state: State, screen: Screen, pool: Array) -> None:
    for place in range(len(pool)):
        q, block, at = pool[place], place // BLOCK, place % BLOCK
        screen.home[block, at] = problem.home[q]
        for lane in range(len(screen.dropped_bits)):
            screen.asks[block, lane, at] = screen.need[q, 0, lane]
        _offer(problem, state, screen, q, block, at)


@inlined
def follow(problem: Problem, state: State, screen: Screen, pool: Array, m: int, n: int) -> None:
    """Catch up with a move between machines m and n."""
    _measure(problem, state, screen, m)
    _measure(problem, state, screen, n)
    for block in range(len(screen.machine)):
        places = equal(screen.machine, block, m) | equal(screen.machine, block, n)
        while places:
            at = lowest_bit(places)
            places &= places - 1
            _offer(problem, state, screen, pool[block * BLOCK + at], block, at)


@inlined
def aim(problem: Problem, state: State, screen: Screen, p: int) -> None:
    """Prepare `targets` and `partners` for p."""
    m = state.machine[p]
    at_home = np.int64(m == problem.home[p])
    for lane in range(len(screen.dropped_bits)):
        screen.minus_need[lane] = -screen.need[p, 0, lane]
        screen.room_left[lane] = screen.room[m, lane] + screen.need[p, at_home, lane]


@inlined
def targets(problem: Problem, screen: Screen, p: int, block: int) -> int:
    """A bit for each place of the block whose machine may have room for p."""
    home = screen.place[problem.home[p]]
    home_bit = np.int64(home // BLOCK == block) << (home % BLOCK)
    return within(screen.targets, block, screen.minus_need) | home_bit


@inlined
def partners(problem: Problem, state: State, screen: Screen, p: int, block: int) -> int:
    """A bit for each place of the block whose process may fit in exchange for p."""
    m = state.machine[p]
    fits = within(screen.asks, block, screen.room_left)
    if fits:
        fits &= within(screen.offers, block, screen.minus_need)
    returns_home = equal(screen.home, block, m) | equal(screen.machine, block, problem.home[p])
    return (fits | returns_home) & ~equal(screen.machine, block, m)


@inlined
def _measure(problem: Problem, state: State, screen: Screen, m: int) -> None:
    block, at = screen.place[m] // BLOCK, screen.place[m] % BLOCK
    for lane in range(len(screen.dropped_bits)):
        room = (-state.level[m, len(problem.weight) + lane] >> screen.dropped_bits[lane]) + 1
        screen.room[m, lane] = room
        screen.targets[block, lane, at] = -room


@inlined
def _offer(problem: Problem, state: State, screen: Screen, q: int, block: int, at: int) -> None:
    n = state.machine[q]
    at_home = np.int64(n == problem.home[q])
    screen.machine[block, at] = n
    for lane in range(len(screen.dropped_bits)):
        screen.offers[block, lane, at] = -screen.room[n, lane] - screen.need[q, at_home, lane]
