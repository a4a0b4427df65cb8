"""The Lagrangian engine as a part of a search: prices, then the decomposition; for a bound, or for dives."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.decomposition import Decomposition, is_decomposable, require_decomposable
from reference_mip.certified.lagrangian.diving import Complete, Diver
from reference_mip.certified.lagrangian.prices import PriceBound, raise_prices
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.proof_size import seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState, bound_without_tree

_PRICES_SHARE = 0.4  # of the time, where the decomposition is asked for by name
_SECONDS_TO_ROUND = 2e-9  # the prices, for each process, machine and resource
_FIRST_PRICES_SHARE = 0.03  # of the time, where the prices are only the decomposition's start
_ROOT_SHARE = 0.25  # of the dives' time
_COSTLY = 100  # moves for each process
_SHORT_PATTERN = 25  # processes on an average machine, up to which its subproblem is solved nearly whole


class LagrangianBounds(NamedTuple):
    state: SearchState
    threads: int
    method: str  # one of its two stages, prices and decomposition; or the engine's name, for both as the size allows

    def search(self, stop: Stop) -> None:
        state = self.state
        instance = state.instance
        relaxation = Relaxation(instance, state.max_moves)
        if self.method == "decomposition":
            require_decomposable(relaxation)
        decomposes = self.method != "prices" and is_decomposable(relaxation)
        state.offer_bound(bound_without_tree(instance, relaxation.value(relaxation.aggregate, 0), "prices"))

        rounding = _SECONDS_TO_ROUND * instance.num_processes * instance.num_machines * instance.num_resources
        verifying = seconds_for_machine_trees(relaxation.instance, instance.num_machines)
        if self.method == "decomposition":
            pricing = stop.share(_PRICES_SHARE)
        else:
            pricing = stop.or_when(lambda: stop.seconds_left() <= rounding)
        pricing = pricing.leaving_time_to_verify(lambda: rounding + verifying)
        with ThreadPoolExecutor(self.threads) as pool:
            bound = None
            first_prices = stop.share(_FIRST_PRICES_SHARE)
            for bound in raise_prices(relaxation, pool, pricing, rough=decomposes):
                state.offer_bound(LowerBound(bound.value, "prices", partial(copy, bound.certificate), verifying))
                if decomposes and first_prices() and _is_packing_costly(relaxation, bound):
                    break
            has_time = not stop.leaving_time_to_verify(lambda: verifying)() and stop.seconds_left() > 2 * rounding
            if decomposes and has_time:
                Decomposition(relaxation, bound).raise_bound(state, pool, stop)


class LagrangianDives(NamedTuple):
    """They offer solutions, and no bound."""

    state: SearchState
    threads: int
    complete: Complete
    seed: int
    most_fruitless: int

    def search(self, stop: Stop) -> None:
        relaxation = Relaxation(self.state.instance)
        require_decomposable(relaxation)
        with ThreadPoolExecutor(self.threads) as pool:
            prices = raise_prices(relaxation, pool, stop.share(_FIRST_PRICES_SHARE), rough=True)
            root = Decomposition(relaxation, max(prices, key=lambda bound: bound.excess, default=None))
            if self.state.incumbent:
                root.learn(self.state.incumbent.assignment)
            root.converge(pool, stop.share(_ROOT_SHARE))
            diver = Diver(root, self.state, self.complete, self.most_fruitless)
            list(pool.map(partial(diver.search, stop), np.random.default_rng(self.seed).spawn(self.threads)))


def _is_packing_costly(relaxation: Relaxation, bound: PriceBound) -> bool:
    """Then whole processes cost far more than split ones, and better prices of the rows are not worth the wait."""
    instance = relaxation.instance
    has_short_patterns = instance.num_processes <= _SHORT_PATTERN * instance.num_machines
    return has_short_patterns and bound.excess > _COSTLY * relaxation.move_cost * instance.num_processes
