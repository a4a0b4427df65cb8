"""From a sequence of batches to steps: each as early as it can go, within the widths, and with no needless peak.

A machine's *level* is the higher of its use before and after the whole plan. An arrival that would pass it waits for
the leavers. Where all wait for each other, one machine of each cycle may go halfway from its level to its capacity,
and so may one that is parked on. Only a cluster has levels: on the challenge's instances, with a dozen resources,
they take ten times the steps.

Batches keep their sequence where they could take each other's room, or bear on one rule. So the first batch that is
left can always go. Where a step is too narrow for all that could go, the forced moves go first, and those that they
wait for.
"""

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Collection

import numpy as np

from checker import Cluster, Move
from checker.instance import Array
from mrp_suite.ordering.batches import Batch
from mrp_suite.ordering.traffic import Step, Traffic
from mrp_suite.ordering.widths import Tally, Widths

_TRICKLE = 10  # machines that wait for each batch that may go, from which cycles are broken without waiting for those
_LOOKS_PER_MOVE = 50  # at machines that wait, for those cycles. More would make a long chain take quadratic time


def schedule(start: Traffic, batches: list[Batch], widths: Widths, forced: Collection[int] = ()) -> list[Move]:
    assert all(Tally(widths, start.units.hosts).allows(batch.moves) for batch in batches)
    return _Scheduler(start, batches, widths, forced).run()


class _Scheduler:
    def __init__(self, start: Traffic, batches: list[Batch], widths: Widths, forced: Collection[int]) -> None:
        self._traffic = start.copy()
        self._units = start.units
        self._batches = batches
        self._widths = widths
        end = start.copy()
        for batch in batches:
            end.carry_out(batch.targets)
        self._destination = end.machine
        self._reserve = np.minimum(start.free, end.free).clip(0)  # [machine, resource]: what is free at its level
        listed = self._units.instance
        self._reserve[:, listed.num_own_resources if isinstance(listed, Cluster) else 0 :] = 0
        self._guests: dict[int, dict[int, Array]] = defaultdict(dict)  # by machine, the needs of what is parked there
        self._link_batches(self._have_room_for_all(start))
        self._urgency = self._urgencies(forced)
        self._ready = sorted((self._urgency[b], b) for b, count in enumerate(self._awaited) if not count)  # a heap
        self._without_room: dict[int, list[int]] = {}  # by machine, the batches that wait to arrive there
        self._is_started = [False] * len(batches)

    def _have_room_for_all(self, start: Traffic) -> Array:
        """[machine]: whether all its arrivals would fit at once, before any leaves."""
        arriving = np.zeros_like(start.free)
        for u, m in (pair for batch in self._batches for pair in batch.targets.items()):
            arriving[m] += self._units.need_on(u, m)
        return np.asarray((arriving <= start.free.clip(0)).all(axis=1))

    def _link_batches(self, has_room_for_all: Array) -> None:
        self._awaited = [0] * len(self._batches)  # how many others each waits for
        self._after_start: dict[int, list[int]] = defaultdict(list)  # those that may share its step, but not pass it
        self._after_end: dict[int, list[int]] = defaultdict(list)
        self._departures: dict[int | None, deque[tuple[int, int]]] = defaultdict(deque)  # by machine: batch and target
        last_in_line: dict[object, int] = {}
        last_of_unit: dict[int, int] = {}
        for b, batch in enumerate(self._batches):
            lines: list[object] = [m for m in batch.targets.values() if not has_room_for_all[m]]
            lines += [(s, m) for u, m in batch.targets.items() for s in self._units.services[u]]
            lines += batch.rules
            for before in {last_in_line[line] for line in lines if line in last_in_line}:
                self._after_start[before].append(b)
                self._awaited[b] += 1
            for before in {last_of_unit[u] for u in batch.targets if u in last_of_unit}:
                self._after_end[before].append(b)
                self._awaited[b] += 1
            last_in_line |= dict.fromkeys(lines, b)
            last_of_unit |= dict.fromkeys(batch.targets, b)
            for move in batch.moves:
                self._departures[move.source].append((b, move.target))

    def _urgencies(self, forced: Collection[int]) -> list[float]:
        """[batch]: 0 for a forced one, and 1 more than for the most urgent one that may wait for it."""
        earlier = defaultdict(list)
        for b, followers in (*self._after_start.items(), *self._after_end.items()):
            for follower in followers:
                earlier[follower].append(b)
        leavers = {m: [b for b, _ in departures] for m, departures in self._departures.items()}
        urgency = [0 if any(u in forced for u in batch.targets) else math.inf for batch in self._batches]
        urgent = [b for b, value in enumerate(urgency) if not value]
        for b in urgent:  # which grows
            making_room = [leaver for m in self._batches[b].targets.values() for leaver in leavers.pop(m, ())]
            for awaited in earlier[b] + making_room:
                if urgency[awaited] == math.inf:
                    urgency[awaited] = urgency[b] + 1
                    urgent.append(awaited)
        return urgency

    def run(self) -> list[Move]:
        moves: list[Move] = []
        number = 0
        at_last_look = 0  # moves that were made
        while self._ready or self._without_room:
            if step := self._begin_step():
                number += 1
                moves += sorted(move._replace(step=number) for b in step for move in self._batches[b].moves)
                self._end_step(step)
            if not self._ready and self._without_room:
                self._pass_level(self._one_of_each_cycle() or [self._first_waiting()])
            elif _TRICKLE * len(self._ready) < len(self._without_room) <= _LOOKS_PER_MOVE * (len(moves) - at_last_look):
                at_last_look = len(moves)
                self._pass_level(self._one_of_each_cycle())
        return moves

    def _begin_step(self) -> list[int]:
        tally, step, put_off = Tally(self._widths, self._units.hosts), [], []
        while self._ready and not tally.is_full:
            _, b = heapq.heappop(self._ready)
            batch = self._batches[b]
            if not tally.allows(batch.moves):
                put_off.append(b)
            elif (m := self._occupy(batch, keeps_level=True)) is not None:
                self._without_room.setdefault(m, []).append(b)
            else:
                tally.add(batch.moves)
                step.append(b)
                self._is_started[b] = True
                for u in [u for u, target in batch.targets.items() if target != self._destination[u]]:
                    self._guests[batch.targets[u]][u] = self._units.need[u]
                self._release(self._after_start.pop(b, []))
        for b in put_off:
            self._make_ready(b)
        return step

    def _end_step(self, step: list[int]) -> None:
        for b in step:
            for u, m in self._batches[b].targets.items():
                source = int(self._traffic.machine[u])
                self._guests[source].pop(u, None)
                self._wake(source)
                self._traffic.arrive(u, m)
            self._release(self._after_end.pop(b, []))

    def _release(self, followers: list[int]) -> None:
        for b in followers:
            self._awaited[b] -= 1
            if not self._awaited[b]:
                self._make_ready(b)

    def _make_ready(self, b: int) -> None:
        heapq.heappush(self._ready, (self._urgency[b], b))

    def _wake(self, m: int) -> None:
        for b in self._without_room.pop(m, []):
            self._make_ready(b)

    def _occupy(self, batch: Batch, keeps_level: bool) -> int | None:
        """Take the room for all its moves; or else for none, and name a machine that lacks it."""
        traffic = self._traffic
        taken: Step = {}
        for u, m in batch.targets.items():
            need = self._units.need_on(u, m)
            is_parking = m != self._destination[u]
            reserve = self._reserve[m] // 2 if is_parking else self._reserve[m] - sum(self._guests[m].values())
            if not traffic.fits(u, m) or (keeps_level and (traffic.free[m] - need < reserve)[need > 0].any()):
                self._vacate(taken)
                return m
            traffic.occupy(u, m)
            taken[u] = m
        return None

    def _vacate(self, targets: Step) -> None:
        for u, m in targets.items():
            self._traffic.occupy(u, m, -1)

    def _one_of_each_cycle(self) -> list[tuple[int, int]]:
        """The machine that stays emptiest, each after its batch."""
        cycles = [cycle for cycle in self._cycles() if all(m in self._without_room for m in cycle)]
        options = [[one for m in cycle if (one := self._first_that_fits(m))] for cycle in cycles]
        return [min(some)[1:] for some in options if some]

    def _first_waiting(self) -> tuple[int, int]:
        return min((min(waiting), m) for m, waiting in self._without_room.items())

    def _pass_level(self, arrivals: list[tuple[int, int]]) -> None:
        for b, m in arrivals:
            self._occupy(self._batches[b], keeps_level=False)
            self._reserve[m] = np.minimum(self._reserve[m] // 2, self._traffic.free[m].clip(0))
            self._vacate(self._batches[b].targets)
            self._wake(m)

    def _first_that_fits(self, m: int) -> tuple[float, int, int] | None:
        """Of the batches that wait there: the largest share of a capacity that it would leave in use, it, and m."""
        for b in sorted(self._without_room.get(m, [])):
            if self._occupy(self._batches[b], keeps_level=False) is None:
                fill = 1 - self._traffic.free[m] / np.maximum(self._units.instance.capacity[m], 1)
                self._vacate(self._batches[b].targets)
                return float(fill.max(where=self._reserve[m] > 0, initial=0)), b, m
        return None

    def _cycles(self) -> list[list[int]]:
        """Of machines, each of which waits for the next to take its first leaver. One may also wait for none."""
        cycles, seen = [], set()
        for first in self._without_room:
            path: list[int] = []
            m: int | None = first
            while m is not None and m not in seen:
                seen.add(m)
                path.append(m)
                m = self._awaited_by(m)
            if m is None or m in path:
                cycles.append(path[-1 if m is None else path.index(m) :])
        return cycles

    def _awaited_by(self, m: int) -> int | None:
        departures = self._departures[m]
        while departures and self._is_started[departures[0][0]]:
            departures.popleft()
        if not departures:
            return None
        b, target = departures[0]
        is_there = any(self._traffic.machine[u] == m for u in self._batches[b].targets)  # and not yet to be parked
        return target if is_there else None
