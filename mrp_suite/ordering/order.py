"""Steps that lead to a solution, and that have passed the checker's replay."""

import threading
from typing import Any, NamedTuple

import numpy as np

from checker import Instance, Move, replay
from checker.instance import Array
from mrp_suite.ordering.attempt import Attempt
from mrp_suite.ordering.traffic import Traffic, Units
from mrp_suite.wording.violations import require_feasible
from reference_mip.stopping import Stop, stop_after

_WORK = 20_000  # of all attempts, about
_STUBBORNNESS = 5  # so many times that, until one succeeds
_ATTEMPTS = 100


class Order(NamedTuple):
    found: bool
    moves: list[Move]  # by step. If no order was found, those that lead as far as one got
    steps: int
    parked: int  # moves to a machine that the process leaves again
    reached: Array  # the assignment after the moves
    cycle: list[Move]  # if none was found, moves that wait for each other; empty if it was stopped


def order(
    instance: Instance, solution: Any, *, time_limit: float | None = None, stop: threading.Event | Stop | None = None
) -> Order:
    """Put the moves to a feasible `solution` in steps that can be carried out, with as few extra moves as it finds.

    The result's `found` says whether that worked. It repeats exactly, unless `time_limit` or `stop` cuts it short.
    """
    require_feasible(instance, solution, "the solution")
    criterion = stop_after(None, stop).within(time_limit)
    units, goal = Units(instance), instance.by_row(solution)
    start = Traffic(units, units.instance.original)
    least = int((goal != start.machine).sum())

    def shortfall(attempt: Attempt) -> tuple[bool, int, int]:
        return bool(attempt.left and not attempt.cycle), attempt.left, len(attempt.moves)

    best, work = None, 0
    for seed in range(_ATTEMPTS):
        attempt = Attempt(start.copy(), goal, np.random.default_rng(seed), is_patient=seed % 4 != 0)
        attempt.run(criterion)
        best = min(best or attempt, attempt, key=shortfall)
        work += attempt.work
        is_enough = work >= _WORK * (_STUBBORNNESS if best.left else 1)
        if criterion() or is_enough or shortfall(best) == (False, 0, least):
            break
    assert best
    replayed = replay(instance, best.moves)
    if replayed.fault or not (best.left or (replayed.solution == instance.by_process(goal)).all()):
        raise AssertionError(f"the checker does not confirm the steps: {replayed.fault or 'they end elsewhere'}")
    return Order(not best.left, best.moves, replayed.steps, replayed.parked, replayed.solution, best.cycle)
