"""Parallel search on one assignment. In each step, each thread anneals another part of the machines."""

import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from checker.instance import Array
from heuristic.monitor import Monitor
from heuristic.plus.kernels.domains import Domains
from heuristic.plus.kernels.kinds import table_to_draw_from
from heuristic.plus.kernels.sweep import UPDATE_WORK
from heuristic.plus.params import PlusParams
from heuristic.plus.scales import Scales
from heuristic.plus.threads.clock import WorkClock
from heuristic.plus.threads.partition import Partitioner
from heuristic.plus.threads.penalties import Penalties, PenaltyUpdate
from heuristic.plus.threads.worker import Worker
from heuristic.problem import Problem
from heuristic.rng import new_stream
from heuristic.state import NO_SOLUTION, current_cost, num_violations

_MAX_UPDATES = 100  # that count in one step, for the services' penalties
_SMALL = 7.0  # a process below so many times the temperature is drawn less often
_FULL_SIZE = 0.025  # the discount below which processes count as smaller
_HOT_FOCUS = 0.6  # of the parameter `focus`
_SUSPECT_SHARE = 0.02  # of the draws, for processes that could repair a service
_URGENT_SHARE = 0.2  # the same in a repair


class AnnealingStep(NamedTuple):
    phase: str  # its name in the progress and the trace
    temperature: float
    change: PenaltyUpdate = PenaltyUpdate()
    is_strict: bool = False  # whether it keeps to feasible assignments
    discount: float = 1.0  # on the penalty weights, as the round began
    is_hot: bool = False  # whether large processes move freely
    is_local: bool = False  # whether most windows are of machines between which moves are cheap

    @property
    def is_repair(self) -> bool:
        return self.phase == "repair"


class ParallelSearch:
    def __init__(
        self,
        problem: Problem,
        scales: Scales,
        domains: Domains,
        monitor: Monitor,
        params: PlusParams,
        rng: Generator,
        threads: int,
        pool: Executor,
    ) -> None:
        self.problem = problem
        self.scales = scales
        self.params = params
        self.rng = rng
        self.threads = threads
        self.monitor, self._pool = monitor, pool
        self.machines = len(problem.limit)
        self.clock = WorkClock(monitor, len(problem.home), self.machines)
        self.penalties = Penalties(problem, scales)
        self.partitioner = Partitioner(problem, scales.by_size, params.locality, rng)
        streams = (new_stream(int(rng.integers(2**62))) for _ in range(threads))
        self._workers = [Worker(problem, scales, domains, self.penalties, monitor.best, stream) for stream in streams]
        self._lead = self._workers[0]  # between steps, its state is the whole search's
        self.state = self._lead.state
        knows_alike = scales.alike.size > 0
        self._kinds = {hot: table_to_draw_from(hot, params.ejection_chains, knows_alike) for hot in (False, True)}

    @property
    def cost(self) -> int:
        return current_cost(self.problem, self.state)

    @property
    def is_feasible(self) -> bool:
        return not num_violations(self.state)

    @property
    def best_cost(self) -> int:
        return min(int(worker.state.totals.best_cost) for worker in self._workers)

    @property
    def has_solution(self) -> bool:
        return self.best_cost < NO_SOLUTION

    def best(self) -> Array:
        return min(self._workers, key=lambda worker: worker.state.totals.best_cost).state.best.copy()

    def should_stop(self) -> bool:
        """Under a number of iterations, no search stops another: their speeds must not matter."""
        if self.monitor.max_iterations is None:
            return self.monitor.should_stop()
        return bool(self.monitor.halt[0]) or self.clock.left() <= 0 or self.best_cost <= self.monitor.target_cost

    def excess(self) -> Array:
        """[cost row]: the load or balance cost above its share of the aggregate bound."""
        costs = len(self.problem.weight)
        return np.maximum(self.state.level[:, :costs] * self.scales.sign[:costs], 0).sum(axis=0) * self.problem.weight

    def move_costs(self) -> int:
        return int(self.state.totals.leaving_cost + self.state.totals.distance_cost)

    def updates(self, work: float) -> float:
        """How often each machine has its penalties updated while every thread does so much work."""
        return work * self.threads / self.update_work(self.machines)

    def update_work(self, machines: int) -> int:
        """The work from one update of the penalties of so many machines to the next."""
        return UPDATE_WORK * machines * int(self.problem.limit.shape[1])

    def go_to(self, assignment: Array) -> None:
        self._lead.follow(assignment)

    def roll_back(self, only_services: bool = False) -> None:
        """Become feasible, by taking back as little as it takes of what differs from the best solution."""
        self._lead.roll_back(self.best(), only_services)
        self.monitor.publish(self.state, "repair", self.cost)

    def warm_up(self) -> None:
        """Call the kernels that only a rollback, a merge or a penalised step needs."""
        self.roll_back()
        self.penalties.find_suspects(self.state)
        self._lead.undo_conflicts(self.state.machine.copy(), self.state.machine)

    def anneal(self, step: AnnealingStep, work: int, window: Array | None = None) -> None:
        """Partition the machines at random, let each thread search its own, and merge what they did.

        With a `window`, moves are drawn on those machines alone.
        """
        is_drawn = np.ones(self.machines, bool) if window is None else window
        before, worked = self.state.machine.copy(), int(self._lead.estimates.settings.work)
        partition = self.partitioner.partition(is_drawn, before, self.threads, step.is_local and window is None)
        workers = self._workers[: len(partition.windows)]
        if not step.is_strict:
            updates = work * len(workers) / self.update_work(int(is_drawn.sum()))
            rise, decay = (factor ** min(updates, _MAX_UPDATES) for factor in step.change[:2])
            self.penalties.update_services(self.state, rise, decay, self.params.service_penalty * step.temperature)
        above = np.maximum(self._lead.estimates.level, 0)
        pressure = np.einsum("mr,mr->m", above, self.penalties.of_rows, dtype=float) + step.temperature
        reserves = self._reserves(len(workers)) if len(workers) > 1 else np.zeros(1, np.int32)

        def search_part(index: int) -> None:
            worker, windows = workers[index], partition.windows[index]
            self._configure(worker, step)
            worker.follow(before)
            worker.estimates.penalty[:] = self.penalties.of_rows  # a copy, or another thread's speed would show in it
            if step.change.steering:
                worker.estimates.multiplier[:] = self.penalties.multiplier
            worker.draws.is_own[:] = partition.owner == index
            worker.estimates.reserve[:] = reserves[index]
            pressures = np.array([pressure[partition.machines[w]].sum() for w in windows])
            weights = 1 + self.params.focus * pressures / pressures.mean()
            for w, share in zip(windows, weights / weights.sum(), strict=True):
                machines, processes = partition.machines[w], partition.processes[w]
                worker.sweep(machines, processes, pressure, self.monitor.halt, math.ceil(share * work))

        others = [self._pool.submit(search_part, index) for index in range(1, len(workers))]
        search_part(0)
        for other in others:
            other.result()
        for worker in workers:
            self.penalties.of_rows[worker.draws.is_own] = worker.estimates.penalty[worker.draws.is_own]
            if step.change.steering:
                self.penalties.multiplier[worker.draws.is_own] = worker.estimates.multiplier[worker.draws.is_own]
        if others:
            self._merge(workers, partition.owner[before], before, step)
        self.clock.worked += int(self._lead.estimates.settings.work) - worked
        cost = self.cost
        for worker in workers:
            self.monitor.publish(worker.state, step.phase, cost, step.temperature)

    def _reserves(self, threads: int) -> Array:
        """[thread, service]: of the locations that it has beyond its spread, those that other threads may give up."""
        slack = np.maximum(self.state.locations - self.problem.spread_min, 0)
        turn = (np.arange(threads)[:, None] + self.rng.integers(threads, size=len(slack))) % threads
        return slack - (slack + turn) // threads

    def _merge(self, workers: list[Worker], owner: Array, before: Array, step: AnnealingStep) -> None:
        """Each process is where its owner put it. What held on each thread may be violated by all of them together."""
        own, own_cost = self.state.machine.copy(), self.cost
        merged = own
        for index, worker in enumerate(workers[1:], 1):
            merged = np.where(owner == index, worker.state.machine, merged)
        if step.is_hot:
            self._lead.undo_conflicts(merged, before)
        self._lead.follow(merged)
        if step.is_strict and not self.is_feasible:
            self._lead.roll_back(before)
            if self.cost > own_cost:
                self._lead.follow(own)

    def _configure(self, worker: Worker, step: AnnealingStep) -> None:
        settings, params = worker.estimates.settings, self.params
        settings.target_cost = self.monitor.target_cost
        settings.strict = step.is_strict
        settings.temperature = step.temperature
        settings.homes_open = step.is_hot
        settings.rise, settings.decay, settings.cost_rise, settings.steering = step.change
        # Left alone, heat scatters small processes that gain nothing by moving, and few of them find their way home.
        has_true_weights = step.is_strict and step.discount == 1
        settings.home_pull = settings.move_penalty + (params.home_pull * step.temperature if has_true_weights else 0)
        on_costs = self.scales.cost_discount(step.discount)
        settings.small_size = _SMALL * step.temperature / min(1.0, on_costs / _FULL_SIZE)
        settings.focus = params.focus * (1 if step.is_strict or step.is_repair else _HOT_FOCUS)
        settings.away_share = 0 if step.is_hot else settings.focus / 2
        settings.suspect_share = _URGENT_SHARE if step.is_repair else _SUSPECT_SHARE
        worker.draws.kinds[:] = self._kinds[step.is_hot]
