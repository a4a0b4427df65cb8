"""Run solvers over instances and seeds. The same command resumes a campaign, or adds seeds, solvers and instances."""

import argparse
import signal
from collections import Counter
from datetime import timedelta

from mrp_suite.campaign.execution import Campaign, workers_at
from mrp_suite.campaign.plan import Plan, find_models, parse_solvers
from mrp_suite.campaign.store import Key, Store, mixed_builds
from mrp_suite.cli import arguments, display
from mrp_suite.cli.own_solver import require_sound_flags
from mrp_suite.cli.text import emit, warn
from mrp_suite.programs.program import habits_of
from mrp_suite.programs.work_files import DISTURBANCE, SYMPTOMS, SharedFolders
from mrp_suite.wording.text import count


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a folder or zip file of model_X.txt and assignment_X.txt files")
    solver = "one of ours, or a program; repeatable"
    parser.add_argument("--solver", action="append", required=True, metavar="NAME[=COMMAND]", help=solver)
    parser.add_argument("--out", required=True, metavar="DIR", help="the campaign's folder")
    parser.add_argument("--instances", nargs="+", metavar="X", help="only these (default: all in the folder)")
    arguments.add_number(parser, "--seeds", 1, "run seeds 1 to N (default: 1)", default=1)
    arguments.add_time_limit(parser, 300.0, "seconds for each run (default: 300)")
    arguments.add_grace(parser)
    arguments.add_workers(parser)
    arguments.add_one_based(parser)
    arguments.add_cost_pattern(parser)
    arguments.add_kill_at_limit(parser)
    parser.add_argument("--retry-failed", action="store_true", help="make the runs that failed again")


def execute(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    store, models = Store(args.out), find_models(args.folder, args.instances)
    with workers_at(args.scheduler) as workers:
        solvers = parse_solvers(args.solver, args.threads or workers.usual_threads)
        for solver in solvers.values():
            require_sound_flags(solver["command"])
            solver |= habits_of(solver["command"], args.one_based, args.cost_pattern, args.kill_at_limit)
            workers.require_fit(solver["command"], solver["threads"])
        plan = Plan(models, solvers, args.time_limit, args.grace)
        with store.locked():
            campaign = Campaign(store, plan, workers)
            done = {key for key, record in campaign.records.items() if record.status == "ok" or not args.retry_failed}
            keys = [key for key in plan.keys(args.seeds) if key not in done]
            for name in {key.solver for key in keys}:
                kept = [campaign.records[key] for key in done if key.solver == name]
                campaign.require_same_build(solvers[name]["command"], kept, "give it another name, or another --out")
            folders = SharedFolders(solver["command"] for solver in solvers.values())
            lost = _run(campaign, keys)
            _warn_if_disturbed(campaign, keys, folders)

    records, results = list(campaign.records.values()), str(store.folder / "results.csv")
    for sentence in mixed_builds(records):
        warn(sentence)
    statuses, new = Counter(record.status for record in records), len(keys) - lost
    if args.json:
        emit({"runs": len(records), "new": new, "lost": lost, "statuses": statuses, "results": results})
        return 0
    summary = ", ".join(f"{number:,} {status}" for status, number in statuses.most_common())
    display.say(f"{count(len(records), 'run')} ({new:,} new): {summary}")
    failures = {(record.solver, record.status): record for record in reversed(records) if record.status != "ok"}
    for record in failures.values():
        display.say(f"{_name(record.key)}: {record.status}: {record.detail}")
    if failures:
        display.say("--retry-failed makes the failed runs again")
    display.say(f"Results are in {results}; mrp report summarises the folder")
    return 0


def _warn_if_disturbed(campaign: Campaign, keys: list[Key], folders: SharedFolders) -> None:
    cores, solvers = campaign.workers.cores, campaign.plan.solvers
    failed = [key for key in keys if key in campaign.records and campaign.records[key].status in SYMPTOMS]
    had_company = len(keys) > 1 and any(2 * solvers[key.solver]["threads"] <= cores for key in failed)
    if had_company and not campaign.workers.dask and folders.were_written():
        warn(f"{DISTURBANCE}. In a campaign with --threads {cores}, they are made one at a time")


def _name(key: Key) -> str:
    return f"{key.solver} on {key.instance}, seed {key.seed}"


def _run(campaign: Campaign, keys: list[Key]) -> int:
    """Returns how many runs were lost."""
    left, lost, plan = set(keys), 0, campaign.plan
    with display.status(len(keys)) as update:

        def show() -> None:
            seconds = sum(plan.solvers[key.solver]["threads"] for key in left) * plan.limit / campaign.workers.cores
            remaining = timedelta(seconds=round(max(seconds, plan.limit if left else 0)))
            done = len(keys) - len(left)
            update(f"{done:,} of {count(len(keys), 'run')} done, up to about {remaining} left", done)

        show()
        for key, record in campaign.run(keys):
            left.remove(key)
            if record is None:
                lost += 1
                warn(f"{_name(key)}: lost with its worker, so it has no result; the same command runs it again")
            elif record.status != "ok":
                warn(f"{_name(key)}: {record.status}: {record.detail}")
            show()
    return lost
