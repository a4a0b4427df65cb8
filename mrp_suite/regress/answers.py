"""Asking a user's evaluator about one probe, and judging its answer by the checker."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NamedTuple

from checker import Cost, Instance, check
from checker.instance import Array
from mrp_suite.programs.crashes import crash_of_function
from mrp_suite.regress.probes import Move, Probe, after, moves
from mrp_suite.wording.violations import explain

AMBIGUOUS = "ambiguous"  # the cause, where it is not clear which printed figure is the answer
Evaluate = Callable[[Instance, Array], Any]  # the cost, or None if infeasible
Delta = Callable[[Instance, Array, Move], Any]


class Answer(NamedTuple):
    probe: Probe
    status: str  # ok, or how it is wrong
    detail: str = ""
    cost: int | None = None  # or cost difference, that it gave
    move: Move | None = None
    cause: str = ""  # of a crash; or the constraint that an accepted solution breaks
    deltas: Sequence[tuple[Move, int | None]] = ()  # all that it gave from this probe, the right ones too
    printed: str = ""  # by a program

    @property
    def instance(self) -> Instance:
        return self.probe.instance

    @property
    def assignment(self) -> Array:
        return self.probe.assignment


def ask(evaluate: Evaluate, probe: Probe) -> Answer:
    try:
        said = evaluate(probe.instance, probe.assignment.copy())
    except (Exception, SystemExit) as error:
        crash = crash_of_function(error)
        return Answer(probe, "crash", crash.detail, cause=crash.cause)
    return judge(probe, said)


def judge(probe: Probe, said: Any) -> Answer:
    """`said` is a cost, or None for infeasible."""
    report = check(probe.instance, probe.assignment)
    if said is None and not report.feasible:
        return Answer(probe, "ok")
    if said is None:
        tight = f"; its {probe.tight} limit is met with nothing to spare" if probe.tight else ""
        return Answer(probe, "rejects", f"it rejects a feasible solution{tight}")
    cost = _whole(said.total if isinstance(said, Cost) else said)
    if cost is None:
        return Answer(probe, "unreadable", f"expected a whole cost, or None if infeasible; it returned {said!r:.60}")
    if not report.feasible:
        detail = f"it accepts a solution that breaks {explain(probe.instance, probe.assignment)[0]}"
        return Answer(probe, "accepts", detail, cost, cause=report.violations[0].kind)
    if cost != report.cost.total or (isinstance(said, Cost) and said != report.cost):
        shown = said if isinstance(said, Cost) else f"{cost:,}"
        return Answer(probe, "cost", f"it gives the cost {shown}, but the true one is {report.cost.total:,}", cost)
    return Answer(probe, "ok", cost=cost)


def ask_delta(delta: Delta, probe: Probe) -> Answer:
    """Over all shifts and swaps that lead from a feasible solution to another."""
    before = check(probe.instance, probe.assignment)
    if not before.feasible:
        return Answer(probe, "ok")
    first_wrong, deltas = None, []
    for move in moves(probe):
        report = check(probe.instance, after(probe.assignment, move))
        if report.feasible:
            try:
                said = delta(probe.instance, probe.assignment.copy(), list(move))
            except (Exception, SystemExit) as error:
                crash = crash_of_function(error)
                first_wrong = first_wrong or Answer(probe, "crash", crash.detail, move=move, cause=crash.cause)
                break
            deltas.append((move, _whole(said)))
            true = report.cost.total - before.cost.total
            if _whole(said) != true and not first_wrong:
                detail = f"for the move {move} it gives {said!r:.60}, not {true}"
                first_wrong = Answer(probe, "delta", detail, _whole(said), move)
    return (first_wrong or Answer(probe, "ok"))._replace(deltas=deltas)


def _whole(value: Any) -> int | None:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and abs(value) != float("inf")
    return int(value) if is_number and value == value and value == int(value) else None
