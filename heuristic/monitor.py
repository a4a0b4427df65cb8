"""What the threads of one search share: its limits, its best solution, and its progress for the caller."""

import math
import threading
import time
from collections import deque

import numpy as np

from heuristic.results import Progress
from heuristic.state import NO_SOLUTION, State, num_violations


class Monitor:
    def __init__(self, start: State, bound: int, original_cost: int, target_cost: int) -> None:
        self.began, self.deadline = time.monotonic(), math.inf
        self.max_iterations: int | None = None
        self.iterations = 0
        self.bound, self.original_cost = bound, original_cost
        self.target_cost = target_cost  # the search ends at this cost
        self.halt = np.zeros(1, np.int64)  # compiled loops watch this, as they see no signals
        self.reason = ""
        self._lock = threading.Lock()
        self.best_cost, self.best = int(start.totals.best_cost), start.best.copy()
        self._fewest_violations = num_violations(start)
        self.marks: deque[Progress] = deque()  # moments that the caller is still to be told of
        self._status = "start", self.best_cost, 0.0

    @property
    def has_solution(self) -> bool:
        """Until it has, `best` is the assignment with the fewest violations that a repair has seen."""
        return self.best_cost < NO_SOLUTION

    def set_limits(self, began: float, deadline: float, max_iterations: int | None, target_cost: int) -> None:
        self.began, self.deadline, self.max_iterations = began, deadline, max_iterations
        self.target_cost = max(self.target_cost, target_cost)

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        self.halt[0] = 1

    def should_stop(self) -> bool:
        if self.best_cost <= self.target_cost:
            self.stop("bound")
        elif self.max_iterations is not None and self.iterations >= self.max_iterations:
            self.stop("iterations")
        elif time.monotonic() >= self.deadline:
            self.stop("time")
        return bool(self.halt[0])

    def allowance(self, wanted: int) -> int:
        return wanted if self.max_iterations is None else min(wanted, self.max_iterations - self.iterations)

    def publish(self, state: State, phase: str, cost: int, temperature: float = 0.0) -> None:
        with self._lock:
            self._status = phase, int(cost), float(temperature)
            if state.totals.best_cost < self.best_cost:
                self.best_cost, self.best = int(state.totals.best_cost), state.best.copy()
            elif not self.has_solution and num_violations(state) < self._fewest_violations:
                self._fewest_violations, self.best = num_violations(state), state.machine.copy()

    def mark(self, phase: str, cost: int, temperature: float = 0.0) -> None:
        self.marks.append(self.progress()._replace(phase=phase, cost=cost, temperature=float(temperature)))

    def progress(self) -> Progress:
        with self._lock:
            return Progress(time.monotonic() - self.began, *self._status, self.best_cost, self.best)
