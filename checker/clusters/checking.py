"""The public `check`. It applies the rules, and restates their verdict on a cluster as its tables have it."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from checker import costs, report
from checker.arguments import validated
from checker.clusters.cluster import Cluster, as_tables
from checker.instance import Array, Cost, Instance
from checker.placement import Placement
from checker.report import Report
from checker.violations import CapacityViolation, Violation

_ORIGINAL_COSTS: WeakKeyDictionary[Cluster, Cost] = WeakKeyDictionary()


class OnHosts(Placement):
    """For the costs: what is not placed loads no machine."""

    @cached_property
    def usage(self) -> Array:
        usage = super().usage
        usage[as_tables(self.instance).num_hosts :] = 0
        return usage


@validated
def check(instance: Instance, solution: Any) -> Report:
    """Evaluate every constraint and cost term, in exact arithmetic.

    Parameters
    ----------
    instance
        The problem.
    solution
        A machine for each process, as a list or an array; or any result of ours that holds one.

    Returns
    -------
    Report
        Whether it is `feasible`, its `violations`, its `cost` and its scores.
    """
    instance = instance.unrounded
    verdict = report.check(instance, solution)
    if not isinstance(instance, Cluster) or instance.num_hosts == instance.num_machines:
        return verdict
    if instance not in _ORIGINAL_COSTS:
        _ORIGINAL_COSTS[instance] = _cost_by_row(instance, instance.original)
    # A group that starts on an extra machine has all its move costs in the distance from there.
    is_on_hosts = instance.assignment(solution).max() < instance.num_hosts
    counts_alike = is_on_hosts and not (instance.together and instance.original.max() >= instance.num_hosts)
    return verdict._replace(
        cost=verdict.cost if counts_alike else _cost_by_row(instance, solution),
        violations=[one for one in verdict.violations if _is_reported(instance, one)],
        moved=int((instance.by_row(solution) != instance.listed.original).sum()),
        original_cost=_ORIGINAL_COSTS[instance],
    )


def _cost_by_row(cluster: Cluster, solution: Any) -> Cost:
    return costs.cost(cluster.listed, OnHosts(cluster.listed, cluster.by_row(solution)))


def _is_reported(cluster: Cluster, violation: Violation) -> bool:
    """Of an extra machine, only that it is not empty."""
    if getattr(violation, "machine", 0) < cluster.num_hosts:
        return True
    return isinstance(violation, CapacityViolation) and cluster.policy(violation.resource)[0] == "placed"
