"""Refusing what a search cannot begin with."""

from checker import Cluster, InputError, Instance, Report, check
from checker.clusters.goals import GOALS
from mrp_suite.wording.violations import Findings


def require_feasible(instance: Instance, assignment: object, name: str, advice: str = "") -> Report:
    report = check(instance, assignment)
    if not report.feasible:
        findings = Findings(instance, assignment, report)
        found = "".join(f"\n  {kind}: {text}" for kind, text in findings.lines())
        raise InputError(f"{name} is infeasible ({findings.tally()}){advice}:{found}")
    return report


def require_something_to_even(instance: Instance, name: str = "the tables") -> None:
    """Or else any plan would pass for even."""
    if isinstance(instance, Cluster) and GOALS[instance.goal].evens_out and not instance.levels:
        raise InputError(
            f"{name}: the goal even has no resource to even out that machines have and processes need. To even out the "
            "number of processes, add a column such as 'slots' to both tables: 1 for each process, and for each "
            "machine the most that it may hold"
        )
