"""A solution by diving: give some machines their patterns for good, solve the LP for the others again, and so on."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator as Random

from checker.instance import Array
from reference_mip.certified.branch_and_price.column_generation import Generator, Relaxed
from reference_mip.certified.branch_and_price.master import WHOLE_WITHIN, Master, Mixture
from reference_mip.certified.branch_and_price.pricing import Quote
from reference_mip.stopping import Stop

_PENALTY = 4  # on a process that is placed too often or not at all, over the largest size and the dearest move
_TOLERANCE = 0.01  # of the grain
_NOISE = 0.1  # on the shares by which patterns are ranked, so that no two dives are alike
_NODES = 2_000  # in one machine's tree


class Pace(NamedTuple):
    rounded: float  # the share of the fractional patterns that one step rounds up
    settled: float  # the share of the machines with a whole pattern that one step fixes
    pricings: int  # after a step that costs more than the bound allows
    retries: int  # of such a step, each with a single pattern


PACES = (Pace(0.3, 0.15, 2, 0), Pace(0.2, 0.05, 10, 3), Pace(0.05, 0.03, 10, 3))  # ever more careful


class Dive:
    def __init__(self, generator: Generator, relaxed: Relaxed, pace: Pace, stop: Stop, rng: Random) -> None:
        assert relaxed.mixture
        self._generator, self._node, self._pace, self._stop, self._rng = generator, relaxed.node, pace, stop, rng
        self._grain = generator.sameness.grain
        self._target = relaxed.priced.bound  # the least cost that is still within reach
        self._master = Master(generator.sameness, relaxed.node, generator.unit)
        self._master.add(relaxed.mixture.columns)
        self._master.add(generator.columns_for(relaxed.node, relaxed.onwards))
        prices = relaxed.onwards.prices
        penalty = _PENALTY * (generator.pricer.size.max() + generator.sameness.arriving.max())
        self._master.box(prices, np.full(len(prices), penalty))
        self._is_penalised = False

    def run(self) -> Mixture | None:
        """None unless it ends with every process placed once, below the incumbent's cost."""
        fixed = np.zeros(0)  # [column]: so many machines take it
        mixture = self._solve(fixed)
        while mixture and self._target < self._generator.state.upper_bound:
            shares = self._master.shares()
            if (shares - np.floor(shares + WHOLE_WITHIN)).max() <= WHOLE_WITHIN:
                return None if self._is_penalised else mixture
            mixture, fixed = self._step(shares, np.pad(fixed, (0, len(shares) - len(fixed))))
        return None

    def _step(self, shares: Array, fixed: Array) -> tuple[Mixture | None, Array]:
        """Take the first option that keeps to the target, or else the cheapest."""
        tried = []
        for option in self._options(shares, fixed):
            mixture = self._solve(option)
            if not mixture or self._is_on_target(mixture):
                return mixture, option
            tried.append((mixture.value, option))
        value, cheapest = min(tried, key=lambda pair: pair[0])
        self._target = math.ceil(value / self._grain - _TOLERANCE) * self._grain
        return mixture if cheapest is option else self._solve(cheapest), cheapest

    def _options(self, shares: Array, fixed: Array) -> list[Array]:
        whole = np.floor(shares + WHOLE_WITHIN)
        fractional = np.flatnonzero(shares - whole > WHOLE_WITHIN)
        ranked = fractional[np.argsort((whole - shares)[fractional] + _NOISE * self._rng.random(len(fractional)))]
        many = ranked[: math.ceil(self._pace.rounded * len(ranked))]
        many = many[np.unique(self._master.columns.groups[many], return_index=True)[1]]  # one of each group
        settled = self._rng.binomial(np.maximum(whole - fixed, 0).astype(np.int64), self._pace.settled)
        options = [fixed + settled] + [fixed.copy() for _ in ranked[: self._pace.retries]]
        for option, rounded in zip(options, [many, *ranked], strict=False):
            option[rounded] = whole[rounded] + 1
        return options

    def _is_on_target(self, mixture: Mixture) -> bool:
        return mixture.value <= self._target + _TOLERANCE * self._grain

    def _solve(self, fixed: Array) -> Mixture | None:
        generator, master, node = self._generator, self._master, self._node
        master.require(fixed)
        is_open = np.bincount(master.columns.groups[: len(fixed)], fixed, len(node.per_group)) < node.per_group
        for pricings_left in range(self._pace.pricings, -1, -1):
            if self._stop() or not (solved := master.relax(self._stop.seconds_left())):
                return None
            mixture, duals = solved
            self._is_penalised = bool(duals.is_held.any())
            if not pricings_left or (self._is_on_target(mixture) and not self._is_penalised):
                break
            quote = Quote(node, duals.prices, np.where(is_open, duals.of_groups, -np.inf), generator.slack, _NODES)
            if not master.add(generator.price(quote, self._stop)):
                break
        return mixture
