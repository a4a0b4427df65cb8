"""The verdict on a solution, by every constraint and cost term."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from checker import constraints, costs
from checker.briefness import brief
from checker.instance import Cost, Instance
from checker.official import Official, recognise
from checker.placement import Placement
from checker.scores import aggregate_bound, score
from checker.violations import Violation


@brief
class Report(NamedTuple):
    """The verdict on one solution. An infeasible one has a cost by the formulas, but no scores.

    `lower_bound` is the aggregate bound, and `official` names the challenge's instance, if this is one.
    """

    cost: Cost
    violations: list[Violation]
    moved: int
    original_cost: Cost
    original_feasible: bool
    lower_bound: int
    official: Official | None

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def roadef_lb_score(self) -> float | None:
        return score(self.cost.total, self.lower_bound, self.original_cost.total) if self.feasible else None

    @property
    def roadef_score(self) -> float | None:
        if self.official is None or not self.feasible:
            return None
        return score(self.cost.total, self.official.competition_best, self.original_cost.total)


_FACTS: WeakKeyDictionary[Instance, tuple[Cost, bool, int, Official | None]] = WeakKeyDictionary()


def check(instance: Instance, solution: Any) -> Report:
    at = Placement(instance, instance.assignment(solution))
    violations = list(constraints.violations(instance, at))
    return Report(costs.cost(instance, at), violations, int(at.moved.sum()), *_facts(instance))


def _facts(instance: Instance) -> tuple[Cost, bool, int, Official | None]:
    """What all reports on one instance share."""
    if instance not in _FACTS:
        at = Placement(instance, instance.assignment(instance.original))
        cost = costs.cost(instance, at)
        feasible = next(constraints.violations(instance, at), None) is None
        _FACTS[instance] = cost, feasible, aggregate_bound(instance), recognise(instance, cost.total)
    return _FACTS[instance]
