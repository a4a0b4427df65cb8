"""A diving heuristic (Sadykov and others 2019): fix some machines' patterns, solve the LP again, and repeat."""

import math
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.column_generation import ColumnGeneration, NodeResult
from reference_mip.certified.branch_and_price.master import WHOLE_WITHIN, Master, MasterSolution
from reference_mip.certified.branch_and_price.pricing import PricingRequest

_PENALTY = 4  # on a process that is placed too often or not at all: times the largest size and the dearest move
_TOLERANCE = 0.01  # of the cost step
_NOISE = 0.1  # on the shares by which patterns are ranked, so that no two dives are alike
_NODES = 2_000  # in one machine's tree


class DiveSettings(NamedTuple):
    rounded: float  # the share of the fractional patterns that one step rounds up
    settled: float  # the share of the machines with a whole pattern that one step fixes
    pricings: int  # after a step that costs more than the bound allows
    retries: int  # of such a step, each with a single pattern


DIVE_SETTINGS = (
    DiveSettings(0.3, 0.15, 2, 0),
    DiveSettings(0.2, 0.05, 10, 3),
    DiveSettings(0.05, 0.03, 10, 3),
)  # ever more careful


class Dive:
    def __init__(
        self,
        generation: ColumnGeneration,
        relaxed: NodeResult,
        settings: DiveSettings,
        stop: Stop,
        rng: np.random.Generator,
    ) -> None:
        assert relaxed.solution
        self._generation, self._node = generation, relaxed.node
        self._settings, self._stop, self._rng = settings, stop, rng
        self._cost_step = generation.aggregation.cost_step
        self._target = relaxed.priced.bound  # the least cost that is still within reach
        self._master = Master(generation.aggregation, relaxed.node, generation.unit)
        self._master.add(relaxed.solution.columns)
        self._master.add(generation.columns_for(relaxed.node, relaxed.warm_start))
        prices = relaxed.warm_start.prices
        penalty = _PENALTY * (generation.pricer.size.max() + generation.aggregation.arriving.max())
        self._master.box(prices, np.full(len(prices), penalty))
        self._is_penalised = False

    def run(self) -> MasterSolution | None:
        """None unless it ends with every process placed once, below the incumbent's cost."""
        fixed = np.zeros(0)  # [column]: so many machines take it
        solution = self._solve(fixed)
        while solution and self._target < self._generation.state.upper_bound:
            shares = self._master.shares()
            if (shares - np.floor(shares + WHOLE_WITHIN)).max() <= WHOLE_WITHIN:
                return None if self._is_penalised else solution
            solution, fixed = self._step(shares, np.pad(fixed, (0, len(shares) - len(fixed))))
        return None

    def _step(self, shares: Array, fixed: Array) -> tuple[MasterSolution | None, Array]:
        """Take the first option that keeps to the target, or else the cheapest."""
        tried = []
        for option in self._options(shares, fixed):
            solution = self._solve(option)
            if not solution or self._is_on_target(solution):
                return solution, option
            tried.append((solution.value, option))
        value, cheapest = min(tried, key=lambda pair: pair[0])
        self._target = math.ceil(value / self._cost_step - _TOLERANCE) * self._cost_step
        is_last_solved = cheapest is option
        return solution if is_last_solved else self._solve(cheapest), cheapest

    def _options(self, shares: Array, fixed: Array) -> list[Array]:
        whole = np.floor(shares + WHOLE_WITHIN)
        fractional = np.flatnonzero(shares - whole > WHOLE_WITHIN)
        ranked = fractional[np.argsort((whole - shares)[fractional] + _NOISE * self._rng.random(len(fractional)))]
        many = ranked[: math.ceil(self._settings.rounded * len(ranked))]
        many = many[np.unique(self._master.columns.groups[many], return_index=True)[1]]  # one of each group
        settled = self._rng.binomial(np.maximum(whole - fixed, 0).astype(np.int64), self._settings.settled)
        options = [fixed + settled] + [fixed.copy() for _ in ranked[: self._settings.retries]]
        for option, rounded in zip(options, [many, *ranked], strict=False):
            option[rounded] = whole[rounded] + 1
        return options

    def _is_on_target(self, solution: MasterSolution) -> bool:
        return solution.value <= self._target + _TOLERANCE * self._cost_step

    def _solve(self, fixed: Array) -> MasterSolution | None:
        generation, master, node = self._generation, self._master, self._node
        master.require(fixed)
        is_open = np.bincount(master.columns.groups[: len(fixed)], fixed, len(node.per_group)) < node.per_group
        for pricings_left in range(self._settings.pricings, -1, -1):
            if self._stop() or not (solved := master.solve(self._stop.seconds_left())):
                return None
            solution, duals = solved
            self._is_penalised = bool(duals.is_at_box.any())
            if not pricings_left or (self._is_on_target(solution) and not self._is_penalised):
                break
            cutoffs = np.where(is_open, duals.of_groups, -np.inf)
            request = PricingRequest(node, duals.prices, cutoffs, generation.slack, _NODES)
            if not master.add(generation.price(request, self._stop)):
                break
        return solution
