"""One thread's assignment, prices and draws."""

import numpy as np

from checker.instance import Array
from heuristic.plus import tuning
from heuristic.plus.draws import Draws
from heuristic.plus.guide import DIALS, Guide
from heuristic.plus.repair import SCRATCH
from heuristic.plus.sweep import attach, sweep
from heuristic.plus.trial import LONGEST
from heuristic.problem import Problem
from heuristic.rng import new_stream
from heuristic.state import new_state, record
from heuristic.vectors import padded

_PRICING_WORK = 5  # between two repricings, for each lane of each machine
_HIGHEST_PRICE = 2.0**32  # times the usual one: far above any gain, and far below the range of float32


class Walker:
    def __init__(self, problem: Problem, start: Array, seed: int, index: int) -> None:
        self.problem = problem
        processes, _, lanes = problem.need.shape
        machines, soft, areas = len(problem.area), len(problem.weight), int(problem.area.max()) + 1
        moving = float(problem.leaving_cost.mean() + problem.distance_weight * problem.distance.mean())
        self.move_cost = moving + problem.service_weight or float(problem.weight.max(initial=0)) or 1.0
        # What a process can cost where every lane is over its limit. All temperatures and prices derive from it.
        self.size = np.abs(problem.need[:, 0, :soft]) @ problem.weight.astype(float) + self.move_cost
        self.typical_size = float(np.sqrt((self.size**2).mean()))
        self._usual_price = self.size.mean() / (lanes - soft) / np.maximum(problem.need[:, 0, soft:].mean(axis=0), 1e-3)
        self._rng = np.random.default_rng([seed, index])
        # A cost lane that is over its limit on the sum of all machines costs that sum, plus the room left unused.
        sign = np.ones(lanes, np.int64)
        sign[:soft] -= 2 * (problem.need[:, 0, :soft].sum(axis=0) > problem.limit[:, :soft].sum(axis=0))
        self.guide = Guide(
            need=padded(problem.need.reshape(2 * processes, lanes) * sign, extra_rows=1),
            level=padded(problem.limit),
            price=padded(np.tile(np.concatenate([problem.weight, self._usual_price]), (machines, 1))),
            sign=sign,
            least_price=np.zeros(lanes),
            most_price=np.concatenate([problem.weight, self._usual_price * _HIGHEST_PRICE]),
            area_price=np.zeros(areas),
            area_unmet=np.zeros(areas, np.int64),
            paid=np.zeros(processes),
            ring=np.zeros((processes, 2), np.int32),
            head=np.zeros(machines, np.int32),
            trial=np.zeros((LONGEST, 3), np.int64),
            dials=record(*DIALS),
        )
        self.guide.dials.pricing_interval = self.pricing_interval = _PRICING_WORK * machines * lanes
        self.guide.dials.most_area_price = self.typical_size * _HIGHEST_PRICE
        by_size = np.argsort(self.size, kind="stable").astype(np.int32)
        self._draws = Draws(
            by_size, by_size, by_size,  # `step` draws up these three
            -np.log((np.arange(4096, dtype=np.float32) + 0.5) / 4096),
            self.size, by_size, np.argsort(by_size).astype(np.int32),
            *_groups(problem.service, len(problem.spread_min)), *_groups(problem.home, machines),
            np.zeros(SCRATCH, np.int32), new_stream(seed, index),
        )  # fmt: skip
        self._remembered: tuple[Array, Array] | None = None
        self.restart(start)

    def restart(self, start: Array) -> None:
        """Go on from a feasible assignment, strictly."""
        self.state = new_state(self.problem, start)
        self.guide.area_unmet[:] = 0
        attach(self.problem, self.state, self.guide)
        self.set_strict(True)

    def set_strict(self, strict: bool) -> None:
        """Take the true weights, and forbid overflows and unmet dependencies or allow them at a price."""
        guide, soft = self.guide, len(self.problem.weight)
        self._discount, guide.dials.strict = 1.0, False
        guide.price[:, :soft] = guide.least_price[:soft] = guide.most_price[:soft] = self.problem.weight
        guide.price[:, soft : len(guide.sign)] = self._usual_price
        guide.least_price[soft:] = self._usual_price * tuning.LEAST_PRICE
        guide.area_price[:] = self.typical_size
        if strict:
            self.harden()

    def harden(self) -> None:
        """Forbid overflows and unmet dependencies, of which there are none now. The cost lanes keep their prices."""
        guide = self.guide
        guide.dials.strict = True
        guide.price[:, len(self.problem.weight) : len(guide.sign)] = self._usual_price * tuning.STRICT_PRICE
        guide.area_price[:] = self.typical_size * tuning.STRICT_PRICE

    def set_discount(self, discount: float, area_price: float) -> None:
        """Price every lane so much lower. On each machine, a cost lane may then rise back to its weight."""
        self.set_strict(False)
        guide, self._discount = self.guide, discount
        factor = discount * np.where(np.arange(len(guide.sign)) < len(self.problem.weight), 1, tuning.HARD_PRICE)
        guide.price[:, : len(factor)] *= factor
        guide.least_price[:] *= factor
        guide.area_price[:] = area_price

    def remember_prices(self) -> None:
        self._remembered = self.guide.price.copy(), self.guide.area_price.copy()

    def recall_prices(self) -> None:
        if self._remembered:
            self.guide.price[:], self.guide.area_price[:] = self._remembered

    def set_floor(self, least_price: Array) -> None:
        self.guide.least_price[:] = np.minimum(least_price, self.guide.most_price)

    def waste(self) -> Array:
        """[machine, cost lane]: the cost beyond its share of the aggregate bound."""
        soft = len(self.problem.weight)
        return np.maximum(self.state.level[:, :soft] * self.guide.sign[:soft], 0) * self.problem.weight

    def moving(self) -> int:
        """The process and machine move costs."""
        return int(self.state.totals.leaving_cost + self.state.totals.distance_cost)

    def wasteful_lane(self) -> int:
        """A cost lane, drawn in proportion to its waste."""
        waste = self.waste().sum(axis=0) + 1e-9 * self.move_cost
        return int(self._rng.choice(len(waste), p=waste / waste.sum()))

    def stress(self, lane: int, factor: float) -> None:
        """Make the search see this cost lane as so many times dearer than it is."""
        guide = self.guide
        guide.price[:, lane] = guide.least_price[lane] = guide.most_price[lane] = self.problem.weight[lane] * factor

    def step(
        self, temperature: float, work: int, rise: float = 1.0, decay: float = 1.0, cost_rise: float = 1.0
    ) -> None:
        """The factors apply at each repricing: to broken constraints, to lanes within limits, to cost lanes beyond."""
        problem, state, guide, dials = self.problem, self.state, self.guide, self.guide.dials
        thrifty = self._discount < 1
        dials.temperature, dials.rise, dials.decay, dials.cost_rise = temperature, rise, decay, cost_rise
        dials.least_area_price = temperature * (tuning.THRIFTY_AREA_PRICE if thrifty else tuning.LEAST_AREA_PRICE)
        # Left alone, heat scatters small processes that gain nothing by moving, and few of them find their way home.
        dials.away_price = tuning.AWAY_PRICE * temperature if dials.strict and not thrifty else 0.0

        away = state.machine != problem.home
        trouble = (np.maximum(guide.level, 0) * guide.price).sum(axis=1, dtype=float) + temperature
        trouble /= trouble.mean()
        # A process that is small against the temperature only jitters, so it is drawn less.
        weights = np.clip(self.size * min(1.0, 10 * self._discount) / (tuning.SMALL * temperature), 0.02, 1)
        focus = tuning.STRICT_FOCUS if dials.strict or decay == 1 else tuning.PRICED_FOCUS
        weights *= 1 + focus * trouble[state.machine]
        if (dials.strict or thrifty) and away.any():
            weights *= 1 + focus / 2 * away / away.mean()
        if state.totals.unmet:
            stranded = state.lacking[problem.service, problem.area[state.machine]] > 0
            weights += stranded * weights.sum() * (0.2 if decay == 1 else 0.02) / stranded.sum()
        mix = tuning.STRICT_MIX if dials.strict or thrifty else tuning.PRICED_MIX
        draws = self._draws._replace(
            kinds=np.repeat(np.arange(8, dtype=np.int32), mix),
            processes=self._table(weights, 4 * len(weights) if len(weights) < 4096 else len(weights)),
            machines=self._table(1 + focus * trouble, 4 * len(trouble)),
        )
        sweep(problem, state, guide, draws, work)

    def _table(self, weights: Array, length: int) -> Array:
        """Indices repeated in proportion to their weights, by systematic sampling."""
        edges = np.cumsum(weights)
        counts = np.diff((edges * (length / edges[-1]) + self._rng.random()).astype(np.int64), prepend=0)
        return np.repeat(np.arange(len(weights), dtype=np.int32), counts)


def _groups(key: Array, count: int) -> tuple[Array, Array]:
    order = np.argsort(key, kind="stable")
    return order.astype(np.int32), key[order].searchsorted(np.arange(count + 1))
