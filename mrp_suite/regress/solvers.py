"""A solver's results against proven optima."""

import os
import textwrap
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from checker import InputError, Instance, score
from checker.arguments import validated
from checker.instance import Array
from mrp_suite.documents import read_document, write_document
from mrp_suite.keeping.aside import OTHER, keep_aside
from mrp_suite.keeping.folder import own_folder
from mrp_suite.programs.crashes import crash_of_function
from mrp_suite.programs.misreadings import meaning
from mrp_suite.programs.verdicts import Verdict, judge_assignment
from mrp_suite.regress.answers import Answer
from mrp_suite.regress.corners import as_official
from mrp_suite.regress.corpus import Case, corpus, random_cases
from mrp_suite.regress.diagnosis import diagnose
from mrp_suite.regress.failures import as_code, save_case, save_evidence, shrunk_name
from mrp_suite.regress.own_cases import own_cases, settle
from mrp_suite.regress.probes import Probe
from mrp_suite.regress.triage import Kind, triage
from mrp_suite.wording.text import count
from reference_mip.evaluation import Evaluator
from reference_mip.exhaustive import is_enumerable

FORMAT, VERSION = "mrp-baseline", 1
# The worst first: a wrong answer that looks right, then no answer, then a weak one.
HARM = ("infeasible", "claim", "crash", "unreadable", "missing", "overrun", "idle", "lost", "worse", "gap")
_SHRINK_SECONDS = 30.0
_SETTLING_SECONDS = 3.0
_ENUMERATED = 10**4  # assignments, up to which a claim is looked for among all
_QUOTED = 200  # characters of what a function returned


class Trial(NamedTuple):
    """One solver on one case."""

    case: Case
    status: str  # ok, gap, worse, claim, or a fault of the run
    detail: str
    cost: int | None
    gap: float | None  # in score points: 100 * (cost - optimum) / original cost
    seconds: float
    cause: str = ""  # of a crash; or the constraint that is broken first
    claimed: Answer | None = None  # the solver's own cost for its solution
    output: bytes | None = None  # as it wrote or returned it
    printed: str = ""  # the end of it

    @property
    def instance(self) -> Instance:
        return self.case.instance

    @property
    def assignment(self) -> Array:
        return self.case.instance.original


class Standard(NamedTuple):
    """What a feasible result must meet besides."""

    max_gap: float | None = None
    baseline: dict[str, int] | None = None  # costs by instance digest

    def judge(self, case: Case, verdict: Verdict, seconds: float) -> Trial:
        claimed = None
        if verdict.assignment is not None and verdict.claim is not None:
            probe = Probe(case.name, case.instance, verdict.assignment)
            claimed = Answer(probe, "ok" if verdict.report else "cost", cost=verdict.claim)
        if verdict.report is None:
            return Trial(case, verdict.status, verdict.detail, None, None, seconds, verdict.cause, claimed)
        cost, original = verdict.report.cost.total, verdict.report.original_cost.total
        gap = score(cost, case.optimum, original)
        before = (self.baseline or {}).get(case.instance.digest, cost)
        status, detail = "ok", ""
        if cost < case.optimum:
            raise AssertionError(f"{case.name}: a feasible solution costs less than the proven optimum; this is a bug")
        if self.max_gap is not None and 100 * (cost - case.optimum) > Fraction(str(self.max_gap)) * original:
            reference = f"{'optimum' if case.solution else 'lower bound'} {case.optimum:,}"
            status = "gap"
            detail = f"cost {cost:,} against the {reference} is a gap above {self.max_gap:g}"
        elif cost > before:
            status, detail = "worse", f"cost {cost:,} is worse than the baseline's {before:,}"
        return Trial(case, status, detail, cost, gap, seconds, "", claimed)


def _costs_in(path: str | Path) -> dict[str, int]:
    costs = read_document(path, FORMAT, VERSION, {"costs": dict})["costs"]
    if any(type(cost) is not int for cost in costs.values()):
        raise InputError(f"{path}: damaged: a cost is not a whole number")
    return costs


def read_baseline(path: str | Path, cases: Iterable[Case]) -> dict[str, int]:
    costs = _costs_in(path)
    if not any(case.instance.digest in costs for case in cases):
        raise InputError(f"{path}: holds a result for none of these instances; use the same tier, --random and --seed")
    return costs


def write_baseline(path: str | Path, trials: list[Trial]) -> bool:
    """False if an earlier baseline stays as it is, because a trial failed. Its other instances stay anyway."""
    if os.path.exists(path) and by_harm(trials):
        return False
    try:
        costs = _costs_in(path)
    except InputError:
        keep_aside(path, OTHER, "something that is no baseline")
        costs = {}
    costs |= {trial.case.instance.digest: trial.cost for trial in trials if trial.cost is not None}
    write_document(path, FORMAT, VERSION, {"costs": costs})
    return True


class Regression:
    """The cases of one regression test and their standard, for a Python function and for a program alike."""

    def __init__(
        self, cases: list[Case], official_only: bool, max_gap: float | None, baseline: str | Path | None
    ) -> None:
        self.cases = _without_corners(cases) if official_only else cases
        costs = read_baseline(baseline, self.cases) if baseline else None
        self.standard = Standard(max_gap, costs)
        self.not_in_baseline = sum(case.instance.digest not in costs for case in self.cases) if costs else 0
        share = f"{self.not_in_baseline:,} of the {count(len(self.cases), 'instance')}"
        self.warning = f"{baseline} has no result for {share}" if self.not_in_baseline else ""


def choose_cases(
    tier: str | None,
    random: int | None,
    seed: int,
    instances: str | Path | None,
    baseline: str | Path | None,
    warn: Callable[[str], object],
) -> list[Case]:
    given = [tier not in (None, "tiny"), random is not None, instances is not None]
    if given.count(True) > 1 or (tier and instances):
        raise InputError("give only one of a tier, a number of random instances and a folder of instances")
    if instances is not None:
        return own_cases(instances, warn)
    if random is None:
        return corpus(tier or "tiny")
    return random_cases(random, seed, _costs_in(baseline) if baseline else ())


def _without_corners(cases: list[Case]) -> list[Case]:
    """Without the corners that no official instance has. A case whose optimum depends on one is left out."""
    kept = [case._replace(instance=plain) for case in cases if (plain := as_official(case.instance))]
    if not kept:
        raise InputError("each of these instances has a corner that no official instance has; choose more or others")
    return kept


def by_harm(trials: Iterable[Trial]) -> list[Trial]:
    """The failures, the worst kind first; within a kind, the smallest instance first."""
    failures = [trial for trial in trials if trial.status != "ok"]
    return sorted(failures, key=lambda trial: (HARM.index(trial.status), trial.case.instance.num_processes))


def kinds_of(
    failures: list[Trial], run: Callable[[Case], Trial], seconds: float, shrinks: bool = True
) -> list[Kind[Trial]]:
    def retry(failure: Trial, instance: Instance, _: Array) -> Trial | None:
        if min(instance.num_processes, instance.num_machines) < 2:  # many solvers fail on that for a new reason
            return None
        name = shrunk_name(failure.case.name)
        if failure.status != "gap":  # only that needs the optimum
            return run(Case(name, instance, 0, [], True))
        case = settle(name, instance, _SETTLING_SECONDS)
        return run(case) if case.solution else None

    kinds = triage([failure for failure in failures if failure.status != "worse"], retry, seconds, shrinks)
    if worse := [failure for failure in failures if failure.status == "worse"]:  # a baseline knows no other instance
        kinds.append(Kind(worse))
    return sorted(kinds, key=lambda kind: (bool(kind.corners), HARM.index(kind.example.status)))


def explain_claims(trials: list[Trial]) -> list[str]:
    """The misreadings that give every cost that the solver claimed. One that fits only some may do so by chance."""
    answers = [trial.claimed for trial in trials if trial.claimed]
    wrong = [answer for answer in answers if answer.status != "ok"]
    return diagnose(answers, wrong[:1]).names if wrong else []


def causes_of_claims(trials: list[Trial], names: list[str]) -> list[str]:
    false = [trial.claimed for trial in trials if trial.status == "claim"]
    if false and not names:
        if 2 * (stale := sum(map(_is_cost_of_another, false))) > len(false) > 1:
            finding = f"In {stale:,} of {count(len(false), 'false claim')}, another feasible assignment has that cost"
            return [f"{finding}. So the claim may be another assignment's cost, such as a best one that was not kept"]
        return ["The known misreadings of the rules were tried, and none gives the costs that it claims"]
    return [f"{name}: it would claim exactly these costs if {meaning(name)}" for name in names]


def _is_cost_of_another(claimed: Answer | None) -> bool:
    if not claimed or not is_enumerable(claimed.instance, _ENUMERATED):
        return False
    evaluator = Evaluator(claimed.instance)
    everywhere = product(range(claimed.instance.num_machines), repeat=claimed.instance.num_processes)
    return any(cost and cost.total == claimed.cost for cost in map(evaluator.cost, everywhere))


def account(kind: Kind[Trial]) -> Iterator[str]:
    trial = kind.example
    yield f"{trial.case.name}: {trial.status}: {trial.detail}"
    yield kind.sizes()


@validated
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
    tier: str | None = None,
    instances: str | Path | None = None,
    official_only: bool = False,
) -> None:
    """Run a solver against proven optima, and raise AssertionError if it raises, is infeasible or misses a limit.

    Parameters
    ----------
    solver
        `solver(instance)` gives an assignment, a tuple (assignment, cost) with the true cost, or a result of ours.
    max_gap
        The most score points that it may be above an optimum.
    time_limit
        The most seconds that it may take.
    random, seed
        Use so many fresh tiny instances, from this seed on.
    baseline, save_baseline
        A file of costs that it may not do worse than; and one to write for a later call.
    out
        A folder for one failure of each kind, shrunk.
    tier
        Use the built-in instances of this tier: "tiny" (the default), "medium" or "large".
    instances
        Use those of this folder.
    official_only
        Whether to leave out the corners that no official instance has.
    """
    __tracebackhide__ = True
    if baseline and save_baseline and os.path.realpath(baseline) == os.path.realpath(save_baseline):
        raise InputError(f"{save_baseline}: is also the baseline that is read; choose another name")
    cases = choose_cases(tier, random, seed, instances, baseline, partial(warnings.warn, stacklevel=6))
    regression = Regression(cases, official_only, max_gap, baseline)
    if regression.warning:
        warnings.warn(regression.warning, stacklevel=3)
    run = partial(_call, solver, regression.standard, time_limit)
    trials = [run(case) for case in regression.cases]
    failures = by_harm(trials)
    if save_baseline:
        write_baseline(save_baseline, trials)
    if failures:
        lines = [f"the solver failed on {len(failures)} of {len(trials)} instances"]
        for kind in kinds_of(failures, run, _SHRINK_SECONDS):
            lines += [
                kind.heading(),
                *(f"  {line}" for line in (*account(kind), *_evidence(kind.example, solver, out))),
            ]
        raise AssertionError("\n".join(lines + causes_of_claims(trials, explain_claims(trials))))


def _evidence(trial: Trial, solver: Callable[[Instance], Any], out: str | Path | None) -> Iterator[str]:
    name = getattr(solver, "__name__", "")
    name = name if name.isidentifier() else "solver"
    if trial.output is not None:
        yield f"it returned {textwrap.shorten(trial.output.decode(), _QUOTED, placeholder=' ...')}"
    if not out:
        yield f"to repeat: {name}({as_code(trial.instance)})"
        return
    with own_folder(out) as folder:
        model = save_case(folder, trial.case.name, trial.instance)
        saved = save_evidence(folder, model, f"{name}(checker.read_instance({str(model)!r}))", trial.output)
    yield f"saved as {model}"
    yield f"to repeat: {saved.command}"


def _call(solver: Callable[[Instance], Any], standard: Standard, time_limit: float | None, case: Case) -> Trial:
    began = time.monotonic()
    try:
        answer = solver(case.instance)
    except (Exception, SystemExit) as error:
        crash = crash_of_function(error)
        return standard.judge(case, Verdict("crash", crash.detail, None, crash.cause), time.monotonic() - began)
    seconds = time.monotonic() - began
    if time_limit is not None and seconds > time_limit:
        return standard.judge(case, Verdict("overrun", f"it took {seconds:.2f} s of {time_limit:g} s", None), seconds)
    verdict = _judge_answer(case.instance, answer)
    return standard.judge(case, verdict, seconds)._replace(output=_as_text(answer).encode())


def _as_text(answer: Any) -> str:
    """An assignment in the challenge's format, so that `mrp check` reads it; and any cost on a line of its own."""
    assignment, claim = _assignment_and_claim(answer)
    is_list = isinstance(assignment, list | tuple) or getattr(assignment, "ndim", 0) == 1
    text = " ".join(map(str, assignment)) if is_list else repr(assignment)
    return text if claim is None else f"{text}\nCost: {getattr(claim, 'total', claim)}"


def _assignment_and_claim(answer: Any) -> tuple[Any, Any]:
    if hasattr(answer, "assignment"):  # a result of ours
        return answer.assignment, getattr(answer, "cost", None)
    is_pair = isinstance(answer, tuple) and len(answer) >= 2 and hasattr(answer[0], "__len__")
    return answer[:2] if is_pair and not hasattr(answer, "solution") else (answer, None)


def _judge_answer(instance: Instance, answer: Any) -> Verdict:
    assignment, claim = _assignment_and_claim(answer)
    if assignment is None:
        return Verdict("missing", "it returned None" if answer is None else "its result holds no solution", None)
    try:
        return judge_assignment(instance, assignment, claim)
    except InputError as error:
        return Verdict("unreadable", str(error), None)
