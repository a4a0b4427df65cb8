"""The Lagrangian engine as a part of a search: prices, then the decomposition; for a bound, or for dives."""

from concurrent.futures import Executor, ThreadPoolExecutor
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from mrp_jit.stopping import Stop
from reference_mip.certified.engines import DivePolicy
from reference_mip.certified.lagrangian.decomposition import Decomposition, is_decomposable, require_decomposable
from reference_mip.certified.lagrangian.diving import Complete, Diver
from reference_mip.certified.lagrangian.prices import raise_prices
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.proof_size import seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState, bound_without_tree

_PRICES_SHARE = 0.4  # of the time, where the decomposition is asked for by name
_SECONDS_TO_ROUND = 2e-9  # the prices, for each process, machine and resource
_TRIAL_ROUNDS = 8  # of the decomposition, that tell whether whole processes cost far more than split ones
_TRIAL_SHARE = 0.25  # of the time, at most
_COSTLY = 3  # moves for each process
_SHORT_PATTERN = 25  # processes on an average machine, up to which its subproblem is solved nearly whole

# Dives:
_ROOT_SHARE = 0.4  # of a period, for the prices
_GROWTH = 3  # from one period to the next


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

        with ThreadPoolExecutor(self.threads) as pool:
            if decomposes and _has_short_patterns(relaxation) and state.max_moves is None:
                root = Decomposition(relaxation, None)
                root.raise_bound(state, pool, stop.share(_TRIAL_SHARE).or_when(lambda: root.rounds >= _TRIAL_ROUNDS))
                if _outweighs_moves(relaxation, root.best_excess):
                    root.raise_bound(state, pool, stop)  # the rows' prices are not worth the wait
                    return
            self._from_row_prices(relaxation, decomposes, pool, stop)

    def _from_row_prices(self, relaxation: Relaxation, decomposes: bool, pool: Executor, stop: Stop) -> None:
        instance = relaxation.instance
        rounding = _SECONDS_TO_ROUND * instance.num_processes * instance.num_machines * instance.num_resources
        verifying = seconds_for_machine_trees(instance, instance.num_machines)
        if self.method == "decomposition":
            pricing = stop.share(_PRICES_SHARE)
        else:
            pricing = stop.or_when(lambda: stop.seconds_left() <= rounding)
        pricing = pricing.leaving_time_to_verify(lambda: rounding + verifying)
        bound = None
        for bound in raise_prices(relaxation, pool, pricing, rough=decomposes):
            self.state.offer_bound(LowerBound(bound.value, "prices", partial(copy, bound.certificate), verifying))
        has_time = not stop.leaving_time_to_verify(lambda: verifying)() and stop.seconds_left() > 2 * rounding
        if decomposes and has_time:
            Decomposition(relaxation, bound).raise_bound(self.state, pool, stop)


class LagrangianDives(NamedTuple):
    """They offer solutions, and no bound. They come in periods, each longer than the last and from better prices."""

    state: SearchState
    threads: int
    complete: Complete
    seed: int
    policy: DivePolicy

    def search(self, stop: Stop) -> None:
        relaxation = Relaxation(self.state.instance)
        require_decomposable(relaxation)
        with ThreadPoolExecutor(self.threads) as pool:
            start = None
            if not _outweighs_moves(relaxation, self.state.upper_bound - relaxation.aggregate):
                pricing = stop.within(_ROOT_SHARE * self.policy.first_seconds)
                prices = raise_prices(relaxation, pool, pricing, rough=True)
                start = max(prices, key=lambda bound: bound.excess, default=None)
            self._dive_in_periods(Decomposition(relaxation, start), relaxation.aggregate, pool, stop)

    def _dive_in_periods(self, root: Decomposition, aggregate: int, pool: Executor, stop: Stop) -> None:
        state = self.state
        policy = self.policy

        def leads_nowhere() -> bool:
            gap = state.upper_bound - aggregate
            return root.rounds >= policy.trial_rounds and root.best_excess < policy.least_explained * gap

        diver = Diver(root, state, self.complete)
        streams = np.random.default_rng(self.seed).spawn(self.threads)
        seconds = policy.first_seconds
        fruitless = 0
        while not stop() and fruitless < policy.most_fruitless:
            period = stop.within(seconds) if stop.left() > _GROWTH * seconds else stop
            before = state.upper_bound
            if state.incumbent:
                root.learn(state.incumbent.assignment)
            root.converge(pool, period.share(_ROOT_SHARE).or_when(leads_nowhere))
            if leads_nowhere():
                return
            list(pool.map(partial(diver.search, period), streams))
            fruitless = 0 if state.upper_bound < before else fruitless + 1
            seconds *= _GROWTH


def _outweighs_moves(relaxation: Relaxation, excess: float) -> bool:
    """Whether this cost above the aggregate bound comes from packing, and so from the processes being whole."""
    return excess > _COSTLY * relaxation.move_cost * relaxation.instance.num_processes


def _has_short_patterns(relaxation: Relaxation) -> bool:
    return relaxation.instance.num_processes <= _SHORT_PATTERN * relaxation.instance.num_machines
