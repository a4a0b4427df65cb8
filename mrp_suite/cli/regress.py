"""Test a solver against proven optima, or an evaluator against the checker. Exit status 1: it failed."""

import argparse
import os
import shlex
import signal
from contextlib import closing
from functools import partial
from pathlib import Path

from rich.text import Text

from checker import InputError
from mrp_jit.cores import cores
from mrp_suite.campaign.local import run_here
from mrp_suite.cli import arguments, display, regress_checker
from mrp_suite.cli.helping import for_tuning
from mrp_suite.cli.kinds_view import kinds_fields, show_kinds
from mrp_suite.cli.own_solver import require_sound_flags
from mrp_suite.cli.regress_files import failures_folder, save_junit
from mrp_suite.cli.text import emit, note, show_notes, warn
from mrp_suite.keeping.folder import OwnFolder
from mrp_suite.programs.environment import users_settings
from mrp_suite.programs.program import fill, habits_of, our_algorithm, require_program, template
from mrp_suite.programs.runner import Files, Job, Outcome, run_program
from mrp_suite.programs.scratch import clear_left_over
from mrp_suite.programs.verdicts import judge
from mrp_suite.programs.work_files import DISTURBANCE, SYMPTOMS, SharedFolders
from mrp_suite.regress import solvers
from mrp_suite.regress.corpus import TIERS, Case
from mrp_suite.regress.failures import Saved, beside, save_case, save_evidence
from mrp_suite.regress.junit import Entry
from mrp_suite.regress.solvers import Standard, Trial
from mrp_suite.regress.triage import Kind
from mrp_suite.wording.text import count, points

_ROWS = 15
_SECONDS, _SECONDS_IF_LARGE = 3.0, 10.0


def configure(parser: argparse.ArgumentParser) -> None:
    tested = parser.add_mutually_exclusive_group(required=True)
    tested.add_argument("--checker", metavar="COMMAND", help="a program that is run as COMMAND MODEL ORIGINAL SOLUTION")
    template = "a template with {model} {original} {output} {seed} {time} {threads}"
    solver = f"one of ours by name, a program with the challenge's flags, or {template}"
    tested.add_argument("--solver", metavar="COMMAND", help=solver)
    parser.add_argument("--tier", choices=TIERS, metavar="TIER", help="which built-in instances (default: tiny)")
    parser.add_argument("--instances", metavar="DIR", help="use your own instances, a folder of model_X.txt files")
    arguments.add_number(parser, "--random", 1, "use N newly generated tiny instances")
    arguments.add_seed(parser)
    arguments.add_time_limit(parser, None, "seconds for each instance (default: 3, or 10 for large and own ones)")
    arguments.add_grace(parser)
    arguments.add_number(parser, "--threads", 1, "cores that a run uses (default: 1)", default=1)
    gap = arguments.real(0, 1e100, "score points, at least 0")
    parser.add_argument("--max-gap", type=gap, metavar="POINTS", help="fail this far above an optimum; 0 asks for all")
    parser.add_argument("--baseline", metavar="FILE", help="fail on a cost worse than in this earlier baseline.json")
    parser.add_argument("--out", metavar="DIR", help="for junit.xml, baseline.json and the failing instances, shrunk")
    parser.add_argument("--junit", metavar="FILE", help="write JUnit XML here instead")
    shrinking = arguments.real(0, 1e7, "seconds")
    meaning = for_tuning(parser, "seconds for making the failing instances smaller (default: 60)")
    parser.add_argument("--shrink-time", type=shrinking, default=60.0, metavar="S", help=meaning)
    parser.add_argument("--official-only", action="store_true", help="avoid edge cases that no official instance has")
    arguments.add_one_based(parser)
    arguments.add_cost_pattern(parser)
    arguments.add_kill_at_limit(parser)
    parser.add_argument("--cost-only", action="store_true", help="give an evaluator feasible solutions only")
    parser.add_argument("--all", action="store_true", help="list every instance")


def execute(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    args.time_limit = args.time_limit or (_SECONDS_IF_LARGE if args.tier == "large" or args.instances else _SECONDS)
    _require_fitting_flags(args)
    baseline = _baseline_to_write(args)
    show_notes()
    if args.checker:
        return regress_checker.execute(args)
    require_program(args.solver)
    require_sound_flags(args.solver)
    clear_left_over()
    chosen = solvers.choose_cases(args.tier, args.random, args.seed, args.instances, args.baseline, warn)
    regression = solvers.Regression(chosen, args.official_only, args.max_gap, args.baseline)
    cases, standard = regression.cases, regression.standard
    if left_out := len(chosen) - len(cases):
        note(f"--official-only leaves out {left_out:,} of the {count(len(chosen), 'instance')}")
    if regression.warning:
        warn(regression.warning)
    threads = min(args.threads, cores())
    job = Job(args.solver, args.seed, args.time_limit, args.grace, threads, users_settings(), excuses_loading=True)
    job = job._replace(**habits_of(args.solver, args.one_based, args.cost_pattern, args.kill_at_limit))

    trials = _run_undisturbed(job, standard, cases)
    explained_by = solvers.explain_claims(trials)
    failures = solvers.by_harm(trials)
    save_junit(args, args.solver, list(map(_entry, trials)))
    if baseline and not solvers.write_baseline(baseline, trials):
        note(f"{baseline} stays as it is, as this run failed")
    with failures_folder(args) as folder:
        kinds, saved = _kinds(args, job, standard, failures, folder)
    if args.json:
        fields = {"passed": not failures, "instances": len(trials), "results": list(map(_fields, trials))}
        fields["explained_by"] = explained_by
        fields["claims_checked"] = sum(trial.claimed is not None for trial in trials)
        emit({**fields, **kinds_fields(kinds, saved), "not_in_baseline": regression.not_in_baseline})
    else:
        _show(args, trials, failures)
        show_kinds(kinds, solvers.account, saved)
        for line in solvers.causes_of_claims(trials, explained_by):
            display.say(line, display.NOTE)
        _advise(args, failures)
    return 1 if failures else 0


def _require_fitting_flags(args: argparse.Namespace) -> None:
    if args.checker and (args.tier or args.instances or args.baseline or args.max_gap is not None):
        raise InputError("--checker goes with none of --tier, --instances, --baseline and --max-gap")
    if args.checker and args.kill_at_limit:
        raise InputError("--kill-at-limit is for a solver, and goes with --solver")
    if args.solver and args.cost_only:
        raise InputError("--cost-only is for an evaluator, and goes with --checker")


def _advise(args: argparse.Namespace, failures: list[Trial]) -> None:
    if any(trial.status == "overrun" for trial in failures):
        display.say("If it is meant to run until it is stopped, add --kill-at-limit")
    if failures and args.out:
        display.say(f"All failing instances are in {Path(args.out, 'failures')}")
    elif failures:
        display.say("--out DIR saves and shrinks what fails, with its output and its command")


def _baseline_to_write(args: argparse.Namespace) -> Path | None:
    """Once it is clear that all outputs can be written."""
    if not args.out:
        arguments.guard_outputs([args.junit], [args.baseline])
        return None
    if args.instances and os.path.realpath(args.instances) == os.path.realpath(Path(args.out, "failures")):
        raise InputError(f"{args.instances}: is where this run would put its failures; choose another --out")
    Path(args.out).mkdir(parents=True, exist_ok=True)
    junit, baseline = args.junit or Path(args.out, "junit.xml"), Path(args.out, "baseline.json")
    is_read = args.baseline and os.path.realpath(baseline) == os.path.realpath(args.baseline)  # it then stays as it is
    arguments.guard_outputs([junit, None if is_read else baseline], [args.baseline])
    return None if is_read else baseline


def _trial(job: Job, standard: Standard, case: Case, outcome: Outcome) -> Trial:
    trial = standard.judge(case, judge(case.instance, job, outcome), outcome.seconds)
    return trial._replace(output=outcome.solution, printed=outcome.log)


def _run_undisturbed(job: Job, standard: Standard, cases: list[Case]) -> list[Trial]:
    """On all cores; and again one run at a time, if some failed while files changed in a folder that they share."""
    folders = SharedFolders([job.command])
    together = _run(job, standard, cases, cores())
    had_company = cores() >= 2 * job.threads and len(cases) > 1
    if not (had_company and any(trial.status in SYMPTOMS for trial in together) and folders.were_written()):
        return together
    alone = _run(job, standard, cases, job.threads)
    if len(solvers.by_harm(alone)) < len(solvers.by_harm(together)):
        warn(f"{DISTURBANCE}. These results are from runs that were made one at a time")
    return alone


def _run(job: Job, standard: Standard, cases: list[Case], usable_cores: int) -> list[Trial]:
    results: dict[str, Trial] = {}
    tasks = [(case, job, partial(Files.of, case.instance)) for case in cases]
    with display.status(len(cases)) as update, closing(run_here(tasks, usable_cores)) as runs:
        for case, (outcome, _) in runs:
            results[case.name] = _trial(job, standard, case, outcome)
            update(f"{len(results)} of {count(len(cases), 'instance')}", len(results))
    return [results[case.name] for case in cases]


def _kinds(
    args: argparse.Namespace, job: Job, standard: Standard, failures: list[Trial], folder: OwnFolder | None
) -> tuple[list[Kind[Trial]], list[Saved | None]]:
    """The kinds of failure, and where the case of each is saved. So are all failing instances, if there is a folder."""

    def run(case: Case) -> Trial:
        update(f"trying {case.name}", 0)
        return _trial(job, standard, case, run_program(job, Files.of(case.instance)))

    def save(trial: Trial) -> Saved | None:
        if not folder:
            return None
        model = save_case(folder, trial.case.name, trial.instance)
        files = {"model": model, "original": beside(model, "assignment"), "output": beside(model, "again")}
        words = fill(template(job.command), files | job.values() | {"trace": beside(model, "again_trace")})
        return save_evidence(folder, model, shlex.join(words), trial.output, trial.printed)

    for failure in failures:
        save(failure)
    with display.status() as update:
        kinds = solvers.kinds_of(failures, run, args.shrink_time, shrinks=bool(args.out))
    return kinds, [save(kind.example) for kind in kinds]


def _entry(trial: Trial) -> Entry:
    output = f"cost {trial.cost}, {'optimum' if trial.case.solution else 'lower bound'} {trial.case.optimum}"
    return Entry(trial.case.name, trial.status, trial.detail, trial.seconds, output)


def _fields(trial: Trial) -> dict[str, object]:
    case = trial.case
    optimum = case.optimum if case.solution else None
    facts = {"optimum": optimum, "lower_bound": case.optimum, "reachable": case.reachable}
    outcome = {key: getattr(trial, key) for key in ("status", "detail", "cost", "gap", "seconds", "cause")}
    return {"instance": case.name, **facts, **outcome}


def _show(args: argparse.Namespace, trials: list[Trial], failures: list[Trial]) -> None:
    if failures:
        display.say(f"FAILED  on {len(failures):,} of {count(len(trials), 'instance')}", display.BAD)
    else:
        display.say(f"PASSED  on {count(len(trials), 'instance')}", display.GOOD)
    missed = [trial for trial in trials if trial.cost != trial.case.optimum]
    threshold = "; no gap fails without --max-gap" if args.max_gap is None and missed else ""
    display.say(f"Optimum reached on {len(trials) - len(missed):,}{threshold}")
    if not any(trial.claimed or trial.status == "claim" for trial in trials) and not our_algorithm(args.solver):
        advice = "" if args.cost_pattern else "; --cost-pattern says where the solver prints it"
        display.say(f"No claimed cost was checked{advice}", display.NOTE)
    harm = (*solvers.HARM, "ok")
    listed = sorted(trials if args.all else missed, key=lambda t: (harm.index(t.status), -(t.gap or 0)))
    rows = [
        [
            t.case.name if t.case.reachable else f"{t.case.name}*",
            Text(t.status, "" if t.status == "ok" else display.BAD),
            "-" if t.cost is None else t.cost,
            t.case.optimum if t.case.solution else f">= {t.case.optimum:,}",
            points(t.gap),
        ]
        for t in listed[: None if args.all else _ROWS]
    ]
    if rows:
        display.show(["instance", "status", "cost", "optimum", "gap"], rows, names=2)
        display.say()
    if len(listed) > len(rows):
        display.say(f"... and {len(listed) - len(rows):,} more; --all lists them")
    if any(not trial.case.reachable for trial in listed[: len(rows)]):
        display.say("* No series of feasible shifts and swaps leads from the original to this optimum")
