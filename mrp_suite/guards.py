"""Refusing an infeasible assignment where a feasible one is needed."""

from checker import InputError, Instance, Report, check
from mrp_suite.wording.violations import Findings


def require_feasible(instance: Instance, assignment: object, name: str, advice: str = "") -> Report:
    report = check(instance, assignment)
    if not report.feasible:
        findings = Findings(instance, assignment, report)
        found = "".join(f"\n  {kind}: {text}" for kind, text in findings.lines())
        raise InputError(f"{name} is infeasible ({findings.tally()}){advice}:{found}")
    return report
