"""A diving heuristic above the decomposition: fix a few large processes of which the master is sure, and price again.

A dive ends before the smallest processes are fixed. They are left to a local search, which places them far sooner.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.decomposition import Decomposition
from reference_mip.certified.lagrangian.subproblem import FREE
from reference_mip.search_state import SearchState

ROUNDS_OF_A_DIVE = 110  # about, in the time of a round in which nothing is fixed
_SURE = 0.97  # of a process on one machine, from which it is fixed in any case
_NOISE = 0.2  # on the shares of the others, so that no two dives are alike
_UNSURE_SHARE = 1 / 20  # of the candidates, that are fixed beside the sure ones
_CANDIDATES = 1 / 4  # of the fixed processes or of the free ones, whichever are fewer
_MIN_CANDIDATES = 1 / 30  # of all processes
_DEPTHS = (0.72, 0.77, 0.81, 0.85)  # the shares of the processes at which a partial assignment is handed over
_RESTARTS = (0.45, 0.2, 0.6, 0.1, 0.3)  # in turn, the share that a further dive keeps of the best one
_MIN_ROUNDS, _MAX_ROUNDS = 2, 10  # of pricing, after each step
_SETTLED = 1.5e-4  # of the excess over the aggregate bound, that the next round is predicted to gain
_SHARPNESS = 100


class Diver:
    def __init__(self, decomposition: Decomposition, state: SearchState, on_partial: Callable[[Array], object]) -> None:
        """`on_partial` gets a machine for each fixed process, and FREE for the others."""
        self._decomposition, self._state, self._on_partial = decomposition, state, on_partial
        self._largest_first = np.argsort(-decomposition.size, kind="stable")
        self._rng = np.random.default_rng(0)

    def search(self, stop: Stop) -> None:
        """Dive, and then again and again from a part of the best dive."""
        self._state.is_diving = True
        least, best = self._dive(stop), self._decomposition.fixed
        for share in itertools.cycle(_RESTARTS):
            if stop():
                return
            kept = self._largest_first[: int(share * len(best))]
            self._decomposition.release()
            self._decomposition.fix({p: int(best[p]) for p in kept.tolist() if best[p] != FREE})
            self._settle(stop, least_rounds=_MAX_ROUNDS)
            if (value := self._dive(stop)) < least:
                least, best = value, self._decomposition.fixed

    def _dive(self, stop: Stop) -> float:
        """The relaxation's value at its end; infinity if it is given up."""
        depths, value = list(_DEPTHS), math.inf
        while depths:
            if stop() or not self._fix_the_surest():
                return math.inf
            if (value := self._settle(stop, _MIN_ROUNDS)) >= self._state.upper_bound:
                return math.inf
            if (depth := (self._decomposition.fixed != FREE).mean()) >= depths[0]:
                self._on_partial(self._decomposition.fixed)
                depths = [one for one in depths if one > depth]
        return value

    def _fix_the_surest(self) -> bool:
        """Of the largest free processes. False if none fits where the master has it."""
        before, shares = self._decomposition.fixed, self._decomposition.master_solution(_SHARPNESS)
        free = self._largest_first[before[self._largest_first] == FREE]
        count = max(_MIN_CANDIDATES * len(before), _CANDIDATES * min(len(free), len(before) - len(free)))
        candidates = free[: math.ceil(count)]
        certainty = shares[candidates].max(axis=1)
        is_sure = certainty > _SURE
        ranked = np.lexsort([_NOISE * self._rng.random(len(candidates)) - certainty, ~is_sure])
        chosen = candidates[ranked[: int(is_sure.sum()) + max(1, int(_UNSURE_SHARE * count))]]
        self._decomposition.fix({p: int(shares[p].argmax()) for p in chosen.tolist()})
        return bool((self._decomposition.fixed != before).any())

    def _settle(self, stop: Stop, least_rounds: int) -> float:
        """Price until little more is to be gained. The result is the highest value."""
        decomposition, highest = self._decomposition, -math.inf
        for rounds in range(1, _MAX_ROUNDS + 1):
            priced = decomposition.price(stop)
            highest = max(highest, priced.value)
            decomposition.move_prices(priced, _SHARPNESS, stop)
            if stop() or (rounds >= least_rounds and decomposition.predicted_gain < _SETTLED):
                break
        return highest
