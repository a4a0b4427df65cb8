"""The cheapest feasible assignment that a search has seen."""

import math
import threading

from checker.instance import Cost
from reference_mip.evaluation import Evaluator


class Incumbent:
    """It starts as the original, if that is feasible. Any thread may offer another."""

    def __init__(self, rules: Evaluator) -> None:
        self.rules = rules
        self.best: list[int] | None = None
        self.cost: Cost | None = None
        self._lock = threading.Lock()
        self.offer(rules.home)

    @property
    def total(self) -> float:
        """A whole number, or infinity."""
        return self.cost.total if self.cost else math.inf

    def offer(self, assignment: list[int], strictly: bool = True) -> bool:
        """Keep it if it is the cheapest so far. True if it was kept; unless `strictly`, true if it is feasible."""
        cost = self.rules.cost(assignment)
        with self._lock:
            if cost and cost.total < self.total:
                self.best, self.cost = list(assignment), cost
                return True
        return cost is not None and not strictly
