"""Prove the optima of the built-in instances again, by exhaustive search and by the MIP."""

import argparse

from checker import check
from mrp_suite.cli import display
from mrp_suite.cli.text import emit
from mrp_suite.lab.corpus import Case, corpus, prove
from mrp_suite.lab.regress import save_instance
from reference_mip import solve_exact


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="also write the instances to this folder")


def execute(args: argparse.Namespace) -> int:
    cases, failed = corpus(), []
    with display.status(len(cases)) as update:
        for done, case in enumerate(cases):
            update(case.name, done)
            failed += [] if _holds(case) else [case.name]
            if args.out:
                save_instance(args.out, case.name, case.instance)
    if args.json:
        emit({"proven": not failed, "instances": len(cases), "failed": failed})
    elif failed:
        display.say(f"NOT PROVEN  {', '.join(failed)}", display.BAD)
    else:
        display.say(f"PROVEN  exhaustive search, the MIP and the checker confirm all {len(cases)} optima", display.GOOD)
    return 1 if failed else 0


def _holds(case: Case) -> bool:
    again, mip, stored = (
        prove(case.name, case.instance),
        solve_exact(case.instance),
        check(case.instance, case.solution),
    )
    same = again.optimum == mip.lower_bound == stored.cost.total == case.optimum
    return same and mip.status == "optimal" and stored.feasible and again.reachable == case.reachable
