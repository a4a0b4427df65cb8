"""A user's evaluator, or its cost differences, against the checker."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from checker import InputError, Instance, check
from checker.arguments import validated
from checker.files.writing import assignment_text
from checker.instance import Array
from mrp_suite.keeping.folder import OwnFolder, own_folder
from mrp_suite.programs.misreadings import meaning
from mrp_suite.regress.answers import AMBIGUOUS, Answer, Delta, Evaluate, ask, ask_delta
from mrp_suite.regress.diagnosis import Diagnosis, diagnose
from mrp_suite.regress.failures import as_code, save_case, shrunk_name
from mrp_suite.regress.probes import Probe, after, probes
from mrp_suite.regress.triage import Kind, triage

INSTANCES = 40  # that are probed by default
HARM = ("crash", "overrun", "unreadable", "accepts", "rejects", "cost", "delta")  # the worst first
_SHRINK_SECONDS = 30.0


class Examination(NamedTuple):
    kinds: list[Kind[Answer]]
    diagnosis: Diagnosis

    @property
    def failures(self) -> int:
        return sum(len(kind.failures) for kind in self.kinds)


def examine(answers: list[Answer], asking: Callable[[Probe], Answer], seconds: float) -> Examination:
    """Sort the wrong answers into kinds, shrink one of each, and look for the misreadings behind wrong costs."""
    further: list[Answer] = []

    def retry(failure: Answer, instance: Instance, assignment: Array) -> Answer:
        further.append(asking(Probe(shrunk_name(failure.probe.name), instance, assignment)))
        return further[-1]

    failures = sorted((one for one in answers if one.status != "ok"), key=lambda one: HARM.index(one.status))
    kinds = triage(failures, retry, seconds)
    if any(answer.cause == AMBIGUOUS for answer in answers):  # then its other answers may be misread too
        return Examination(kinds, Diagnosis([], has_wrong_costs=False))
    return Examination(kinds, diagnose(answers + further, [kind.example for kind in kinds]))


def only_feasible(asking: Callable[[Probe], Answer]) -> Callable[[Probe], Answer]:
    """For an evaluator that knows only costs. Shrinking would otherwise show it infeasible solutions."""
    return lambda probe: asking(probe) if is_feasible(probe) else Answer(probe, "ok")


def is_feasible(probe: Probe) -> bool:
    return check(probe.instance, probe.assignment).feasible


def account(kind: Kind[Answer]) -> Iterator[str]:
    """Lines that set our terms beside its answer."""
    answer = kind.example
    yield f"{answer.status}: {answer.detail}"
    yield f"{kind.sizes()}: original {answer.instance.original.tolist()}, solution {answer.assignment.tolist()}"
    yield f"our terms: {_terms(answer.instance, answer.assignment)}"
    if answer.move:
        yield f"after the move: {_terms(answer.instance, after(answer.assignment, answer.move))}"


def causes(diagnosis: Diagnosis) -> list[str]:
    if diagnosis.has_wrong_costs and not diagnosis.names:
        return ["The known misreadings of the rules were tried, and none gives all its costs"]
    return [f"{name}: it would give exactly these answers if {meaning(name)}" for name in diagnosis.names]


def save_probe(folder: OwnFolder, probe: Probe) -> Path:
    folder.write(f"solution_{probe.name}.txt", assignment_text(probe.assignment))
    return save_case(folder, probe.name, probe.instance)


@validated
def assert_evaluator(
    evaluate: Evaluate | None = None,
    *,
    delta: Delta | None = None,
    random: int = INSTANCES,
    seed: int = 0,
    out: str | Path | None = None,
    official_only: bool = False,
    cost_only: bool = False,
) -> None:
    """Compare your functions with the checker on tiny instances, and raise AssertionError if they differ.

    Parameters
    ----------
    evaluate
        `evaluate(instance, assignment)` gives the cost, as a number or a `Cost`; or None if it is infeasible.
    delta
        `delta(instance, assignment, move)` gives the change in cost of a shift `[(p, m)]` or a swap `[(p, m), (q, n)]`.
    random, seed
        How many instances, and the seed of the first.
    out
        A folder for one failure of each kind, shrunk.
    official_only
        Whether to leave out the corners that no official instance has.
    cost_only
        Whether `evaluate` gets feasible solutions only.
    """
    __tracebackhide__ = True
    if evaluate is None and delta is None:
        raise InputError("give a function to test")
    cases = [probe for probe in probes(random, seed, official_only) if not cost_only or is_feasible(probe)]
    lines: list[str] = []
    if evaluate:
        asking = partial(ask, evaluate)
        lines += _differences("it", only_feasible(asking) if cost_only else asking, cases, out)
    if delta:
        own_cases = [probe._replace(name=f"{probe.name}_delta") for probe in cases] if lines else cases
        lines += _differences("its delta" if evaluate else "it", partial(ask_delta, delta), own_cases, out)
    if lines:
        raise AssertionError("\n".join(lines))


def _differences(
    subject: str, asking: Callable[[Probe], Answer], cases: list[Probe], out: str | Path | None
) -> Iterator[str]:
    found = examine(list(map(asking, cases)), asking, _SHRINK_SECONDS)
    if found.kinds:
        yield f"{subject} differs from the checker on {found.failures} of {len(cases)} solutions"
    for kind in found.kinds:
        probe = kind.example.probe
        kept = as_code(probe.instance)
        if out:
            with own_folder(out) as folder:
                kept = f"saved as {save_probe(folder, probe)}"
        yield kind.heading()
        yield from (f"  {line}" for line in (*account(kind), kept))
    yield from causes(found.diagnosis)


def _terms(instance: Instance, assignment: Array) -> str:
    terms = check(instance, assignment).cost._asdict()
    return ", ".join(f"{term.replace('_', ' ')} {value:,}" for term, value in terms.items())
