"""Run a solver on tiny instances with proven optima. Exit status 1: it crashed, overran, was infeasible or too weak."""

import argparse
import signal
from contextlib import closing
from functools import partial
from pathlib import Path

from rich.text import Text

from heuristic.algorithms import cores
from mrp_suite.campaign.local import run_here
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import count, emit, points
from mrp_suite.lab.corpus import Case, corpus, random_cases
from mrp_suite.lab.junit import write_junit
from mrp_suite.lab.regress import Standard, Trial, read_baseline, save_instance, shrink_failure, write_baseline
from mrp_suite.running.program import require_program
from mrp_suite.running.runner import Files, Job, Outcome, judge, run_program

_ROWS = 15


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        required=True,
        metavar="COMMAND",
        help="one of ours by name, a program with the challenge's flags, or a template with "
        "{model} {original} {output} {seed} {time} {threads}",
    )
    parser.add_argument(
        "--random", type=arguments.whole(1), metavar="N", help="N fresh instances instead of the corpus"
    )
    arguments.add_seed(parser)
    arguments.add_time_limit(parser, 3.0, "seconds for each instance (default: 3)")
    arguments.add_grace(parser)
    parser.add_argument(
        "--threads", type=arguments.whole(1), default=1, metavar="N", help="cores that a run uses (default: 1)"
    )
    gap = arguments.real(0, 1e100, "score points, at least 0")
    parser.add_argument("--max-gap", type=gap, metavar="POINTS", help="fail above this gap; 0 asks for every optimum")
    parser.add_argument("--baseline", metavar="FILE", help="fail on a cost worse than in this earlier baseline.json")
    parser.add_argument(
        "--out", metavar="DIR", help="for junit.xml, baseline.json, and the failing instances, one shrunk"
    )
    parser.add_argument("--junit", metavar="FILE", help="write JUnit XML here instead")
    shrinking = arguments.real(0, 1e7, "seconds")
    parser.add_argument("--shrink-time", type=shrinking, default=60.0, metavar="S", help="for shrinking (default: 60)")
    parser.add_argument("--all", action="store_true", help="list every instance")


def execute(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    require_program(args.solver)
    cases = random_cases(args.random, args.seed) if args.random else corpus()
    standard = Standard(args.max_gap, read_baseline(args.baseline, cases) if args.baseline else None)
    if args.out:
        Path(args.out).mkdir(parents=True, exist_ok=True)
    junit, baseline = (
        args.junit or (args.out and Path(args.out, "junit.xml")),
        args.out and Path(args.out, "baseline.json"),
    )
    # A baseline that is being read stays as it is.
    if baseline and args.baseline and baseline.exists() and baseline.samefile(args.baseline):
        baseline = None
    arguments.guard_outputs([junit, baseline], [args.baseline])
    job = Job(args.solver, args.seed, args.time_limit, args.grace, min(args.threads, cores()))

    def trial(case: Case, outcome: Outcome) -> Trial:
        verdict = judge(case.instance, outcome)
        if verdict.status == "crash" and outcome.log.strip():
            verdict = verdict._replace(detail=f"{verdict.detail}: {outcome.log.strip().splitlines()[-1][:200]}")
        return standard.judge(case, verdict, outcome.seconds)

    results: dict[str, Trial] = {}
    tasks = [(case, job, partial(Files.of, case.instance)) for case in cases]
    with display.status(len(cases)) as update, closing(run_here(tasks, cores())) as runs:
        for case, (outcome, _) in runs:
            results[case.name] = trial(case, outcome)
            update(f"{len(results)} of {count(len(cases), 'instance')}", len(results))
        trials = [results[case.name] for case in cases]
        if junit:
            write_junit(junit, args.solver, trials)
        if baseline:
            write_baseline(baseline, trials)
        failures, shrunk = [result for result in trials if result.status != "ok"], None
        if args.out and failures:
            for failure in failures:
                save_instance(Path(args.out, "failures"), failure.case.name, failure.case.instance)
            update(f"shrinking {failures[0].case.name}", len(cases))
            small = shrink_failure(
                failures[0], lambda c: trial(c, run_program(job, Files.of(c.instance))), args.shrink_time
            )
            shrunk = str(save_instance(Path(args.out, "failures"), small.name, small.instance))

    if args.json:
        rows = [
            {
                "instance": t.case.name,
                "optimum": t.case.optimum,
                "reachable": t.case.reachable,
                **dict(zip(t._fields[1:], t[1:], strict=True)),
            }
            for t in trials
        ]
        emit({"passed": not failures, "instances": len(trials), "results": rows, "shrunk": shrunk})
    else:
        _show(args, trials, failures, shrunk)
    return 1 if failures else 0


def _show(args: argparse.Namespace, trials: list[Trial], failures: list[Trial], shrunk: str | None) -> None:
    if failures:
        display.say(f"FAILED  on {len(failures):,} of {count(len(trials), 'instance')}", display.BAD)
    else:
        display.say(f"PASSED  on {count(len(trials), 'instance')}", display.GOOD)
    missed = [trial for trial in trials if trial.cost != trial.case.optimum]
    threshold = "; no gap fails without --max-gap" if args.max_gap is None and missed else ""
    display.say(f"Optimum reached on {len(trials) - len(missed):,}{threshold}")
    listed = sorted(trials if args.all else missed, key=lambda trial: (trial.status == "ok", -(trial.gap or 0)))
    rows = [
        [
            t.case.name + "*" * (not t.case.reachable),
            Text(t.status, "" if t.status == "ok" else display.BAD),
            "-" if t.cost is None else t.cost,
            t.case.optimum,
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
    for failure in {trial.status: trial for trial in reversed(failures)}.values():
        display.say(f"{failure.case.name}: {failure.status}: {failure.detail}")
    if failures:
        display.say(f"A shrunk failing instance is in {shrunk}" if shrunk else "--out DIR saves and shrinks what fails")
