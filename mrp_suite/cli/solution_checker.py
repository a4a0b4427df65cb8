"""The challenge's `solution_checker MODEL ORIGINAL SOLUTION`, with the same closing lines."""

import sys
from typing import NoReturn

from mrp_suite.cli import main as mrp


def main(argv: list[str]) -> int:
    from checker import check, read_instance, read_solution
    from mrp_suite.cli import arguments
    from mrp_suite.cli.text import warn
    from mrp_suite.wording.violations import Findings

    if len(argv) != 3:
        asked = argv in (["-h"], ["--help"])
        print("usage: solution_checker MODEL ORIGINAL SOLUTION", file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    arguments.one_standard_input(argv)
    instance = read_instance(argv[0], argv[1])
    if doubt := arguments.doubt_about_original(instance, argv[0]):
        warn(f"{argv[1]} is taken as the original assignment, though {doubt}")
    solution = read_solution(argv[2], instance)
    report = check(instance, solution)
    if not report.original_feasible:
        warn("the original assignment is itself infeasible")
    for kind, text in Findings(instance, solution, report).lines():
        print(f"{kind}: {text}")
    verdict = f"valid. Total objective cost is {report.cost.total}" if report.feasible else "invalid."
    print(f"Solution is {verdict}")
    return 0 if report.feasible else 1


def run() -> NoReturn:
    mrp.run(main)
