"""A solution that can be carried out. If the best has no order, the search goes on without the moves that block it."""

import math
import threading
from collections.abc import Iterator

import numpy as np

from checker import Instance, Move, check, replay, write_steps
from checker.instance import Array, plain
from checker.placement import Placement
from checker.schema import limits
from mrp_suite.ordering.order import Order, order
from mrp_suite.solving.minimising import Request
from mrp_suite.solving.move_limit import find_solution
from mrp_suite.solving.options import FileName, Options
from mrp_suite.solving.result import Result
from mrp_suite.solving.solution_file import SolutionFile, noting_failure
from mrp_suite.solving.verification import checked_cost
from reference_mip.results import status_of
from reference_mip.stopping import stop_after

SHARE = 0.25  # of a run's time, that is kept for this
_MIN_SECONDS = 2.0  # for the order of the run's own solution
_SEARCH_SHARE = 0.25  # of what is left, for each further search
_SHORTEST_SEARCH = 0.05  # seconds
_ROUNDS = 40
_BEGINNINGS = 8  # of an order that got stuck, from none of its steps to all


def add_order(instance: Instance, request: Request, options: Options, result: Result, path: FileName | bool) -> Result:
    """The result with an order, and with the solution that this leads to, which may be dearer. Both are saved."""
    if result.assignment is None:
        return result
    left = None if request.time_limit is None else max(0.0, request.time_limit - result.seconds)
    search = _OrderSearch(instance, request, options, left)
    found = search.order_of(result.assignment)
    if found.found and (cost := checked_cost(instance, request.max_moves, found.reached)):
        if (found.reached != result.assignment).any():
            output = SolutionFile(options.get("output"), instance)
            output.finish(found.reached, cost, result.unsaved)
            result = result._replace(kept=output.kept or result.kept)
        if not isinstance(path, bool):
            with noting_failure(path, result.unsaved):
                write_steps(path, instance, found.moves)
        result = result._replace(status=status_of(cost, result.lower_bound), assignment=found.reached, cost=cost)
    return result._replace(order=found, seconds=result.seconds + search.stop.budget.elapsed())


class _OrderSearch:
    def __init__(self, instance: Instance, request: Request, options: Options, seconds: float | None) -> None:
        self._instance, self._request = instance, request._replace(gap=None, bound=0, trace=None)
        self._interrupt = options.get("stop") or threading.Event()
        self._options = Options(threads=options.get("threads"), stop=self._interrupt)
        self.stop = stop_after(seconds, self._interrupt)
        self._max_moves, self._for_parking = request.max_moves, 0
        self._tried: list[Order] = []

    def order_of(self, best: Array) -> Order:
        """Or else that of the cheapest other solution that has one. Failing that, where `best` got stuck."""
        instance = self._instance
        seconds = 0 if self._interrupt.is_set() else self.stop.seconds_left() / 2
        first = self._order(best, max(_MIN_SECONDS, seconds))
        if first.found and self._is_within(first):
            return first
        if not first.found:  # if no arrival counts on a leaver's room, no move waits for room
            self._try_out(plain(instance, transient=instance.transient | _fits_now(instance)))
        self._narrow_down(first)
        beginnings = [one for whole in self._tried for one in self._beginnings(whole) if self._is_within(one)]
        reports = [(check(instance, one.reached), one) for one in beginnings]
        feasible = [(report.cost.total, len(one.moves), one) for report, one in reports if report.feasible]
        return min(feasible, key=lambda entry: entry[:2])[2] if feasible else first._replace(found=False)

    def _narrow_down(self, latest: Order) -> None:
        """Ban a move of each cycle, and keep as many moves of the budget free as the parking took too many."""
        narrower, cycle = plain(self._instance), latest.cycle
        for _ in range(_ROUNDS):
            if latest.found and self._max_moves is not None and not self._is_within(latest):
                self._for_parking += math.ceil((len(latest.moves) - self._max_moves) / 2)
                tighter = narrower
            elif cycle and narrower.num_resources < limits.RESOURCES:
                tighter = _without(narrower, self._instance, cycle[0])
            else:
                return
            if found := self._try_out(tighter):
                narrower, latest, cycle = tighter, found, found.cycle
            else:
                cycle = cycle[1:]

    def _try_out(self, narrower: Instance) -> Order | None:
        seconds = self.stop.seconds_left() * _SEARCH_SHARE
        if seconds < _SHORTEST_SEARCH or self.stop():
            return None
        max_moves = None if self._max_moves is None else max(0, self._max_moves - self._for_parking)
        request = self._request._replace(time_limit=None if seconds == math.inf else seconds, max_moves=max_moves)
        solution = find_solution(narrower, request, self._options).assignment
        return None if solution is None else self._order(solution, self.stop.seconds_left())

    def _order(self, solution: Array, seconds: float) -> Order:
        stop = None if self._interrupt.is_set() else self._interrupt  # a run that was interrupted still gets its order
        self._tried.append(order(self._instance, solution, time_limit=seconds, stop=stop))
        return self._tried[-1]

    def _beginnings(self, whole: Order) -> Iterator[Order]:
        """An order that got stuck, or that is too long, may pass through feasible states."""
        if whole.found and self._is_within(whole):
            yield whole
            return
        for steps in np.unique(np.linspace(0, whole.steps, _BEGINNINGS).round()).tolist():
            replayed = replay(self._instance, moves := [move for move in whole.moves if move.step <= steps])
            yield Order(True, moves, replayed.steps, replayed.parked, replayed.solution, [])

    def _is_within(self, found: Order) -> bool:
        return self._max_moves is None or len(found.moves) <= self._max_moves


def _fits_now(instance: Instance) -> Array:
    """[resource]: whether the original keeps to its capacities, as a transient one must."""
    usage = Placement(instance, instance.original).usage
    return np.asarray((usage <= instance.capacity).all(axis=0))


def _without(narrower: Instance, instance: Instance, move: Move) -> Instance:
    """One more resource keeps the move's process from its target, and every other that needs the same."""
    p = together.process[move.process] if (together := instance.together) else move.process
    is_alike = (instance.requirement == instance.requirement[p]).all(axis=1) & (instance.original != move.target)
    room = np.where(np.arange(instance.num_machines) == move.target, 0, instance.num_processes)
    return plain(
        narrower,
        transient=[*narrower.transient, False],
        load_weight=[*narrower.load_weight, 0],
        capacity=np.column_stack([narrower.capacity, room]),
        safety_capacity=np.column_stack([narrower.safety_capacity, room]),
        requirement=np.column_stack([narrower.requirement, is_alike]),
    )
