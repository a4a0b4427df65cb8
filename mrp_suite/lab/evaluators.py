"""A user's evaluator, or its cost differences, against the checker."""

from collections.abc import Callable, Iterable
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from checker import Cost, InputError, Instance, Report, check, write_solution
from checker.instance import Array
from mrp_suite.lab.failures import describe_error, save_instance
from mrp_suite.lab.misreadings import MISREADINGS, PAIR, MisreadCost, explanations, meaning
from mrp_suite.lab.probes import Move, Probe, after, moves, probes
from mrp_suite.lab.shrinking import shrink_with
from mrp_suite.wording.violations import explain

INSTANCES = 40  # that are probed by default
HARM = ("crash", "overrun", "unreadable", "accepts", "rejects", "cost", "delta")  # the worst first
_SHRINK_SECONDS = 30.0

Evaluate = Callable[[Instance, Array], Any]  # the cost, or None if infeasible
Delta = Callable[[Instance, Array, Move], Any]


class EvaluatorError(Exception):
    """A program that gave no verdict. The first argument is the status."""


class Answer(NamedTuple):
    probe: Probe
    status: str  # ok, or one of HARM
    detail: str = ""
    cost: int | None = None  # or cost difference, that it gave
    move: Move | None = None


def ask(evaluate: Evaluate, probe: Probe) -> Answer:
    report = check(probe.instance, probe.assignment)
    try:
        said = evaluate(probe.instance, probe.assignment.copy())
    except EvaluatorError as error:
        return Answer(probe, *error.args)
    except Exception as error:
        return Answer(probe, "crash", describe_error(error))
    if said is None:
        corner = f"; its {probe.corner} limit is met with nothing to spare" if probe.corner else ""
        return (
            Answer(probe, "rejects", f"it rejects a feasible solution{corner}")
            if report.feasible
            else Answer(probe, "ok")
        )
    cost = _whole(said.total if isinstance(said, Cost) else said)
    if cost is None:
        return Answer(probe, "unreadable", f"expected a whole cost, or None if infeasible; it returned {said!r:.60}")
    if not report.feasible:
        return Answer(
            probe, "accepts", f"it accepts a solution that breaks {explain(probe.instance, probe.assignment)[0]}", cost
        )
    if cost != report.cost.total or (isinstance(said, Cost) and said != report.cost):
        shown = said if isinstance(said, Cost) else f"{cost:,}"
        return Answer(probe, "cost", f"it gives the cost {shown}, but the true one is {report.cost.total:,}", cost)
    return Answer(probe, "ok", cost=cost)


def ask_delta(delta: Delta, probe: Probe) -> Answer:
    """Over all shifts and swaps that lead from a feasible solution to another."""
    before = check(probe.instance, probe.assignment)
    for move in moves(probe) if before.feasible else ():
        report = check(probe.instance, after(probe.assignment, move))
        if report.feasible:
            try:
                said = delta(probe.instance, probe.assignment.copy(), list(move))
            except Exception as error:
                return Answer(probe, "crash", describe_error(error), move=move)
            true = report.cost.total - before.cost.total
            if _whole(said) != true:
                return Answer(
                    probe, "delta", f"for the move {move} it gives {said!r:.60}, not {true}", _whole(said), move
                )
    return Answer(probe, "ok")


def by_harm(answers: Iterable[Answer]) -> list[Answer]:
    return sorted((one for one in answers if one.status != "ok"), key=lambda one: HARM.index(one.status))


def shrunk(failure: Answer, asking: Callable[[Probe], Answer], seconds: float) -> Answer:
    """The same kind of failure on as small an instance as is found."""
    smallest = [failure]

    def fails(instance: Instance, assignment: Array) -> bool:
        answer = asking(Probe(f"{failure.probe.name}_shrunk", instance, assignment))
        if answer.status == failure.status:
            smallest.append(answer)
        return answer.status == failure.status

    shrink_with(failure.probe.instance, failure.probe.assignment, fails, seconds)
    return smallest[-1]


def misreadings(answers: list[Answer]) -> list[str]:
    """Those that would give every wrong cost or cost difference, and every right cost too."""
    wrong = [one for one in answers if one.status in ("cost", "delta") and one.cost is not None]
    if not wrong:
        return []
    kind = wrong[0].status
    if kind == "delta":
        given, candidates = [one for one in wrong if one.status == kind], set(MISREADINGS)
    else:
        given = [one for one in answers if one.status in ("ok", "cost") and one.cost is not None]
        candidates = {name for one in wrong[:10] for name in explanations(*one.probe[1:3], one.cost or 0)}
        candidates |= set(MISREADINGS)
    for one in given:
        reader = MisreadCost(*one.probe[1:3])
        moved = MisreadCost(one.probe.instance, after(one.probe.assignment, one.move)) if one.move else None
        totals = {name: reader.total(name.split(PAIR)) for name in candidates}
        candidates = {
            name for name, total in totals.items() if (moved.total([name]) - total if moved else total) == one.cost
        }
    return sorted(candidates)


def account(answer: Answer, names: list[str]) -> list[str]:
    """Lines that set our terms beside its answer."""
    instance, assignment = answer.probe.instance, answer.probe.assignment
    report = check(instance, assignment)
    lines = [
        f"{answer.status}: {answer.detail}",
        f"original {instance.original.tolist()}, solution {assignment.tolist()}",
    ]
    lines.append(f"our terms: {_terms(report)}")
    if answer.move:
        lines.append(f"after the move: {_terms(check(instance, after(assignment, answer.move)))}")
    return lines + [f"{name}: it would give exactly these answers if {meaning(name)}" for name in names]


def save_probe(folder: str | Path, probe: Probe) -> Path:
    model = save_instance(folder, probe.name, probe.instance)
    write_solution(Path(folder, f"solution_{probe.name}.txt"), probe.assignment)
    return model


def assert_evaluator(
    evaluate: Evaluate | None = None,
    *,
    delta: Delta | None = None,
    random: int = INSTANCES,
    seed: int = 0,
    out: str | Path | None = None,
) -> None:
    """Hold your functions against the checker on `random` tiny instances, and raise AssertionError if they differ.

    `evaluate(instance, assignment)` returns the cost, as a number or a `Cost`, or None if it is infeasible.
    `delta(instance, assignment, move)` returns the cost difference of a shift `[(p, m)]` or a swap `[(p, m), (q, n)]`.
    The worst failure is shrunk, and saved in the folder `out` if that is given.
    """
    __tracebackhide__ = True
    if (evaluate is None and delta is None) or random < 1:
        raise InputError("give a function to test, and at least 1 instance")
    tests: list[Callable[[Probe], Answer]] = []
    if evaluate:
        tests.append(lambda probe: ask(evaluate, probe))
    if delta:
        tests.append(lambda probe: ask_delta(delta, probe))
    cases = probes(random, seed)
    for asking in tests:
        answers = list(map(asking, cases))
        if failures := by_harm(answers):
            small = shrunk(failures[0], asking, _SHRINK_SECONDS)
            lines = [f"it differs from the checker on {len(failures)} of {len(answers)} solutions"]
            lines += account(small, misreadings(answers))
            lines.append(f"saved as {save_probe(out, small.probe)}" if out else repr(small.probe.instance))
            raise AssertionError("\n".join(lines))


def _whole(value: Any) -> int | None:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and abs(value) != float("inf")
    return int(value) if is_number and value == value and value == int(value) else None


def _terms(report: Report) -> str:
    return ", ".join(f"{term.replace('_', ' ')} {value:,}" for term, value in report.cost._asdict().items())
