"""What the checker says of a run's solution, and of the cost that its solver claims for it."""

from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from checker import Cost, InputError, Instance, Report, check
from checker.errors import excerpt
from checker.files.sources import Origin
from checker.instance import Array
from checker.io.solutions import read_end_state
from mrp_suite.programs.printed import as_number
from mrp_suite.programs.program import prints_solution
from mrp_suite.programs.runner import Job, Outcome
from mrp_suite.programs.scratch import scratch_folder
from mrp_suite.wording.violations import Findings


class Verdict(NamedTuple):
    status: str  # ok, the outcome's fault, missing, unreadable, infeasible or claim
    detail: str
    report: Report | None  # only if the status is ok
    cause: str = ""  # of a crash; or the constraint that is broken first
    assignment: Array | None = None  # if it is feasible
    claim: int | None = None  # the cost that the solver gave for it, if that is a whole number


def judge(instance: Instance, job: Job, outcome: Outcome) -> Verdict:
    if outcome.fault:
        return Verdict(outcome.fault, outcome.detail, None, outcome.cause)
    is_printed = prints_solution(job.command)
    if outcome.solution is None:
        detail = "its template has no {output}, and it printed nothing" if is_printed else "it wrote no solution file"
        return Verdict("missing", detail, None)
    origin = Origin("what it printed" if is_printed else "its solution", job.one_based, is_printed, outcome.was_stopped)
    with scratch_folder() as folder:
        path = Path(folder, "solution")
        path.write_bytes(outcome.solution)
        try:
            assignment = read_end_state(path, instance, origin)
        except InputError as error:
            return Verdict("unreadable", str(error).replace(str(path), origin.name), None)
    if outcome.was_stopped:  # perhaps between printing a cost and writing its solution
        return judge_assignment(instance, assignment)
    claim = as_number(outcome.claim or "")
    verdict = judge_assignment(instance, assignment, claim)
    if verdict.status == "claim" and outcome.doubt:
        return Verdict("unreadable", outcome.doubt, None, "no cost")
    if verdict.report and job.cost_pattern and claim is None:
        found = "nothing" if outcome.claim is None else f"{excerpt(outcome.claim)}, which is no number,"
        return Verdict("unreadable", f"--cost-pattern finds {found} in what it printed", None, "no cost")
    return verdict


def judge_assignment(instance: Instance, assignment: Any, claim: Any = None) -> Verdict:
    """`claim` is a number or a `Cost`."""
    report = check(instance, assignment)
    if not report.feasible:
        findings = Findings(instance, assignment, report)
        detail = f"{findings.tally()}: {next(findings.lines())[1]}"
        return Verdict("infeasible", detail, None, report.violations[0].kind)
    true = report.cost if isinstance(claim, Cost) else report.cost.total
    answer = instance.assignment(assignment), _whole(claim)
    if claim is None or claim == true:
        return Verdict("ok", "", report, "", *answer)
    shown = float(claim) if isinstance(claim, Fraction) and claim.denominator > 1 else claim
    return Verdict("claim", f"it claims the cost {shown}, but the true cost is {true}", None, "", *answer)


def _whole(claim: Any) -> int | None:
    with suppress(TypeError, ValueError, OverflowError):
        total = claim.total if isinstance(claim, Cost) else claim
        return int(total) if int(total) == total else None
    return None
