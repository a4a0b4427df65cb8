"""Search for a cheap solution. The best so far is checked and saved as the search goes."""

import argparse

import heuristic
from checker import Cluster, InputError, Instance, read_solution
from checker.instance import Array
from mrp_suite.cli import arguments, solve_view, watching
from mrp_suite.cli.parameters import add_parameters, parameters
from mrp_suite.guards import require_feasible, require_something_to_even
from mrp_suite.solving.request import DEFAULT_SECONDS
from mrp_suite.solving.solve import solve


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser, optional=True)
    arguments.add_time_limit(parser, None, "wall time of the whole command (default: 60, or none with --iterations)")
    arguments.add_seed(parser)
    watching.add_run(parser)
    algorithm = "use this heuristic alone; see below"
    parser.add_argument("--algorithm", choices=heuristic.ALGORITHMS, metavar="NAME", help=algorithm)
    arguments.add_number(parser, "--iterations", 0, "stop after N iterations; with the same seed this repeats exactly")
    parser.add_argument("--repair", action="store_true", help="accept an infeasible original or start, and mend it")
    parser.add_argument("--gap", type=arguments.points, metavar="POINTS", help="stop once proven so near the optimum")
    arguments.add_number(parser, "--bound", 0, "stop once the cost is down to N", default=0)
    arguments.add_number(parser, "--max-moves", 0, "move at most N processes; with --steps, parking counts")
    parser.add_argument("--steps", metavar="FILE", help="also write an order of the moves that can be carried out")
    arguments.add_widths(parser)
    parser.add_argument("--trace", metavar="FILE", help="save the progress as CSV")
    challenge = parser.add_argument_group("the challenge's flags")
    challenge.add_argument("-p", metavar="MODEL", help="the model file")
    challenge.add_argument("-i", metavar="ORIGINAL", help="the original assignment")
    challenge.add_argument("-name", action="store_true", help="print the solver's identifier")
    add_parameters(parser)


def execute(args: argparse.Namespace) -> int:
    if (args.model and args.p) or (args.original and args.i):
        raise InputError("give the instance either as MODEL ORIGINAL or with -p and -i")
    args.model, args.original = args.model or args.p, args.original or args.i
    if args.name:
        print("mrp-suite")
        if not args.model:
            return 0
    if not args.model:
        raise InputError("no model file is given: mrp solve MODEL [ORIGINAL]")
    if (args.moves_per_step or args.moves_per_machine) and not args.steps:
        raise InputError("--moves-per-step and --moves-per-machine shape the steps, so they need --steps FILE")
    if args.time_limit is None and args.iterations is None:
        args.time_limit = DEFAULT_SECONDS
    args.counts_from = args.counts_from or ("start" if args.p else None)

    with watching.stop_requests() as stop:
        params = parameters(args)
        outputs = [args.output, args.trace, args.certificate, args.steps]
        instance = arguments.load(args, outputs, [args.start, args.params])
        require_something_to_even(instance, args.model)
        with watching.watched(args, instance, stop, _start(args, instance)) as options:
            result = solve(
                instance,
                time_limit=args.time_limit,
                gap=args.gap,
                iterations=args.iterations,
                seed=args.seed,
                algorithm=args.algorithm,
                params=params,
                bound=args.bound,
                trace=args.trace,
                max_moves=args.max_moves,
                steps=args.steps or False,
                moves_per_step=args.moves_per_step,
                moves_per_machine=args.moves_per_machine,
                **options,
            )
        solve_view.show(args, instance, result)
        watching.note_on_plan(args, instance, result)
    is_yes = result.cost is not None and (not result.order or result.order.found)
    return watching.exit_status(result, is_yes, stop.is_set())


def _start(args: argparse.Namespace, instance: Instance) -> Array | None:
    if args.repair or isinstance(instance, Cluster):
        return read_solution(args.start, instance, one_based=args.one_based) if args.start else None
    advice = "; --repair starts from it all the same"
    require_feasible(instance, instance.original, f"{args.original or args.model}: the original assignment", advice)
    return arguments.feasible_start(args, instance, advice)
