"""The Lagrangian bounds as a part of a search: prices, then the decomposition, and dives above it."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from typing import NamedTuple

from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.decomposition import Decomposition, is_decomposable, require_decomposable
from reference_mip.certified.lagrangian.diving import ROUNDS_OF_A_DIVE, Diver
from reference_mip.certified.lagrangian.prices import raise_prices
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.proof_size import seconds_for_machine_trees
from reference_mip.search_state import LowerBound, SearchState, bound_without_tree

_PRICES_SHARE = 0.4  # of the time, where the decomposition is asked for by name
_BOUND_SHARE = 0.4  # of the decomposition's time, at most, if dives follow
_WIDE_GAP = 10  # times the cost of moving every process
_SECONDS_TO_ROUND = 2e-9  # the prices, for each process, machine and resource


class LagrangianBounds(NamedTuple):
    state: SearchState
    threads: int
    method: str  # one of its two stages, prices and decomposition; or the engine's name, for both as the size allows

    def search(self, stop: Stop) -> None:
        state, instance = self.state, self.state.instance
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
        centre, excess, move_price = relaxation.rows.need @ relaxation.aggregate_prices, 0.0, 0
        with ThreadPoolExecutor(self.threads) as pool:
            for bound in raise_prices(relaxation, pool, pricing, rough=decomposes):
                centre, excess, move_price = bound.process_prices, bound.excess, round(bound.move_price)
                state.offer_bound(LowerBound(bound.value, "prices", partial(copy, bound.certificate), verifying))
            has_time = not stop.leaving_time_to_verify(lambda: verifying)() and stop.seconds_left() > 2 * rounding
            if decomposes and has_time:
                self._decompose(Decomposition(relaxation, centre, excess, move_price, pool), relaxation, stop)

    def _decompose(self, decomposition: Decomposition, relaxation: Relaxation, stop: Stop) -> None:
        """Where the gap is far more than moves can explain, and there is time, dives follow the bound."""
        state = self.state
        moving_all = relaxation.move_cost * state.instance.num_processes

        def may_dive() -> bool:
            is_wide = state.upper_bound - state.best_bound().value > _WIDE_GAP * moving_all
            return bool(state.on_partial) and is_wide and stop.left() > ROUNDS_OF_A_DIVE * decomposition.round_cost

        for_the_bound = stop.share(_BOUND_SHARE)
        decomposition.raise_bound(state, stop, hand_over=lambda: for_the_bound() and may_dive())
        if state.on_partial and may_dive():
            Diver(decomposition, state, state.on_partial).search(stop)
