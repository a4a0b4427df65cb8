"""A diving heuristic above the decomposition: fix a few large processes of which the master is sure, and price again.

A dive ends before the smallest processes are fixed. They are left to a local search, which places them far sooner.
Each thread dives on its own, first from the root and then from a part of the best dive.
"""

import itertools
import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.decomposition import Decomposition
from reference_mip.certified.lagrangian.patterns import FREE
from reference_mip.certified.lagrangian.service_counts import ServiceCounts
from reference_mip.search_state import SearchState

# Given a machine for each fixed process and FREE for the others, it offers a solution. The result is its cost, or
# infinity. The number is how much effort it is worth, from 0 to 1.
Complete = Callable[[Array, float, Stop], float]

_NOISE = 0.2  # on the shares of the processes that are not sure, so that no two dives are alike
_CANDIDATES = 1 / 4  # of the fixed processes or of the free ones, whichever are fewer
_MIN_CANDIDATES = 1 / 30  # of all processes
_DEPTHS = (0.75, 0.85, 0.94)  # the shares of the processes at which a partial assignment is completed
_SHALLOWEST = 0.25  # depth, from which a dive is completed if its time is up
_RESTARTS = (0.2, 0.45, 0.0, 0.1, 0.6, 0.3)  # in turn, the depth from which a further dive follows the best one
_PATH_STEP = 0.05  # in depth, between the places on a dive that are kept for that
_SETTLED = 1.5e-4  # of the excess over the aggregate bound, that the next round is predicted to gain
_JUMP = 0.2  # of what lies between the value and the incumbent's cost. A step that adds more is tried again
_TRIES = 4  # of one step
_PACE = 0.5  # the time that a dive takes grows as its depth to this power
_DIVE_SHARE = 0.83  # of the time that is left, at most, for a dive's fixing; the rest is for completing
_FIRST_EFFORT = 0.1
_EFFORT_STEP = 0.15


class _Effort(NamedTuple):
    nodes: float  # of a machine's tree
    rounds: float  # of pricing after a step, at most
    sharpness: float
    unsure: float  # the share of the candidates that are fixed beside the sure ones
    doubt: float  # a process is sure if no more of it is on other machines

    @staticmethod
    def of(level: float) -> "_Effort":
        return _Effort(*(low * (high / low) ** level for low, high in zip(_LEAST, _MOST, strict=True)))


_LEAST = _Effort(nodes=100, rounds=2, sharpness=16, unsure=0.12, doubt=0.14)
_MOST = _Effort(nodes=600, rounds=6, sharpness=100, unsure=0.05, doubt=0.03)


class _FinishedDive(NamedTuple):
    cost: float  # of its best completion
    path: list[Decomposition]  # from the root on


class Diver:
    def __init__(self, root: Decomposition, state: SearchState, complete: Complete) -> None:
        self._root = root
        self._state = state
        self._complete = complete
        self._services = ServiceCounts(state.instance)
        self._largest_first = np.argsort(-root.size, kind="stable")
        self._best = _FinishedDive(math.inf, [])
        self._lock = threading.Lock()

    def search(self, stop: Stop, rng: np.random.Generator) -> None:
        """From the root as it is now, and then from parts of the best dive. Several threads may call this at once."""
        level = _FIRST_EFFORT
        restarts = itertools.cycle(np.roll(_RESTARTS, rng.integers(len(_RESTARTS))).tolist())
        first_took = 0.0
        for number in itertools.count():
            if stop():
                return
            fitting = 1 - stop.left() / first_took if first_took else 0.0  # the depth from which a dive still ends
            depth = max(next(restarts), fitting) if number else 0.0
            path = [self._root, *(one for one in self._best.path if 0 < one.depth <= min(depth, _DEPTHS[0]))]
            began = stop.clock.spent()
            dive, level = self._dive(path, level, stop, rng)
            first_took = first_took or stop.clock.spent() - began
            with self._lock:
                self._best = min(self._best, dive, key=lambda one: one.cost)

    def _dive(
        self, path: list[Decomposition], level: float, stop: Stop, rng: np.random.Generator
    ) -> tuple[_FinishedDive, float]:
        """The effort follows the clock, so that the dive ends in time. The last level of effort is returned too."""
        at = path[-1].fixing({})
        first_depth = at.depth
        began = stop.clock.spent()
        span = _DIVE_SHARE * stop.left()
        fixing = stop.within(span)
        partials: list[Array] = []
        while len(partials) < len(_DEPTHS) and (deeper := self._step(at, _Effort.of(level), fixing, rng)):
            if at.depth - path[-1].depth >= _PATH_STEP:
                path = [*path, at.fixing({})]
            at = deeper
            partials += [at.fixed for depth in _DEPTHS[len(partials) :] if at.depth >= depth]
            progress = (at.depth**_PACE - first_depth**_PACE) / (_DEPTHS[-1] ** _PACE - first_depth**_PACE)
            is_late = stop.clock.spent() - began > span * progress
            if is_late and partials:
                break
            level = min(1, max(0, level - _EFFORT_STEP if is_late else level + _EFFORT_STEP))
        if fixing() and not partials and at.depth >= _SHALLOWEST:
            partials = [at.fixed]
        return _FinishedDive(self._best_completion(partials, level, stop), path), level

    def _best_completion(self, partials: list[Array], level: float, stop: Stop) -> float:
        """The deepest first, and then others while they do better."""
        least = math.inf
        for partial in reversed(partials):
            cost = self._complete(partial, level, stop)
            if stop() or cost > least:
                return min(least, cost)
            least = cost
        return least

    def _step(self, at: Decomposition, effort: _Effort, stop: Stop, rng: np.random.Generator) -> Decomposition | None:
        """None if no way on is found that may lead to a cheaper solution."""
        shares = at.master_solution(effort.sharpness)
        chosen = self._surest(shares, at.fixed, effort, rng)
        before = at.value()
        best = None
        least = self._state.upper_bound - 1 / 2  # costs are whole
        for _ in range(_TRIES):
            if stop():
                return None
            deeper = at.fixing(self._services.allowed(at.fixed, {p: int(shares[p].argmax()) for p in chosen.tolist()}))
            if deeper.depth > at.depth and deeper.has_room_for_all():
                value = self._settled(deeper, effort, before + _JUMP * (least - before), stop)
                if value < least:
                    best = deeper
                    if value < before + _JUMP * (least - before):
                        break
                    least = value
            fewer = rng.choice(chosen, len(chosen) // 3, replace=False)
            chosen = fewer if len(fewer) else rng.choice(self._candidates(at.fixed), 1)
        return best

    def _candidates(self, fixed: Array) -> Array:
        """The largest free processes."""
        free = self._largest_first[fixed[self._largest_first] == FREE]
        count = max(_MIN_CANDIDATES * len(fixed), _CANDIDATES * min(len(free), len(fixed) - len(free)))
        return np.asarray(free[: math.ceil(count)])

    def _surest(self, shares: Array, fixed: Array, effort: _Effort, rng: np.random.Generator) -> Array:
        candidates = self._candidates(fixed)
        certainty = shares[candidates].max(axis=1)
        is_sure = certainty > 1 - effort.doubt
        ranked = np.lexsort([_NOISE * rng.random(len(candidates)) - certainty, ~is_sure])
        return np.asarray(candidates[ranked[: int(is_sure.sum()) + max(1, int(effort.unsure * len(candidates)))]])

    def _settled(self, decomposition: Decomposition, effort: _Effort, usual: float, stop: Stop) -> float:
        """Price until little more is to be gained. A value above the usual gets more rounds to come down."""
        for rounds in range(1, round(_MOST.rounds) + 1):
            decomposition.improve_prices(effort.nodes, effort.sharpness, stop)
            is_settled = rounds >= round(effort.rounds) or (rounds > 1 and decomposition.predicted_gain < _SETTLED)
            if (value := decomposition.value()) < usual and is_settled:
                break
        return value
