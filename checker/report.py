"""The checker's entry point: `check(instance, solution)`."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from checker import constraints, costs
from checker.arguments import validated
from checker.instance import Cost, Instance
from checker.official import Official, recognise
from checker.placement import Placement
from checker.scores import aggregate_bound, score
from checker.violations import CapacityViolation, Violation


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


@validated
def check(instance: Instance, solution: Any) -> Report:
    """Evaluate every constraint and cost term of `solution`, a list or array with a machine for each process."""
    at = Placement(instance, instance.assignment(solution))
    cost, moved = _cost_and_moves(instance, at, solution)
    violations = [one for one in constraints.violations(instance, at) if _is_reported(instance, one)]
    return Report(cost, violations, moved, *_facts(instance))


def _cost_and_moves(instance: Instance, at: Placement, solution: Any) -> tuple[Cost, int]:
    """A `together` group counts by its members. If it is on an extra machine, or starts on one, so does the cost."""
    if not instance.together:
        return costs.cost(instance, at), int(at.moved.sum())
    rows = Placement(instance.listed, instance.by_row(solution))
    is_on_hosts = max(instance.original.max(), at.machine.max()) < instance.num_hosts
    return costs.cost(instance, at) if is_on_hosts else costs.cost(instance.listed, rows), int(rows.moved.sum())


def _is_reported(instance: Instance, violation: Violation) -> bool:
    """Of a cluster's extra machine, only that it is not empty."""
    if getattr(violation, "machine", 0) < instance.num_hosts:
        return True
    return isinstance(violation, CapacityViolation) and instance.policy(violation.resource)[0] == "placed"


def _facts(instance: Instance) -> tuple[Cost, bool, int, Official | None]:
    """What all reports on one instance share."""
    if instance not in _FACTS:
        at = Placement(instance, instance.assignment(instance.original))
        cost, _ = _cost_and_moves(instance, at, at.machine)
        feasible = next(constraints.violations(instance, at), None) is None
        _FACTS[instance] = cost, feasible, aggregate_bound(instance), recognise(instance, cost.total)
    return _FACTS[instance]
