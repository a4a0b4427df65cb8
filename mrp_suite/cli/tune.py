"""Search for a solver's best parameters, and test the winner against the defaults on held-out runs."""

import argparse
import json
import signal
from collections import defaultdict
from importlib.util import find_spec
from statistics import mean

from checker import InputError
from heuristic import params
from mrp_suite.campaign.execution import Campaign, workers_at
from mrp_suite.campaign.plan import Plan, find_models, threads_of
from mrp_suite.campaign.significance import compare
from mrp_suite.campaign.store import Key, Store
from mrp_suite.cli import arguments, display
from mrp_suite.cli.own_solver import require_sound_flags
from mrp_suite.cli.text import emit, show_notes, warn
from mrp_suite.keeping.folder import own_folder
from mrp_suite.programs.program import our_algorithm, template
from mrp_suite.tuning import space as spaces
from mrp_suite.tuning.space import Setting, Space
from mrp_suite.tuning.study import Case, Design, Study
from mrp_suite.wording.text import count, points

_TEST_PAIRS = 10  # at least, by default
_WINNER, _DEFAULTS = "the winner", "the default setting"


def configure(parser: argparse.ArgumentParser) -> None:
    number = arguments.whole(1)
    parser.add_argument("folder", metavar="DIR", help="a folder or zip file of model_X.txt and assignment_X.txt files")
    parser.add_argument("--solver", required=True, metavar="COMMAND", help="one of ours, a program, or a template")
    parser.add_argument("--space", metavar="FILE", help="the search space (default for SMaRT: the thesis's grid)")
    parser.add_argument("--trials", type=number, required=True, metavar="N", help="settings to try, in all")
    parser.add_argument("--out", required=True, metavar="DIR", help="the study's folder")
    parser.add_argument("--instances", nargs="+", metavar="X", help="tune on these (default: all but the test ones)")
    parser.add_argument("--seeds", type=number, default=2, metavar="N", help="tune on seeds 1 to N (default: 2)")
    parser.add_argument("--test-instances", nargs="+", metavar="X", help="test on these (default: those tuned on)")
    parser.add_argument("--test-seeds", type=number, metavar="N", help=f"new seeds (default: for {_TEST_PAIRS} pairs)")
    arguments.add_seed(parser)
    arguments.add_time_limit(parser, 10.0, "seconds for each run (default: 10)")
    arguments.add_grace(parser)
    arguments.add_workers(parser)
    arguments.add_one_based(parser)


def execute(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    show_notes()
    space = _space(args)
    if not find_spec("optuna") or not find_spec("scipy"):
        raise InputError("mrp tune needs Optuna and scipy: install mrp-suite with the extra 'tune'")
    tuned_on, tested_on = _instances(args)
    cases = [(name, seed + 1) for seed in range(args.seeds) for name in tuned_on]
    test_seeds = args.test_seeds or -(-_TEST_PAIRS // len(tested_on))
    held_out = [(name, args.seeds + seed + 1) for seed in range(test_seeds) for name in tested_on]
    store, defaults = Store(args.out), spaces.defaults(args.solver, space)
    best_file = store.folder / "best.toml" if our_algorithm(args.solver) else None

    with workers_at(args.scheduler) as workers:
        threads = threads_of(args.solver, args.threads or workers.usual_threads)
        workers.require_fit(spaces.command_for(args.solver, defaults), threads)
        plan = Plan(find_models(args.folder, tuned_on + tested_on), {}, args.time_limit, args.grace)
        with store.locked(), display.status(args.trials * len(cases) + 2 * len(held_out)) as update:
            arguments.guard_outputs([best_file, store.folder / "study.json"], [args.space])
            campaign = Campaign(store, plan, workers)

            def on_run(key: Key) -> None:
                if (record := campaign.records.get(key)) and record.status != "ok":
                    warn(f"{plan.solvers[key.solver]['command']} on {key.instance}: {record.status}: {record.detail}")
                runs = len(campaign.records)
                update(f"trial {len(study.settings)} of {args.trials}, run {runs}", runs)

            study = Study(campaign, Design(args.solver, threads, space, cases, args.seed), on_run, args.one_based)
            best = study.search(args.trials)
            if best_file:
                values = {"version": params.VERSION, **best}
                lines = [f"{name} = {json.dumps(value)}\n" for name, value in values.items()]
                with own_folder(store.folder) as folder:
                    folder.write(best_file.name, "".join(lines).encode())
            test = _test(study, best, defaults, held_out)

    if args.json:
        fields = {"best": best, "defaults": defaults, "trials": len(study.settings), "dropped": study.dropped}
        emit({**fields, "test": test, "params": best_file and str(best_file)})
        return 0
    trials = count(len(study.settings), "trial")
    display.say(f"Best of {trials}, of which {study.dropped:,} were dropped early", display.GOOD)
    shown = {name: f"{value:g}" if type(value) is float else value for name, value in best.items()}
    rows = [[name, value, defaults.get(name, "its own")] for name, value in shown.items()]
    display.show(["parameter", "winner", "default"], rows)
    display.say()
    means = f"{points(test['winner'])} for the winner, {points(test['defaults'])} for the defaults"
    display.say(f"Mean ROADEF_LB on {count(test['pairs'], 'held-out pair')}: {means}")
    display.say(f"Paired Wilcoxon test: {test['finding']}" + (f" (p = {test['p']:.2g})" if test["p"] else ""), "bold")
    if best_file:
        display.say(f"mrp solve --algorithm {our_algorithm(args.solver)} --params {best_file} uses the winner")
    return 0


def _space(args: argparse.Namespace) -> Space:
    """It is tried on the solver's flags, so that no run is made with a bad one."""
    if not args.space and our_algorithm(args.solver) not in ("smart", "smart-static"):
        raise InputError("give --space FILE; only SMaRT has a built-in space")
    space = spaces.read_space(args.space) if args.space else spaces.thesis_space()
    spaces.require_placeholders(args.solver, space)
    defaults = spaces.defaults(args.solver, space)
    template(spaces.command_for(args.solver, defaults))
    require_sound_flags(args.solver)
    if not our_algorithm(args.solver):
        return space
    for name, parameter in space.items():
        try:
            for value in parameter.examples():
                require_sound_flags(spaces.command_for(args.solver, defaults | {name: value}))
        except InputError as error:
            raise InputError(f"{args.space}: {name}: {error}") from None
    return space


def _instances(args: argparse.Namespace) -> tuple[list[str], list[str]]:
    tested_on = list(find_models(args.folder, args.test_instances)) if args.test_instances else []
    tuned_on = [name for name in find_models(args.folder, args.instances) if args.instances or name not in tested_on]
    if not tuned_on:
        raise InputError("--test-instances leaves no instance to tune on")
    return tuned_on, tested_on or tuned_on


def _test(study: Study, best: Setting, defaults: Setting, held_out: list[Case]) -> dict:
    winner, usual = study.scores([best, defaults], held_out)
    differences = defaultdict(list)
    for (instance, _), mine, theirs in zip(held_out, winner, usual, strict=True):
        differences[instance].append(mine - theirs)
    test = compare(list(differences.values()), _WINNER, _DEFAULTS)
    facts = {"pairs": len(held_out), "winner": mean(winner), "defaults": mean(usual), "finding": test.finding}
    return facts | {"p": test.p, "gain_is_significant": test.better == _WINNER}
