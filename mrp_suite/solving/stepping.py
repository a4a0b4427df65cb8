"""A solution that can be carried out. If the best has no order, or parks, the search goes on without some moves."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from checker import Cluster, Instance, Move, check, replay
from checker.clusters.cluster import as_tables
from checker.instance import Array, plain
from checker.placement import Placement
from checker.proof.claim import Scope
from checker.schema import limits
from mrp_jit.stopping import stop_after
from mrp_suite.ordering.order import Order, order
from mrp_suite.solving.fullest_first import below_ceiling
from mrp_suite.solving.keeper import with_solution
from mrp_suite.solving.move_limit import find_solution
from mrp_suite.solving.narrowing import without_moves
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Result
from mrp_suite.solving.solution_file import noting_failure, save_steps

_MIN_SECONDS = 2.0  # for the order of the run's own solution
_SEARCH_SHARE = 0.25  # of what is left, for each further search
_SHORTEST_SEARCH = 0.05  # seconds
_ROUNDS = 40
_BEGINNINGS = 8  # of an order that got stuck, from none of its steps to all
_PATIENCE = 4.0  # seconds, and as many times those of the run, for a plan that is only nicer
_MAX_MOVES = 1_000  # in a plan, for which one with less parking is sought


def add_order(instance: Instance, request: Request, result: Result) -> Result:
    """The result with an order, and with the solution that this leads to, which may be dearer. Both are saved."""
    if result.assignment is None:
        return result
    search = _OrderSearch(instance, request, result, is_optional=False)
    found = search.order_of(result.assignment)
    if found.found and (cost := Scope(instance, request.max_moves).cost_of(found.reached)):
        if (found.reached != result.assignment).any():  # which may be fuller
            result = result._replace(ceiling=None, ceiling_bound=None)
        result = with_solution(instance, request, result, found.reached, cost)
        if not isinstance(path := request.steps, bool):
            with noting_failure(path, result.unsaved):
                kept = save_steps(path, instance, found, cost, request.verbatim)
                result = result._replace(kept=result.kept or kept)
    return result._replace(order=found, seconds=result.seconds + search.stop.clock.elapsed())


def prefer_easy_order(cluster: Cluster, request: Request, result: Result) -> Result:
    """Of a cluster's optimal plans, one that needs no parking, if the time that is left finds one."""
    if result.status != "optimal" or result.assignment is None or request.is_heuristic_alone:
        return result
    if not 1 < check(cluster, result.assignment).moved <= _MAX_MOVES:
        return result
    search = _OrderSearch(cluster, request, result, is_optional=True)
    found = search.order_of(result.assignment)
    cost = Scope(cluster, request.max_moves).cost_of(found.reached)
    if found.found and cost and cost.total == result.lower_bound:
        result = with_solution(cluster, request, result, found.reached, cost)
    return result._replace(seconds=result.seconds + search.stop.clock.elapsed())


class _Rank(NamedTuple):
    with_parking: int  # a parked move costs as any move of its process does
    end_cost: int
    moves: int


class _OrderSearch:
    def __init__(self, instance: Instance, request: Request, result: Result, is_optional: bool) -> None:
        """An optional search takes little time, and no dearer solution for less parking."""
        assert result.cost
        self._instance = instance
        self._tables = as_tables(instance)
        self._interrupt = request.stop or threading.Event()
        quiet = request._replace(output=None, certificate=None, trace=None, on_progress=None)
        self._request = quiet._replace(gap=None, bound=result.cost.total, counts_from="loaded", began=None)
        left = request.seconds_left_after(result)
        self._is_optional = is_optional
        self._patience = _PATIENCE * max(1, result.seconds)
        self.stop = stop_after(left, self._interrupt).within(self._patience if is_optional else None)
        self._max_moves = request.max_moves
        self._ceiling = result.ceiling
        self._for_parking = 0
        self._tried: list[Order] = []

    def order_of(self, best: Array) -> Order:
        """Or else that of the cheapest other solution that has one. Failing that, where `best` got stuck."""
        instance = self._instance
        seconds = 0 if self._interrupt.is_set() else self.stop.seconds_left() / 2
        first = self._order(best, seconds if self._is_optional else max(_MIN_SECONDS, seconds))
        if first.found and self._is_within(first):
            is_worth_it = first.parked and len(first.moves) <= _MAX_MOVES and not self._request.is_heuristic_alone
            return self._with_less_parking(first) if is_worth_it else first
        if not first.found:
            self._try_out(_without_waiting_for_room(instance))
        self._narrow_down(first)
        beginnings = [one for whole in self._tried for one in self._beginnings(whole) if self._is_within(one)]
        feasible = [one for one in beginnings if check(instance, one.reached).feasible]
        failed = first._replace(found=False, proven=first.proven and not first.found)
        return min(feasible, key=self._rank, default=failed)

    def _rank(self, found: Order) -> _Rank:
        listed, cost = self._tables.listed, check(self._instance, found.reached).cost.total
        is_away = self._tables.by_row(found.reached) != listed.original
        extra = np.bincount([move.process for move in found.moves], minlength=len(is_away)) - is_away
        parking = 0 if self._is_optional else listed.process_move_weight * int(extra @ listed.process_move_cost)
        return _Rank(cost + parking, cost, len(found.moves))

    def _with_less_parking(self, best: Order) -> Order:
        """Branch on which of the moves around a parking to do without, and go on from each plan that is better."""
        self.stop = self.stop.within(self._patience)
        whole = plain(self._instance)
        if self._ceiling and isinstance(self._instance, Cluster):
            whole = below_ceiling(self._instance, self._ceiling)
        first_tries = [*self._branches(whole, best), _without_waiting_for_room(whole)]
        pending = deque((narrower, best) for narrower in first_tries)
        for _ in range(_ROUNDS):
            if not pending or not best.parked:
                break
            narrower, parent = pending.popleft()
            found = self._try_out(narrower, parent.reached)
            if not (found and found.found and self._is_within(found)):
                continue
            branches = [(one, found) for one in self._branches(narrower, found)]
            if self._rank(found) < self._rank(best):
                best = found
                pending.extendleft(reversed(branches))
            elif self._rank(found).end_cost <= self._rank(best).with_parking:
                pending.extend(branches)
        return best

    def _branches(self, narrower: Instance, found: Order) -> Iterator[Instance]:
        """Without the moves of the parked processes; or without those for which they make room."""
        home, destination = self._tables.listed.original, self._tables.by_row(found.reached)
        parked = [move for move in found.moves if move.target != destination[move.process]]
        movers, vacated = {move.process for move in parked}, {move.source for move in parked}
        ends = [Move(0, p, int(home[p]), int(destination[p])) for p in np.flatnonzero(destination != home).tolist()]
        for banned in ([one for one in ends if one.process in movers], [one for one in ends if one.target in vacated]):
            if banned and narrower.num_resources + len({move.target for move in banned}) <= limits.RESOURCES:
                yield without_moves(narrower, self._instance, banned)

    def _narrow_down(self, latest: Order) -> None:
        """Ban a move of each cycle, and keep as many moves of the budget free as the parking took too many."""
        narrower, cycle = plain(self._instance), latest.cycle
        for _ in range(_ROUNDS):
            if latest.found and self._max_moves is not None and not self._is_within(latest):
                self._for_parking += math.ceil((len(latest.moves) - self._max_moves) / 2)
                tighter = narrower
            elif cycle and narrower.num_resources < limits.RESOURCES:
                tighter = without_moves(narrower, self._instance, cycle[:1])
            else:
                return
            if found := self._try_out(tighter):
                narrower, latest, cycle = tighter, found, found.cycle
            else:
                cycle = cycle[1:]

    def _try_out(self, narrower: Instance, start: Array | None = None) -> Order | None:
        seconds = self.stop.seconds_left() * _SEARCH_SHARE
        if seconds < _SHORTEST_SEARCH or self.stop():
            return None
        max_moves = None if self._max_moves is None else max(0, self._max_moves - self._for_parking)
        request = self._request._replace(time_limit=None if seconds == math.inf else seconds, max_moves=max_moves)
        solution = find_solution(narrower, request._replace(start=start)).assignment
        return None if solution is None else self._order(solution, self.stop.seconds_left())

    def _order(self, solution: Array, seconds: float) -> Order:
        stop = None if self._interrupt.is_set() else self._interrupt  # a run that was interrupted still gets its order
        per_step, per_machine = self._request.widths
        limited = partial(order, moves_per_step=per_step, moves_per_machine=per_machine)
        self._tried.append(limited(self._instance, solution, time_limit=seconds, stop=stop))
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


def _without_waiting_for_room(instance: Instance) -> Instance:
    """Every resource is transient, so that no arrival counts on a leaver's room; but those that are overfull now."""
    fits_now = (Placement(instance, instance.original).usage <= instance.capacity).all(axis=0)
    return plain(instance, transient=instance.transient | fits_now)
