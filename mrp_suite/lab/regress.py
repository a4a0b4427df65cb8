"""A solver's results against proven optima."""

import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from checker import Cost, InputError, Instance, score, write_instance
from mrp_suite.documents import read_document, write_document
from mrp_suite.lab.corpus import Case, corpus, prove, random_cases
from mrp_suite.lab.shrinking import shrink
from mrp_suite.running.runner import Verdict, judge_assignment

FORMAT, VERSION = "mrp-baseline", 1


class Trial(NamedTuple):
    """One solver on one case."""

    case: Case
    status: str  # ok, gap, worse, claim, or a fault of the run
    detail: str
    cost: int | None
    gap: float | None  # in score points: 100 * (cost - optimum) / original cost
    seconds: float


class Standard(NamedTuple):
    """What a feasible result must meet besides."""

    max_gap: float | None = None
    baseline: dict[str, int] | None = None  # costs by instance digest

    def judge(self, case: Case, verdict: Verdict, seconds: float) -> Trial:
        if verdict.report is None:
            return Trial(case, verdict.status, verdict.detail, None, None, seconds)
        cost, original = verdict.report.cost.total, verdict.report.original_cost.total
        gap, before = score(cost, case.optimum, original), (self.baseline or {}).get(case.instance.digest, cost)
        status, detail = "ok", ""
        if cost < case.optimum:
            raise AssertionError(f"{case.name}: a feasible solution costs less than the proven optimum; this is a bug")
        if self.max_gap is not None and 100 * (cost - case.optimum) > Fraction(str(self.max_gap)) * original:
            status, detail = (
                "gap",
                f"cost {cost:,} against the optimum {case.optimum:,} is a gap above {self.max_gap:g}",
            )
        elif cost > before:
            status, detail = "worse", f"cost {cost:,} is worse than the baseline's {before:,}"
        return Trial(case, status, detail, cost, gap, seconds)


def read_baseline(path: str | Path, cases: Iterable[Case]) -> dict[str, int]:
    costs = read_document(path, FORMAT, VERSION, {"costs": dict})["costs"]
    if any(type(cost) is not int for cost in costs.values()):
        raise InputError(f"{path}: damaged: a cost is not a whole number")
    if not any(case.instance.digest in costs for case in cases):
        raise InputError(f"{path}: holds a result for none of these instances; use the same --random and --seed")
    return costs


def write_baseline(path: str | Path, trials: Iterable[Trial]) -> None:
    costs = {trial.case.instance.digest: trial.cost for trial in trials if trial.cost is not None}
    write_document(path, FORMAT, VERSION, {"costs": costs})


def shrink_failure(failure: Trial, run: Callable[[Case], Trial], time_limit: float) -> Case:
    """The smallest case found on which the solver fails in the same way."""
    name = f"{failure.case.name}_shrunk"
    small = shrink(
        failure.case.instance, lambda instance: run(prove(name, instance)).status == failure.status, time_limit
    )
    return prove(name, small)


def save_instance(folder: str | Path, name: str, instance: Instance) -> Path:
    """Write `model_NAME.txt` and `assignment_NAME.txt`, and return the first."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_instance(instance, model := Path(folder, f"model_{name}.txt"), Path(folder, f"assignment_{name}.txt"))
    return model


def assert_solver(
    solver: Callable[[Instance], Any],
    *,
    max_gap: float | None = None,
    time_limit: float | None = None,
    random: int | None = None,
    seed: int = 0,
    baseline: str | Path | None = None,
    save_baseline: str | Path | None = None,
    out: str | Path | None = None,
) -> None:
    """Run `solver(instance)` on the corpus, or on `random` fresh instances, and raise AssertionError if it fails.

    The solver returns an assignment, or a tuple (assignment, cost) whose cost must be the true one. It fails by
    raising, by an infeasible result, by passing `time_limit`, by a gap above `max_gap` score points, or by doing worse
    than the `baseline`. The first failure is shrunk, and saved in the folder `out` if that is given.
    """
    __tracebackhide__ = True
    if random is not None and random < 1:
        raise InputError(f"random: expected at least 1 instance, found {random}")
    if baseline and save_baseline and Path(baseline).resolve() == Path(save_baseline).resolve():
        raise InputError(f"{save_baseline}: is also the baseline that is read; choose another name")
    cases = corpus() if random is None else random_cases(random, seed)
    run = partial(_call, solver, Standard(max_gap, read_baseline(baseline, cases) if baseline else None), time_limit)
    trials = [run(case) for case in cases]
    if save_baseline:
        write_baseline(save_baseline, trials)
    if failures := [trial for trial in trials if trial.status != "ok"]:
        small = shrink_failure(failures[0], run, 30.0)
        lines = [f"the solver failed on {len(failures)} of {len(trials)} instances"]
        lines += [f"  {trial.case.name}: {trial.status}: {trial.detail}" for trial in failures[:10]]
        lines.append(f"shrunk to {small.instance.num_processes} processes on {small.instance.num_machines} machines")
        lines.append(f"saved as {save_instance(out, small.name, small.instance)}" if out else repr(small.instance))
        raise AssertionError("\n".join(lines))


def _call(solver: Callable[[Instance], Any], standard: Standard, time_limit: float | None, case: Case) -> Trial:
    began = time.monotonic()
    try:
        answer = solver(case.instance)
    except Exception as error:
        return standard.judge(
            case, Verdict("crash", f"{type(error).__name__}: {error}", None), time.monotonic() - began
        )
    seconds = time.monotonic() - began
    if time_limit is not None and seconds > time_limit:
        return standard.judge(case, Verdict("overrun", f"it took {seconds:.2f} s of {time_limit:g} s", None), seconds)
    return standard.judge(case, _judge_answer(case.instance, answer), seconds)


def _judge_answer(instance: Instance, answer: Any) -> Verdict:
    if answer is None:
        return Verdict("missing", "it returned None", None)
    claims = isinstance(answer, tuple) and len(answer) >= 2 and hasattr(answer[0], "__len__")
    assignment, claim = answer[:2] if claims else (answer, None)
    try:
        verdict = judge_assignment(instance, assignment)
    except InputError as error:
        return Verdict("unreadable", str(error), None)
    if verdict.report and claim is not None:
        true = verdict.report.cost if isinstance(claim, Cost) else verdict.report.cost.total
        if claim != true:
            return Verdict("claim", f"it claims the cost {claim}, but the true cost is {true}", None)
    return verdict
