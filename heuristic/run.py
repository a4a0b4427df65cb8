"""What the threads of one search share: the budget, the best solution, and what to tell the caller."""

import math
import threading
import time

import numpy as np

from heuristic.progress import Progress
from heuristic.state import NO_SOLUTION, State, faults


class Run:
    def __init__(self, start: State, bound: int, original_cost: int, goal: int) -> None:
        self.began, self.deadline = time.monotonic(), math.inf
        self.budget: int | None = None  # of iterations
        self.iterations = 0
        self.bound, self.original_cost = bound, original_cost
        self.goal = goal  # the search ends at this cost
        self.halt = np.zeros(1, np.int64)  # compiled loops watch this, as they see no signals
        self.reason = ""
        self._lock = threading.Lock()
        self.best_cost, self.best = int(start.totals.best_cost), start.best.copy()
        self._fewest_faults = faults(start)
        self._status = "start", self.best_cost, 0.0

    @property
    def has_solution(self) -> bool:
        """Until it has, `best` is the assignment with the fewest violations that a repair has seen."""
        return self.best_cost < NO_SOLUTION

    def limit(self, began: float, deadline: float, budget: int | None, goal: int) -> None:
        self.began, self.deadline, self.budget, self.goal = began, deadline, budget, max(self.goal, goal)

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        self.halt[0] = 1

    def goes_on(self) -> bool:
        if self.best_cost <= self.goal:
            self.stop("bound")
        elif self.budget is not None and self.iterations >= self.budget:
            self.stop("iterations")
        elif time.monotonic() >= self.deadline:
            self.stop("time")
        return not self.halt[0]

    def allowance(self, wanted: int) -> int:
        return wanted if self.budget is None else min(wanted, self.budget - self.iterations)

    def publish(self, state: State, phase: str, cost: int, temperature: float = 0.0) -> None:
        with self._lock:
            self._status = phase, int(cost), float(temperature)
            if state.totals.best_cost < self.best_cost:
                self.best_cost, self.best = int(state.totals.best_cost), state.best.copy()
            elif not self.has_solution and faults(state) < self._fewest_faults:
                self._fewest_faults, self.best = faults(state), state.machine.copy()

    def progress(self) -> Progress:
        with self._lock:
            return Progress(time.monotonic() - self.began, *self._status, self.best_cost, self.best)
