"""Steps that lead to a solution, and that have passed the checker's replay."""

import math
import threading
from typing import Any, NamedTuple

import numpy as np

from checker import Instance, Move, replay
from checker.arguments import validated
from checker.briefness import brief
from checker.clusters.cluster import as_tables
from checker.instance import Array
from mrp_jit.stopping import Stop, stop_after
from mrp_suite.guards import require_feasible
from mrp_suite.ordering.attempt import Attempt
from mrp_suite.ordering.batches import batches_of
from mrp_suite.ordering.exhaustive import fewest_moves
from mrp_suite.ordering.reasons import forced_units
from mrp_suite.ordering.scheduling import schedule
from mrp_suite.ordering.traffic import Traffic, Units
from mrp_suite.ordering.widths import Widths

_WORK = 20_000  # of all attempts, about
_STUBBORNNESS = 5  # so many times that, until one succeeds
_ATTEMPTS = 100
# The search of all states. Its work is counted in nodes.
_FEW_MOVES = 14
_FEW_PROCESSES = 8
_WORK_TO_IMPROVE = 20_000
_WORK_TO_FIND = 150_000
_WORK_ON_FEW = 3_000_000


@brief
class Order(NamedTuple):
    found: bool
    moves: list[Move]  # by step. If no order was found, those that lead as far as one got
    steps: int
    parked: int  # moves to a machine that the process leaves again
    reached: Array  # the assignment after the moves
    cycle: list[Move]  # if none was found, moves that wait for each other; empty if it was stopped
    proven: bool = False  # whether it is shown that no order has fewer moves; or, if none was found, that none exists
    too_wide: bool = False  # whether the `cycle` is instead moves that must share a step, and are too many for one


@validated
def order(
    instance: Instance,
    solution: Any,
    *,
    time_limit: float | None = None,
    stop: threading.Event | Stop | None = None,
    moves_per_step: int | None = None,
    moves_per_machine: int | None = None,
) -> Order:
    """Put a solution's moves in steps that can be carried out, with as few extra moves as it finds.

    Parameters
    ----------
    instance
        The problem.
    solution
        A feasible one.
    time_limit, stop
        Seconds, and an event. Unless one of them cuts it short, it repeats exactly.
    moves_per_step, moves_per_machine
        At most so many moves in one step; and into or out of one machine in one step.

    Returns
    -------
    Order
        Its `found` says whether that worked.
    """
    instance = instance.unrounded
    widths = Widths(moves_per_step, moves_per_machine)
    require_feasible(instance, solution, "the solution")
    criterion = stop_after(None, stop).within(time_limit)
    units, destination = Units(instance), as_tables(instance).by_row(solution)
    start = Traffic(units, units.instance.original)
    least = int((destination != start.machine).sum())

    attempt = _best_attempt(start, destination, widths, least, criterion)
    steps, found = attempt.steps, not attempt.left
    proven = found and attempt.moves == least
    if not proven and least <= _FEW_MOVES:
        below = attempt.moves if found else math.inf
        shorter, proven = fewest_moves(start, destination, widths, below, _search_work(units, found), criterion)
        if shorter is not None:
            steps, found = shorter, True

    forced = set(forced_units(units, destination))
    steps = [dict(sorted(step.items(), key=lambda move: move[0] not in forced)) for step in steps]
    moves = schedule(start, batches_of(start, steps), widths, forced)
    replayed = replay(instance, moves)
    if replayed.fault or (found and (as_tables(instance).by_row(replayed.solution) != destination).any()):
        raise AssertionError(f"the checker does not confirm the steps: {replayed.fault or 'they end elsewhere'}")
    cycle, is_too_wide = ([], False) if found else (attempt.too_wide or attempt.cycle, bool(attempt.too_wide))
    return Order(found, moves, replayed.steps, replayed.parked, replayed.solution, cycle, proven, is_too_wide)


def _best_attempt(start: Traffic, destination: Array, widths: Widths, least: int, stop: Stop) -> Attempt:
    def shortfall(attempt: Attempt) -> tuple[bool, int, int]:
        return bool(attempt.left and not attempt.cycle), attempt.left, attempt.moves

    best, work = None, 0
    for seed in range(_ATTEMPTS):
        attempt = Attempt(
            start.copy(), destination, np.random.default_rng(seed), is_patient=seed % 4 != 0, widths=widths
        )
        attempt.run(stop)
        best = min(best or attempt, attempt, key=shortfall)
        work += attempt.work
        is_enough = work >= _WORK * (_STUBBORNNESS if best.left else 1)
        if stop() or is_enough or shortfall(best) == (False, 0, least):
            break
    assert best
    return best


def _search_work(units: Units, has_an_order: bool) -> int:
    if len(units.rows) <= _FEW_PROCESSES:
        return _WORK_ON_FEW
    return _WORK_TO_IMPROVE if has_an_order else _WORK_TO_FIND
