"""An order with the fewest moves, by an A* search of all states (Hart, Nilsson and Raphael 1968).

Moves are made one at a time, which never needs more room than several at once. Only a move that changes whether a
rule holds may be joined by others in its step.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from checker.instance import Array
from mrp_suite.ordering.traffic import Rule, Step, Traffic
from mrp_suite.ordering.widths import Tally, Widths

_Places = frozenset[tuple[int, int]]  # pairs of a unit and a machine
# The kinds of move, by how many moves each adds to the plan at least. A node makes each kind only once that is due.
_TO_THE_GOAL, _PARKING, _STEPPING_ASIDE = range(3)
_WORK_OF_A_VISIT = 20  # as a multiple of the work of a new node


class Fewest(NamedTuple):
    steps: list[Step] | None  # None if no order below the limit was found
    is_complete: bool  # whether the search came to its end


class _Position(NamedTuple):
    astray: _Places  # the units that are not at their destinations
    flying: _Places  # the moves of a step that is still open
    moves: int  # so far
    parent: "_Position | None"


def fewest_moves(
    start: Traffic, destination: Array, widths: Widths, below: float, max_work: int, stop: Callable[[], bool]
) -> Fewest:
    """Only orders of fewer moves than `below` are sought."""
    return _Search(start.copy(), destination, widths, below).run(max_work, stop)


class _Search:
    def __init__(self, traffic: Traffic, destination: Array, widths: Widths, below: float) -> None:
        self._traffic = traffic
        self._units = traffic.units
        self._destination = destination.tolist()
        self._widths, self._below = widths, below
        self._everyone = [u for u, rows in enumerate(self._units.rows) if rows]
        self._astray = {u: m for u in self._everyone if (m := int(traffic.machine[u])) != self._destination[u]}
        self._fewest: dict[tuple[_Places, _Places], int] = {}
        self._queue: list[tuple[int, int, int, int, _Position]] = []
        self._serial, self._work = itertools.count(), 0
        self._push(_Position(frozenset(self._astray.items()), frozenset(), 0, None))

    def run(self, max_work: int, stop: Callable[[], bool]) -> Fewest:
        while self._queue:
            if self._work > max_work or stop():
                return Fewest(None, False)
            *_, kind, node = heapq.heappop(self._queue)
            if not node.astray and not node.flying:
                return Fewest(self._steps_to(node), True)
            if node.moves == self._fewest[node.astray, node.flying]:
                for child in self._children(node, kind):
                    self._push(child)
                    if self._work > max_work:
                        return Fewest(None, False)
        return Fewest(None, True)

    def _push(self, node: _Position) -> None:
        self._work += 1
        if node.moves < self._fewest.get((node.astray, node.flying), self._below):
            self._fewest[node.astray, node.flying] = node.moves
            self._enqueue(node, _TO_THE_GOAL)

    def _enqueue(self, node: _Position, kind: int) -> None:
        places = dict(node.astray) | dict(node.flying)
        left = sum(len(self._units.rows[u]) for u, m in places.items() if m != self._destination[u])
        if kind <= _STEPPING_ASIDE and node.moves + left + kind < self._below:
            heapq.heappush(self._queue, (node.moves + left + kind, left, next(self._serial), kind, node))

    def _children(self, node: _Position, kind: int) -> Iterator[_Position]:
        traffic, flying = self._traffic, dict(node.flying)
        self._work += _WORK_OF_A_VISIT
        self._go_to(dict(node.astray))
        candidates = self._everyone if kind == _STEPPING_ASIDE else list(self._astray)
        if flying:
            broken, mended = traffic.changes(flying)
            if not broken and kind == _TO_THE_GOAL:
                yield self._landed(node, flying, node.moves)
            if not broken and not mended:
                return
            candidates = self._bearing_on({min(broken)} if broken else mended, candidates)
        self._enqueue(node, kind + 1)
        for u, m in flying.items():
            traffic.occupy(u, m)
        for u in [u for u in candidates if u not in flying and (u in self._astray) != (kind == _STEPPING_ASIDE)]:
            self._work += 1
            moves = node.moves + len(self._units.rows[u])
            for m in self._targets(u, kind, flying):
                if flying or traffic.rules_at_stake({u: m}):
                    yield _Position(node.astray, node.flying | {(u, m)}, moves, node)
                else:
                    yield self._landed(node, {u: m}, moves)
        for u, m in flying.items():
            traffic.occupy(u, m, -1)

    def _bearing_on(self, rules: set[Rule], candidates: list[int]) -> list[int]:
        return [u for u in candidates if not rules.isdisjoint(self._units.rules_of(u))]

    def _targets(self, u: int, kind: int, flying: Step) -> Iterator[int]:
        traffic, units, destination = self._traffic, self._units, self._destination[u]
        if kind == _TO_THE_GOAL:
            hosts = {destination}
        else:  # at its home, a transient resource is held for it already
            home = min(int(units.instance.original[u]), units.hosts - 1)
            hosts = {*traffic.hosts_for(u, range(units.hosts)).tolist(), home} - {destination, int(traffic.machine[u])}
        for m in sorted(hosts):
            is_possible = not units.is_cordoned[m] and traffic.fits(u, m)
            if is_possible and Tally(self._widths, units.hosts).allows(traffic.moves_of(flying | {u: m})):
                yield m

    def _landed(self, node: _Position, step: Step, moves: int) -> _Position:
        places = dict(node.astray) | step
        return _Position(
            frozenset((u, m) for u, m in places.items() if m != self._destination[u]), frozenset(), moves, node
        )

    def _go_to(self, astray: Step) -> None:
        self._traffic.carry_out(self._step_between(self._astray, astray))
        self._astray = astray

    def _step_between(self, before: Step, after: Step) -> Step:
        return {
            u: after.get(u, self._destination[u]) for u in sorted({*before, *after}) if before.get(u) != after.get(u)
        }

    def _steps_to(self, node: _Position) -> list[Step]:
        steps = []
        while node.parent:
            if step := self._step_between(dict(node.parent.astray), dict(node.astray)):
                steps.append(step)
            node = node.parent
        return steps[::-1]
