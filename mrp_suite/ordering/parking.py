"""Breaking a cycle: units step aside to other machines, so that one that waits for their room can arrive."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from checker.instance import Array
from mrp_suite.ordering.waiting import Waiting
from mrp_suite.ordering.widths import Widths

_LINKS = 12  # of a cycle, that are tried
_CANDIDATES = 12  # that cannot be parked, before a machine is given up
_SPOTS = 30  # with room, that are tested against the services' rules
_WINDOW = 512  # hosts
_MAX_PARKINGS = 3  # of one unit
_NOISE = 0.3  # on the merit of a candidate, so that no two attempts are alike

Relief = dict[int, int]  # where each unit is parked


class Parking:
    def __init__(self, waiting: Waiting, widths: Widths) -> None:
        self._largest = min(filter(None, widths), default=math.inf)  # unit that one step may move
        self._waiting = waiting
        self._traffic = waiting.traffic
        self._units = waiting.traffic.units
        self.searches = 0  # for a spot
        self._times: Counter[int] = Counter()

    def open_up(self, cycle: list[int], step: Relief) -> int | None:
        """Add the cheapest parking to the step, with its room occupied. The result is the unit that it lets in."""
        best: tuple[float, int | None, Relief] = math.inf, None, {}
        for may_stay_too in (False, True):
            for u in self._waiting.rng.permutation(cycle)[:_LINKS].tolist():
                relief = self._relief(u, step, may_stay_too)
                extra_moves = sum(1 if v in self._waiting.units else 2 for v in relief)
                if 0 < extra_moves < best[0]:
                    best = extra_moves, u, relief
                if best[0] == 1:
                    break
            if best[0] <= 2:
                break
        _, let_in, relief = best
        if not relief and self._largest < math.inf:
            let_in, relief = next(self._detours(cycle, step), (None, {}))
        for v, m in relief.items():
            self._traffic.occupy(v, m)
            self._times[v] += 1
        step |= relief
        return let_in

    def _detours(self, cycle: list[int], step: Relief) -> Iterator[tuple[int, Relief]]:
        """Where two moves keep a rule only together, and a step is too narrow for both, one may go by a third host."""
        traffic, destination = self._traffic, self._waiting.destination
        for v, u in itertools.permutations([u for u in cycle[:_LINKS] if u not in step], 2):
            if self._times[v] == _MAX_PARKINGS or len(self._units.rows[v]) > self._largest:
                continue
            for m in self._waiting.rng.permutation(traffic.hosts_for(v, range(self._units.hosts)))[:_SPOTS].tolist():
                is_possible = m != destination[v] and traffic.keeps_rules(v, m, step)
                if (
                    is_possible
                    and traffic.offenders({u: destination[u]})
                    and not traffic.offenders(step | {v: m, u: destination[u]})
                ):
                    yield u, {v: m}

    def _relief(self, u: int, step: Relief, may_stay_too: bool) -> Relief:
        """Empty if there is none. With `may_stay_too`, a unit that is at its destination may leave and come back."""
        traffic = self._traffic
        waiting = self._waiting
        units = self._units
        m = int(self._waiting.destination[u])
        residents = np.flatnonzero(traffic.machine == m).tolist() if may_stay_too else waiting.leaving[m]
        candidates = [v for v in residents if units.rows[v] and v not in step and self._times[v] < _MAX_PARKINGS]
        rivals = waiting.rivals(u)
        lack = traffic.lack(u, m)
        if not rivals and not lack.any():  # it must arrive in one step with others
            lack = np.maximum(waiting.incoming[m] - traffic.free[m], 0)
        relief: Relief = {}
        failures = 0
        while (rivals or lack.any()) and failures < _CANDIDATES:
            v = rivals[-1] if rivals else self._most_helpful(candidates, m, lack)
            if v is None or v not in candidates:
                break
            candidates.remove(v)
            if (spot := self._spot(v, step | relief)) is None:
                failures += 1
                continue
            traffic.occupy(v, spot)
            relief[v] = spot
            lack = np.maximum(lack - units.need_on(v, m), 0)
            rivals = rivals[:-1]
        for v, spot in relief.items():
            traffic.occupy(v, spot, -1)
        return {} if rivals or lack.any() else relief

    def _most_helpful(self, candidates: list[int], m: int, lack: Array) -> int | None:
        """One that frees most of what is lacking, with little to spare, as a small one is parked more easily."""
        needs = np.reshape([self._units.need_on(v, m) for v in candidates], (len(candidates), len(lack)))
        share = needs[:, lack > 0] / lack[lack > 0]
        if not share.any():
            return None
        freed = np.minimum(share, 1).mean(axis=1)
        is_waiting = [v in self._waiting.units for v in candidates]
        merit = (freed + (freed == 1)) * (1 + np.array(is_waiting))
        merit += _NOISE * self._waiting.rng.random(len(candidates)) / np.maximum(share.mean(axis=1), 1) * (freed > 0)
        return candidates[int(merit.argmax())]

    def _spot(self, v: int, step: Relief) -> int | None:
        """On a large cluster, a window of the hosts is tried first."""
        units, waiting = self._units, self._waiting
        self.searches += 1
        if (v in units.partners and v not in waiting.units) or len(units.rows[v]) > self._largest:
            return None
        if units.hosts > 2 * _WINDOW:
            first = int(waiting.rng.integers(units.hosts - _WINDOW))
            if (spot := self._spot_among(range(first, first + _WINDOW), v, step)) is not None:
                return spot
        return self._spot_among(range(units.hosts), v, step)

    def _spot_among(self, hosts: range, v: int, step: Relief) -> int | None:
        """Best where it is in no arrival's way."""
        traffic, units, waiting = self._traffic, self._units, self._waiting
        spots = waiting.rng.permutation(traffic.hosts_for(v, hosts))
        source = traffic.machine[v]
        is_in_the_way = (units.need[v] > np.maximum(traffic.free[spots] - waiting.incoming[spots], 0)).any(axis=1)
        is_far = (units.instance.neighbourhood[spots] != units.neighbourhood[source]) & bool(units.related(v))
        shunned = {
            waiting.destination[v],
            *(step.get(other, traffic.machine[other]) for other in units.partners.get(v, ())),
        }
        has_arrivals = waiting.incoming[spots].any(axis=1)
        for m in spots[np.lexsort([has_arrivals, is_in_the_way, is_far])][:_SPOTS].tolist():
            if m not in shunned and traffic.keeps_rules(v, m, step):
                return int(m)
        return None
