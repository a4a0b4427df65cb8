"""A coarse 16-bit copy of the swap pool's hard lanes, which rules out partners a block at a time.

On a tight instance most processes have no feasible swap at all, and finding that out is most of SMaRT's work. The copy
is rounded in the swap's favour, so it never rules out a feasible one.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.problem import Problem
from heuristic.state import State
from heuristic.vectors import address

BLOCK = 32  # places of the pool that are compared at once
_STEPS = 2**14 - 2  # into which the largest amount is divided, so that a sum of two fits int16
_MACHINE, _HOME = 0, 1


class Screen(NamedTuple):
    unit: Array  # [hard lane]
    need: Array  # [process, 0 away or 1 at home, hard lane], rounded down
    room: Array  # [machine, hard lane], rounded up
    is_transient: Array  # [hard lane]
    asks: Array  # [block, hard lane, place]: what the process there needs away from home
    offers: Array  # [block, hard lane, place]: the room on its machine if it left
    where: Array  # [block, its machine or its home, place]


def new_screen(problem: Problem, pool: int) -> Screen:
    """An empty screen, which `fill` is to fill."""
    hard = slice(len(problem.weight), None)
    need, limit = problem.need[:, :, hard], problem.limit[:, hard]
    unit = np.maximum(need.max(axis=(0, 1)), limit.max(axis=0)) // _STEPS + 1
    blocks = -(-pool // BLOCK)
    return Screen(
        unit=unit,
        need=(need // unit).astype(np.int16),
        room=np.zeros(limit.shape, np.int16),
        is_transient=(need[:, 0] != need[:, 1]).any(axis=0),
        asks=np.zeros((blocks, len(unit), BLOCK), np.int16),
        offers=np.zeros((blocks, len(unit), BLOCK), np.int16),
        where=np.full((blocks, 2, BLOCK), -1, np.int16),
    )


@inlined
def measure(problem: Problem, state: State, screen: Screen, m: int) -> None:
    for lane in range(len(screen.unit)):
        screen.room[m, lane] = -state.level[m, len(problem.weight) + lane] // screen.unit[lane] + 1


@inlined
def fill(problem: Problem, state: State, screen: Screen, items: Array, pool: int) -> None:
    for place in range(pool):
        q, block, at = items[place], place // BLOCK, place % BLOCK
        screen.where[block, _HOME, at] = problem.home[q]
        for lane in range(len(screen.unit)):
            screen.asks[block, lane, at] = screen.need[q, 0, lane]
        _offer(problem, state, screen, q, block, at)


@inlined
def follow(problem: Problem, state: State, screen: Screen, items: Array, m: int, n: int) -> None:
    """Catch up with a move between machines m and n."""
    measure(problem, state, screen, m)
    measure(problem, state, screen, n)
    for block in range(len(screen.where)):
        places = _at(screen, block, _MACHINE, m) | _at(screen, block, _MACHINE, n)
        while places:
            at = lowest_bit(places)
            places &= places - 1
            _offer(problem, state, screen, items[block * BLOCK + at], block, at)


@inlined
def partners(problem: Problem, state: State, screen: Screen, p: int, block: int) -> int:
    """A bit for each place of the block whose process may fit in exchange for p."""
    m, home, lanes = state.machine[p], problem.home[p], len(screen.unit)
    at_home = np.int64(m == home)
    # A process that returns home needs no transient resource there.
    coming_home, going_home = _at(screen, block, _HOME, m), _at(screen, block, _MACHINE, home)
    places = _above(screen.where, (2 * block + _MACHINE) * BLOCK, -1)
    for lane in range(lanes):
        start = (block * lanes + lane) * BLOCK
        too_large = _above(screen.asks, start, screen.room[m, lane] + screen.need[p, at_home, lane])
        has_room = _above(screen.offers, start, screen.need[p, 0, lane] - 1)
        if screen.is_transient[lane]:
            too_large &= ~coming_home
            has_room |= going_home
        places &= has_room & ~too_large
        if not places:
            break
    return places


@inlined
def _offer(problem: Problem, state: State, screen: Screen, q: int, block: int, at: int) -> None:
    n = state.machine[q]
    at_home = np.int64(n == problem.home[q])
    screen.where[block, _MACHINE, at] = n
    for lane in range(len(screen.unit)):
        screen.offers[block, lane, at] = screen.room[n, lane] + screen.need[q, at_home, lane]


@inlined
def _at(screen: Screen, block: int, field: int, m: int) -> int:
    return _equal(screen.where, (2 * block + field) * BLOCK, m)


def _comparison(relation: str) -> Any:
    """A function that gives a bit for each of BLOCK int16 values, from an offset on, in this relation to a number."""

    def typer(_: Any, array: Any, offset: Any, number: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector = ir.VectorType(ir.IntType(16), BLOCK)
            place = address(context, builder, signature.args[0], args[0], args[1], vector)
            short = builder.trunc(args[2], ir.IntType(16))
            first = builder.insert_element(ir.Constant(vector, None), short, ir.IntType(32)(0))
            copies = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None))
            holds = builder.icmp_signed(relation, builder.load(place, align=2, typ=vector), copies)
            return builder.zext(builder.bitcast(holds, ir.IntType(BLOCK)), ir.IntType(64))

        return types.int64(array, types.int64, types.int64), build

    return intrinsic(typer)


_above, _equal = _comparison(">"), _comparison("==")


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(1))
