"""`mrp regress --checker`: a program with the challenge checker's interface, against ours."""

import argparse
from concurrent.futures import ThreadPoolExecutor

from mrp_jit.cores import cores
from mrp_suite.cli import display
from mrp_suite.cli.kinds_view import kinds_fields, show_kinds
from mrp_suite.cli.regress_files import failures_folder, save_junit
from mrp_suite.cli.text import emit
from mrp_suite.regress import evaluators
from mrp_suite.regress.answers import Answer
from mrp_suite.regress.checker_program import CheckerProgram
from mrp_suite.regress.junit import Entry
from mrp_suite.regress.probes import probes
from mrp_suite.wording.text import count


def execute(args: argparse.Namespace) -> int:
    program = CheckerProgram(args.checker, args.time_limit + args.grace, args.cost_pattern, args.one_based)
    cases = probes(args.random or evaluators.INSTANCES, args.seed, args.official_only)
    cases = list(filter(evaluators.is_feasible, cases)) if args.cost_only else cases
    asking = evaluators.only_feasible(program.ask) if args.cost_only else program.ask
    answers: list[Answer] = []
    pool = ThreadPoolExecutor(cores())
    try:
        with display.status(len(cases)) as update:
            for answer in pool.map(program.ask, cases):
                answers.append(answer)
                update(f"{len(answers)} of {count(len(cases), 'solution')}", len(answers))
            update("shrinking what fails", len(cases))
            found = evaluators.examine(answers, asking, args.shrink_time)
    finally:
        pool.shutdown(cancel_futures=True)
    save_junit(args, args.checker, [Entry(one.probe.name, one.status, one.detail) for one in answers])
    with failures_folder(args) as folder:
        saved = [program.save(folder, kind.example) if folder else None for kind in found.kinds]

    if args.json:
        rows = [{"instance": a.probe.name, "status": a.status, "detail": a.detail, "cost": a.cost} for a in answers]
        fields = {"passed": not found.kinds, "instances": len(answers), "results": rows}
        emit({**fields, "explained_by": found.diagnosis.names, **kinds_fields(found.kinds, saved)})
    elif found.kinds:
        display.say(f"FAILED  on {found.failures:,} of {count(len(answers), 'solution')}", display.BAD)
        show_kinds(found.kinds, evaluators.account, saved)
        for line in evaluators.causes(found.diagnosis):
            display.say(line, display.NOTE)
        on_infeasible = {one.status for one in answers if not evaluators.is_feasible(one.probe)}
        if on_infeasible == {"accepts"}:
            display.say("It rejects nothing. If it knows only costs, --cost-only gives it feasible solutions alone")
        if not args.out:
            display.say("--out DIR saves these cases")
    else:
        which = "all feasible" if args.cost_only else "feasible and not"
        display.say(f"PASSED  on {count(len(answers), 'solution')}, {which}", display.GOOD)
    return 1 if found.kinds else 0
