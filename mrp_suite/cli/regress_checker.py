"""`mrp regress --checker`: a program with the challenge checker's interface, against ours."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from heuristic.algorithms import cores
from mrp_suite.cli import display
from mrp_suite.cli.text import emit
from mrp_suite.lab import evaluators
from mrp_suite.lab.checker_program import CheckerProgram
from mrp_suite.lab.junit import Entry, write_junit
from mrp_suite.lab.probes import probes
from mrp_suite.wording.text import count


def execute(args: argparse.Namespace, junit: str | Path | None) -> int:
    asking = partial(evaluators.ask, CheckerProgram(args.checker, args.time_limit + args.grace))
    cases, answers, small, saved = probes(args.random or evaluators.INSTANCES, args.seed), [], None, None
    pool = ThreadPoolExecutor(cores())
    try:
        with display.status(len(cases)) as update:
            for answer in pool.map(asking, cases):
                answers.append(answer)
                update(f"{len(answers)} of {count(len(cases), 'solution')}", len(answers))
            if failures := evaluators.by_harm(answers):
                update(f"shrinking {failures[0].probe.name}", len(cases))
                small = evaluators.shrunk(failures[0], asking, args.shrink_time)
    finally:
        pool.shutdown(cancel_futures=True)
    if junit:
        write_junit(junit, args.checker, [Entry(one.probe.name, one.status, one.detail) for one in answers])
    if small and args.out:
        saved = str(evaluators.save_probe(Path(args.out, "failures"), small.probe))
    is_shrunk, names = bool(small and small is not failures[0]), evaluators.misreadings(answers)

    if args.json:
        rows = [{"instance": a.probe.name, "status": a.status, "detail": a.detail, "cost": a.cost} for a in answers]
        fields = {"passed": not failures, "instances": len(answers), "results": rows, "explained_by": names}
        emit({**fields, "shrunk": saved if is_shrunk else None})
    elif small:
        display.say(f"FAILED  on {len(failures):,} of {count(len(answers), 'solution')}", display.BAD)
        sizes = (
            count(small.probe.instance.num_processes, "process"),
            count(small.probe.instance.num_machines, "machine"),
        )
        display.say(f"The worst, {'shrunk to' if is_shrunk else 'with'} {' on '.join(sizes)}:")
        for line in evaluators.account(small, names):
            display.say(f"  {line}")
        display.say(f"It is saved as {saved}" if saved else "--out DIR saves it")
    else:
        display.say(f"PASSED  on {count(len(answers), 'solution')}, feasible and not", display.GOOD)
    return 1 if failures else 0
