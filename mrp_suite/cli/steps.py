"""Put a solution's moves in an order that can be carried out. Exit status 1: it is infeasible, or none was found."""

import argparse

from checker import Cluster, check, read_solution
from mrp_suite.cli import arguments, display, moves_view, plan_notes
from mrp_suite.cli.text import emit, show_notes
from mrp_suite.ordering.order import order
from mrp_suite.solving.solution_file import save_steps
from mrp_suite.wording.violations import Findings


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a solution, or a cluster's plan")
    parser.add_argument("-o", "--output", metavar="FILE", help="where to write the steps, as CSV")
    arguments.add_widths(parser)
    arguments.add_one_based(parser)
    arguments.add_verbatim(parser)
    arguments.add_time_limit(parser, 60.0, "seconds after which the best order so far is taken (default: 60)")


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args, [args.output], [args.solution])
    solution = read_solution(args.solution, instance, one_based=args.one_based)
    if not (report := check(instance, solution)).feasible:
        findings = Findings(instance, solution, report)
        if args.json:
            emit({"feasible": False, "violations": findings.fields(), "steps": None, "parked": None, "output": None})
        else:
            display.say(f"INFEASIBLE  {args.solution} has no order, as it violates {findings.tally()}", display.BAD)
            display.show(["violation", "where and why"], findings.lines(), names=2)
        return 1
    widths = {"moves_per_step": args.moves_per_step, "moves_per_machine": args.moves_per_machine}
    found = order(instance, solution, time_limit=args.time_limit, **widths)
    output = args.output if found.found else None
    if output:
        show_notes()
        save_steps(output, instance, found, report.cost, args.verbatim)
        plan_notes.note_quotes_in_steps(args, output, instance, found.moves)
    if isinstance(instance, Cluster):
        plan_notes.warn_of_plan(instance, args.solution, solution, found.moves if found.found else None)
    if args.json:
        emit({"feasible": True, **moves_view.order_fields(instance, found), "output": output})
    elif found.found:
        moves_view.show_order(instance, solution, found)
        if isinstance(instance, Cluster):
            display.say(f"The reasons are those of the goal {instance.goal}")
        display.say(f"Saved to {output}" if output else "Not saved: -o FILE keeps the steps")
    else:
        moves_view.show_no_order(instance, found)
    return 0 if found.found else 1
