"""From an instance and a start to a running algorithm."""

from typing import Any

from checker.errors import InputError
from checker.instance import Array, Cost, Instance
from heuristic.algorithms import DEFAULT
from heuristic.conflicts import has_conflict, separate
from heuristic.monitor import Monitor
from heuristic.plus.params import PlusParams
from heuristic.problem import lay_out
from heuristic.results import NoSolutionError
from heuristic.smart.params import SmartParams
from heuristic.state import State, current_cost, new_state, num_violations, terms
from reference_mip.aggregate import aggregate_bound

_REPAIR_ITERATIONS = 10**8  # of smart-plus, before SMaRT under a number of its own, far larger iterations
_ADVICE = "checker.check lists its violations, and repair=True starts from it all the same"


class Setup:
    def __init__(self, instance: Instance, start: Any, repair: bool, max_moves: int | None = None) -> None:
        self.instance, self.problem = instance, lay_out(instance, max_moves)
        first = instance.original if start is None else instance.assignment(start, "start")
        original, is_feasible = self._state(instance.original, "original assignment", repair)
        original_cost = current_cost(self.problem, original)
        state = original if start is None else self._state(first, "starting solution", repair)[0]
        if has_conflict(self.problem, first):
            separated = separate(self.problem, first)
            if separated is None:
                raise NoSolutionError(first)
            state = new_state(self.problem, separated)
        # No cost is lower: every assignment but the original pays the service move weight at least once.
        bound = aggregate_bound(instance)
        target_cost = bound + instance.service_move_weight
        self.monitor = Monitor(
            state, bound, original_cost, min(target_cost, original_cost) if is_feasible else target_cost
        )

    def _state(self, assignment: Array, name: str, repair: bool) -> tuple[State, bool]:
        state = new_state(self.problem, assignment)
        is_feasible = not num_violations(state) and not has_conflict(self.problem, assignment)
        if not is_feasible and not repair:
            raise InputError(f"the {name} is infeasible; {_ADVICE}")
        return state, is_feasible

    def search(self, algorithm: str, seed: int, threads: int, params: Any) -> None:
        instance, problem, monitor = self.instance, self.problem, self.monitor
        if algorithm == DEFAULT or not monitor.has_solution:
            from heuristic.plus.search import search as plus
        if algorithm == DEFAULT:
            plus(problem, monitor, seed, threads, params or PlusParams())
            return
        if not monitor.has_solution:
            own_limit = monitor.max_iterations
            monitor.max_iterations = None if own_limit is None else _REPAIR_ITERATIONS
            plus(problem, monitor, seed, 1, PlusParams(), only_repair=True)
            monitor.max_iterations, monitor.iterations = own_limit, 0
        if monitor.has_solution:
            from heuristic.smart.search import search as smart

            state = new_state(problem, monitor.best)
            smart(instance, problem, state, monitor, seed, params or SmartParams(), adaptive=algorithm == "smart")

    def best_cost(self) -> Cost:
        cost = terms(self.instance, self.problem, new_state(self.problem, self.monitor.best))
        if cost.total != self.monitor.best_cost:
            raise AssertionError(f"the incremental cost {self.monitor.best_cost} is not the true cost {cost.total}")
        return cost
