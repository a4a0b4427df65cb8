"""A solution that can be carried out. If the best has no order, the search goes on without the moves that block it."""

import dataclasses
import math
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from checker import Instance, Move, check, limits, replay
from checker.cluster import together_of
from checker.instance import Array
from mrp_suite.ordering.order import Order, order
from mrp_suite.solving.result import Result

SHARE = 0.25  # of a run's time, that is kept for this
_LEAST_SECONDS = 2.0  # for the order of the run's own solution
_SEARCH_SHARE = 0.25  # of what is left, for each further search
_SHORTEST_SEARCH = 0.05  # seconds
_ROUNDS = 40
_BEGINNINGS = 8  # of an order that got stuck, from none of its steps to all

Search = Callable[[Instance, float], Result]  # of a narrower instance, for so many seconds


def orderable(instance: Instance, best: Array, search: Search, seconds: float, stop: threading.Event) -> Order:
    """The order of `best`; or else of the cheapest other solution that has one. Failing that, the cycle of `best`."""
    deadline = time.monotonic() + seconds
    first = order(instance, best, time_limit=None if seconds == math.inf else max(_LEAST_SECONDS, seconds / 2))
    if first.found:
        return first
    found = [first]

    def try_out(narrower: Instance) -> Order | None:
        left = deadline - time.monotonic()
        if left * _SEARCH_SHARE < _SHORTEST_SEARCH or stop.is_set():
            return None
        if (solution := search(narrower, left * _SEARCH_SHARE).assignment) is None:
            return None
        found.append(order(instance, solution, time_limit=deadline - time.monotonic(), stop=stop))
        return found[-1]

    # If no arrival counts on a leaver's room, no move waits for room.
    try_out(_plain(instance, transient=instance.transient | _fits_now(instance)))
    narrower, cycle = _plain(instance), first.cycle
    for _ in range(_ROUNDS):
        if not cycle or narrower.num_resources == limits.RESOURCES:
            break
        tighter = _without(narrower, instance, cycle[0])
        if latest := try_out(tighter):
            narrower, cycle = tighter, latest.cycle
        else:
            cycle = cycle[1:]

    reports = [(check(instance, one.reached), one) for whole in found for one in _beginnings(instance, whole)]
    feasible = [(report.cost.total, len(one.moves), one) for report, one in reports if report.feasible]
    return min(feasible, key=lambda entry: entry[:2])[2] if feasible else first


def _beginnings(instance: Instance, whole: Order) -> Iterator[Order]:
    """An order that got stuck may pass through feasible states."""
    if whole.found:
        yield whole
        return
    for steps in np.unique(np.linspace(0, whole.steps, _BEGINNINGS).round()).tolist():
        replayed = replay(instance, moves := [move for move in whole.moves if move.step <= steps])
        yield Order(True, moves, replayed.steps, replayed.parked, replayed.solution, [])


def _fits_now(instance: Instance) -> Array:
    """[resource]: whether the original keeps to its capacities, as a transient one must."""
    usage = np.zeros_like(instance.capacity)
    np.add.at(usage, instance.original, instance.requirement)
    return np.asarray((usage <= instance.capacity).all(axis=0))


def _plain(instance: Instance, **changes: object) -> Instance:
    return Instance(**{field.name: getattr(instance, field.name) for field in dataclasses.fields(Instance)} | changes)


def _without(narrower: Instance, instance: Instance, move: Move) -> Instance:
    """One more resource keeps the move's process from its target, and every other that needs the same."""
    p = together.process[move.process] if (together := together_of(instance)) else move.process
    is_alike = (instance.requirement == instance.requirement[p]).all(axis=1) & (instance.original != move.target)
    room = np.where(np.arange(instance.num_machines) == move.target, 0, instance.num_processes)
    return _plain(
        narrower,
        transient=[*narrower.transient, False],
        load_weight=[*narrower.load_weight, 0],
        capacity=np.column_stack([narrower.capacity, room]),
        safety_capacity=np.column_stack([narrower.safety_capacity, room]),
        requirement=np.column_stack([narrower.requirement, is_alike]),
    )
