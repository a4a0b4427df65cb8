"""A coarse 16-bit test of whether a shift or a swap may lower the cost. It never rules out one that does.

No move changes a row's sum over the machines. So where that sum is above 0, a machine's cost in the row may be counted
as what it leaves unused, and elsewhere as its excess. Call that its *waste*: a move changes the total waste exactly as
it changes the load and balance cost, and near the optimum few machines have any.

The *hope* of a process is the waste of its machine, plus the move cost that it would save anywhere but at home. A swap
gains at most the two hopes, so no row of either machine can then waste more. That limit, and each capacity, has the
form `brings[q] + leaves[p] <= 0`, which `blocks.py` tests for many q at once. A shift is a swap with nothing. A return
home is not judged here, as it saves more, and needs no transient resource.
"""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel, subroutine
from heuristic.moves import move_cost
from heuristic.problem import Problem
from heuristic.smart.blocks import BLOCK, equal, within
from heuristic.state import State, record

_BITS = 13  # of the largest need
_MOST = 16_000  # in any lane, so that a sum of two fits int16
BRINGS = 0  # what a process adds to the machine that it comes to, less its hope
LEAVES = 1  # the level of its own machine without it, less its hope


class Places(NamedTuple):
    """Those to choose from: the machines in their order, or the processes of the swap pool."""

    brings: Array  # [block, lane, place]
    leaves: Array  # [block, lane, place]
    machine: Array  # [block, place]
    home: Array  # [block, place]


class Prospects(NamedTuple):
    """There is a lane for each row, and a last one for the hope alone."""

    sign: Array  # [row]: -1 where waste is what stays unused
    dropped_bits: Array  # [row]
    waste: Array  # [machine]
    changed: Array  # [machine]: the move after which it was last measured
    measured: Array  # [process]: that number, when its lanes were worked out
    lanes: Array  # [process, BRINGS or LEAVES, lane]. The last stands for nothing, on some machine
    machines: Places
    latest: Array  # a ring with the machines of the latest moves
    barren: Array  # [process]: the move after which no machine was promising for it, or -1
    tally: Any  # of the moves
    pool: Places
    most_brought: Array  # [lane]: by a partner of the process that is to move
    most_left: Array  # [lane]


def new_prospects(problem: Problem, state: State, pool: int) -> Prospects:
    machines, rows = state.level.shape
    is_short = state.level.sum(axis=0) > 0
    is_short[len(problem.weight) :] = False
    largest = np.abs(problem.need[:, 0]).max(axis=0).tolist()
    prospects = Prospects(
        sign=np.where(is_short, -1, 1),
        dropped_bits=np.array([max(need.bit_length() - _BITS, 0) for need in largest], np.int64),
        waste=np.zeros(machines, np.int64),
        changed=np.zeros(machines, np.int64),
        measured=np.full(len(problem.home), -1),
        lanes=np.zeros((len(problem.home) + 1, 2, rows + 1), np.int16),
        machines=_new_places(machines, rows + 1),
        latest=np.zeros(-(-machines // BLOCK), np.int64),
        barren=np.full(len(problem.home), -1),
        tally=record(("moves",)),
        pool=_new_places(pool, rows + 1),
        most_brought=np.zeros(rows + 1, np.int16),
        most_left=np.zeros(rows + 1, np.int16),
    )
    _measure_all(problem, state, prospects)
    return prospects


def _new_places(count: int, lanes: int) -> Places:
    blocks = -(-count // BLOCK)
    return Places(
        brings=np.zeros((blocks, lanes, BLOCK), np.int16),
        leaves=np.zeros((blocks, lanes, BLOCK), np.int16),
        machine=np.full((blocks, BLOCK), -1, np.int16),
        home=np.full((blocks, BLOCK), -1, np.int16),
    )


@kernel
def _measure_all(problem: Problem, state: State, prospects: Prospects) -> None:
    for m in range(len(state.level)):
        _measure(problem, state, prospects, m)


@inlined
def follow_move(problem: Problem, state: State, prospects: Prospects, source: int, target: int) -> None:
    prospects.tally.moves += 1
    for side in range(2):
        m = target if side else source
        prospects.latest[(2 * prospects.tally.moves + side) % len(prospects.latest)] = m
        _measure(problem, state, prospects, m)


@inlined
def news_for(state: State, prospects: Prospects, p: int) -> int:
    """How many of the latest machines may have become promising for p; or -1, if any may be."""
    news = 2 * (prospects.tally.moves - prospects.barren[p])
    is_unchanged = prospects.barren[p] >= prospects.changed[state.machine[p]]
    return news if is_unchanged and news < len(prospects.latest) else -1


@inlined
def latest_machine(prospects: Prospects, age: int) -> int:
    return prospects.latest[(2 * prospects.tally.moves + 1 - age) % len(prospects.latest)]


@subroutine
def _measure(problem: Problem, state: State, prospects: Prospects, m: int) -> None:
    waste = 0
    for row in range(len(problem.weight)):
        waste += problem.weight[row] * max(prospects.sign[row] * state.level[m, row], 0)
    prospects.waste[m] = waste
    prospects.changed[m] = prospects.tally.moves
    nothing = len(problem.home)
    _work_out(problem, state, prospects, nothing, m, waste)
    _put(prospects, prospects.machines, nothing, m)


@inlined
def aim(problem: Problem, state: State, prospects: Prospects, p: int) -> None:
    """Prepare `promising`, `partners` and `join_pool` for p."""
    m = state.machine[p]
    if prospects.measured[p] != prospects.changed[m]:
        prospects.measured[p] = prospects.changed[m]
        hope = prospects.waste[m] + move_cost(problem, p, m) - problem.leaving_cost[p]
        _work_out(problem, state, prospects, p, m, hope)
    for lane in range(len(prospects.most_left)):
        prospects.most_brought[lane] = -prospects.lanes[p, LEAVES, lane]
        prospects.most_left[lane] = -prospects.lanes[p, BRINGS, lane]


@inlined
def promising(prospects: Prospects, places: Places, block: int, count: int) -> int:
    """A bit for each of the first `count` places that lies in this block, and that may gain with the process."""
    bits = within(places.leaves, block, prospects.most_left)
    if bits:
        bits &= within(places.brings, block, prospects.most_brought)
    return bits & _first(count, block)


@inlined
def partners(problem: Problem, state: State, prospects: Prospects, p: int, block: int, count: int) -> int:
    """The same of the pool, with those by which either returns home."""
    pool = prospects.pool
    returns_home = equal(pool.home, block, state.machine[p]) | equal(pool.machine, block, problem.home[p])
    return promising(prospects, pool, block, count) | (returns_home & _first(count, block))


@inlined
def join_pool(problem: Problem, state: State, prospects: Prospects, p: int, place: int) -> None:
    prospects.pool.machine[place // BLOCK, place % BLOCK] = state.machine[p]
    prospects.pool.home[place // BLOCK, place % BLOCK] = problem.home[p]
    _put(prospects, prospects.pool, p, place)


@inlined
def _first(count: int, block: int) -> int:
    return (1 << min(count - block * BLOCK, BLOCK)) - 1


@inlined
def _put(prospects: Prospects, places: Places, p: int, place: int) -> None:
    block = place // BLOCK
    at = place % BLOCK
    for lane in range(len(prospects.most_left)):
        places.brings[block, lane, at] = prospects.lanes[p, BRINGS, lane]
        places.leaves[block, lane, at] = prospects.lanes[p, LEAVES, lane]


@subroutine
def _work_out(problem: Problem, state: State, prospects: Prospects, p: int, m: int, hope: int) -> None:
    """The lanes of p on machine m, rounded down."""
    rows = len(prospects.sign)
    is_process = p < len(problem.home)
    for row in range(rows):
        brought = problem.need[p, 0, row] if is_process else 0
        taken = problem.need[p, np.int64(m == problem.home[p]), row] if is_process else 0
        bringing = prospects.sign[row] * brought
        leaving = prospects.sign[row] * (state.level[m, row] - taken)
        if row < len(problem.weight):
            weight = problem.weight[row]
            # A row without a weight limits nothing.
            bringing = bringing + (-hope // weight) if weight else -(2**62)
            leaving = leaving + (-hope // weight) if weight else -(2**62)
        prospects.lanes[p, BRINGS, row] = _coarse(bringing >> prospects.dropped_bits[row])
        prospects.lanes[p, LEAVES, row] = _coarse(leaving >> prospects.dropped_bits[row])
    prospects.lanes[p, BRINGS, rows] = _coarse(1 - hope)
    prospects.lanes[p, LEAVES, rows] = _coarse(-hope)


@inlined
def _coarse(amount: int) -> int:
    return max(-_MOST, min(amount, _MOST))
