"""The Lagrangian relaxation of the machines' rows (Geoffrion 1974). It is as strong as the LP, and has a closed form:

    sum over p of (the least priced cost of p on a machine that can take it) - sum over m, k of price[m,k] * limit[m,k]

L-BFGS maximises a smoothed version of this function, so the processes x machines table is never stored.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from operator import mul
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from checker.proof.certificate import Certificate, Tree
from mrp_jit.stopping import Stop
from reference_mip.certified.lagrangian.lbfgs import maximise
from reference_mip.certified.lagrangian.relaxation import BUDGET, MachineRows, Relaxation
from reference_mip.jit import inlined, kernel

_PRECISION = 2e-4  # of the excess over the aggregate bound
_TOWARDS_SECOND = 0.4  # how far a process's price moves from its cheapest machine's cost to the next
_STEPS = 200  # between two changes of smoothing
_PAIRS_PER_TASK = 2_000_000
_NEGLIGIBLE = 18  # times the smoothing: a machine that is so much dearer than the best gets no share
_FORBIDDEN = 1e100


class PriceBound(NamedTuple):
    value: int
    certificate: Certificate
    process_prices: Array
    excess: float  # over the aggregate bound
    move_price: float  # of the budget of moves


def raise_prices(relaxation: Relaxation, pool: Executor, stop: Stop, rough: bool) -> Iterator[PriceBound]:
    """Yield better and better bounds, until the prices have converged or `stop()`. A `rough` search ends sooner."""
    dual = _DualFunction(relaxation, pool, stop)
    processes, machines = len(dual.order), len(relaxation.rows.limit)
    x = (relaxation.aggregate_prices * dual.unit).ravel()
    highest = (relaxation.max_price(0).clip(1) * dual.unit).ravel()
    if relaxation.max_moves is not None:  # its price comes last
        x, highest = np.append(x, 0), np.append(highest, relaxation.magnitude * dual.move_unit)
    box = np.zeros_like(x), highest
    dual.smoothing = max(relaxation.rows.leaving_cost.mean(), relaxation.move_cost / 100) / 5
    excess, cooling = 0.0, False
    while not stop() and relaxation.value(relaxation.aggregate, 0) < relaxation.original_cost:
        step = dual.smoothing * machines / processes
        smoothing_error = dual.smoothing * processes
        # The sharper the function, the more patiently it is maximised.
        tolerance = smoothing_error * (1e-3 if rough else min(1e-3, 0.005 * smoothing_error / max(excess, 1e-9)))
        x, converged = maximise(dual.smoothed, x, step, _STEPS // 4 if rough else _STEPS, tolerance, stop, box)
        if dual.best_value - relaxation.aggregate > excess * (1 + _PRECISION / 4):
            excess = dual.best_value - relaxation.aggregate
            yield dual.prove(excess)
        # The smoothing first follows the excess up, to cross long distances, and then falls, to lose less.
        if not cooling and 0.1 * excess > 2 * smoothing_error:
            dual.smoothing = 0.1 * excess / processes
        elif converged:
            if smoothing_error < max(0.05, 5 * _PRECISION * excess):
                return
            dual.smoothing, cooling = dual.smoothing / 3, True


class _DualFunction:
    def __init__(self, relaxation: Relaxation, pool: Executor, stop: Stop) -> None:
        self.relaxation, self.rows, self.stop = relaxation, relaxation.rows, stop
        rows, cost_rows = self.rows, len(self.rows.weight)
        self.order = np.argsort(rows.home, kind="stable")  # neighbours share a row of distances
        parts = relaxation.instance.num_processes * relaxation.instance.num_machines // _PAIRS_PER_TASK + 1
        self.parts = np.array_split(self.order, parts)
        self.map = pool.map if parts > 1 else map
        self.room = np.ascontiguousarray(rows.limit[:, cost_rows:].T, float)
        self.fits_all = (rows.need[:, cost_rows:] <= rows.limit[:, cost_rows:].min(axis=0)).all(axis=1)
        # per_unit[r, k]: what one unit of resource r adds to row k
        identity = np.eye(len(self.room), dtype=np.int64)
        (r1, r2, target, _) = relaxation.instance.balance.T
        self.per_unit = np.hstack([identity, identity[:, r2] - target * identity[:, r1], identity])
        # A price matters in proportion to the needs that it falls on, so each is measured in a unit of its own.
        sizes = relaxation.instance.capacity @ np.abs(self.per_unit) + relaxation.unit
        self.unit = relaxation.unit * (sizes / sizes.mean(axis=0)) ** 0.8
        self.smoothing, self.best_value, self.best = 1.0, -math.inf, np.zeros(rows.limit.shape)
        self.move_unit, self.best_move_price = math.sqrt(len(rows.limit)), 0.0  # that price falls on every machine

    def smoothed(self, x: Array) -> tuple[float, Array]:
        rows, unit = self.rows, self.unit
        self.stop.count(len(rows.limit))
        prices = x[: unit.size].reshape(rows.limit.shape) / unit
        max_moves = self.relaxation.max_moves
        move_price = 0.0 if max_moves is None else float(x[-1] / self.move_unit)
        arriving = self.per_unit @ prices.T

        def part(processes: Array) -> tuple[tuple[float, float, float], Array, Array] | None:
            if self.stop():
                return None
            arrived, stayed = np.zeros(arriving.shape[::-1]), np.zeros(arriving.shape[::-1])
            tables = arriving, self.room, self.fits_all, np.empty(len(prices))
            sums = _assign_softly(rows, processes, prices, move_price, *tables, self.smoothing, arrived, stayed)
            return sums, arrived, stayed

        constant = -float((prices * rows.limit).sum()) - move_price * (max_moves or 0)
        sums, usage = np.array([constant, constant, 0]), np.zeros(prices.shape)
        for result in self.map(part, self.parts):
            if result is None:
                return -math.inf, x
            sums += result[0]
            usage += result[1] @ self.per_unit + result[2] @ (self.per_unit * rows.at_home)
        hard, smooth, moves = sums.tolist()
        if hard > self.best_value:
            self.best_value, self.best, self.best_move_price = hard, prices, move_price
        gradient = ((usage - rows.limit) / unit).ravel()
        if max_moves is not None:
            gradient = np.append(gradient, (moves - max_moves) / self.move_unit)
        return smooth - self.relaxation.aggregate, gradient

    def prove(self, excess: float) -> PriceBound:
        """Round the best prices, and evaluate them in integers."""
        rows, shift = self.rows, self.relaxation.shift_for(excess)
        rounded = np.rint(self.best * 2**shift).clip(0, 2**62).astype(np.int64)
        prices = np.minimum(rounded, self.relaxation.max_price(shift))
        arriving = np.ascontiguousarray(prices @ self.per_unit.T)
        least = np.zeros(len(self.order), np.int64)
        second = np.zeros_like(least)
        per_move = int(self.best_move_price * 2**shift)
        list(self.map(lambda part: _cheapest(rows, part, prices, per_move, arriving, shift, least, second), self.parts))
        total = sum(least.tolist()) - sum(map(mul, prices.ravel().tolist(), rows.limit.ravel().tolist()))
        total -= per_move * (self.relaxation.max_moves or 0)
        trees: list[Tree] = [[leaf] for leaf in prices.tolist()]
        certificate = self.relaxation.certificate(total, shift, least, trees, {BUDGET: per_move})
        # Any price up to the second cheapest machine's proves the same here. One in between makes it dear for a
        # machine to push the process out, which is where the decomposition gains.
        leeway = np.minimum((second - least.astype(float)) / 2**shift, self.relaxation.move_cost)
        process_prices = least / 2**shift + _TOWARDS_SECOND * leeway
        return PriceBound(
            self.relaxation.value(total, shift), certificate, process_prices, excess, self.best_move_price
        )


@inlined
def _at_home(rows: MachineRows, p: int, prices: Array) -> float:
    priced = prices[0, 0] * 0  # a zero of the prices' own type
    for k in range(len(rows.at_home)):
        priced += prices[rows.home[p], k] * (rows.need[p, k] * rows.at_home[k])
    return priced


@kernel
def _assign_softly(
    rows: MachineRows, processes: Array, prices: Array, move_price: float, arriving: Array, room: Array,
    fits_all: Array, cost: Array, smoothing: float, arrived: Array, stayed: Array,
) -> tuple[float, float, float]:  # fmt: skip
    """Share each process among its cheapest machines by a soft minimum. Returns both minima's sums, and the moves."""
    hard = smooth = moves = 0.0
    for index in range(len(processes)):
        p = processes[index]
        home = rows.home[p]
        leaving = rows.leaving_cost[p] + move_price
        weight = float(rows.distance_weight)
        for m in range(len(cost)):
            cost[m] = leaving + weight * rows.distance[home, m]
        for r in range(len(room)):
            need = float(rows.need[p, r])
            for m in range(len(cost)):
                cost[m] += need * arriving[r, m]
            if not fits_all[p]:
                for m in range(len(cost)):
                    cost[m] += _FORBIDDEN if need > room[r, m] else 0.0
        cost[home] = weight * rows.distance[home, home] + _at_home(rows, p, prices)
        least = cost[home]
        for m in range(len(cost)):
            least = cost[m] if cost[m] < least else least
        total = 0.0
        for m in range(len(cost)):
            cost[m] = math.exp((least - cost[m]) / smoothing) if cost[m] - least < _NEGLIGIBLE * smoothing else 0.0
            total += cost[m]
        for m in range(len(cost)):
            if cost[m] > 0:
                share, sums = cost[m] / total, stayed if m == home else arrived
                for r in range(len(room)):
                    sums[m, r] += share * rows.need[p, r]
        hard += least
        smooth += least - smoothing * math.log(total)
        moves += 1 - cost[home] / total
    return hard, smooth, moves


@kernel
def _cheapest(
    rows: MachineRows, processes: Array, prices: Array, move_price: int, arriving: Array, shift: int, least: Array,
    second: Array,
) -> None:  # fmt: skip
    cost_rows = len(rows.weight)
    for index in range(len(processes)):
        p = processes[index]
        home = rows.home[p]
        best = ((rows.distance_weight * np.int64(rows.distance[home, home])) << shift) + _at_home(rows, p, prices)
        runner_up = 2**62
        for m in range(len(prices)):
            cost = (rows.leaving_cost[p] + rows.distance_weight * np.int64(rows.distance[home, m])) << shift
            cost += move_price
            fits = m != home
            for r in range(arriving.shape[1]):
                cost += rows.need[p, r] * arriving[m, r]
                fits &= rows.need[p, r] <= rows.limit[m, cost_rows + r]
            if fits:
                runner_up = min(runner_up, max(best, cost))
                best = min(best, cost)
        least[p], second[p] = best, runner_up
