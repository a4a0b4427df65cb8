"""Run solvers over instances and seeds. The same command resumes a campaign, or adds seeds, solvers and instances."""

import argparse
import signal
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import timedelta

from checker import InputError
from heuristic.algorithms import cores
from mrp_suite.campaign.cluster import connect
from mrp_suite.campaign.local import Finished, run_here
from mrp_suite.campaign.plan import Plan, find_models, parse_solvers
from mrp_suite.campaign.store import Key, Record, Store
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import count, emit, warn
from mrp_suite.running.program import require_program


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a folder of model_X.txt and assignment_X.txt files")
    parser.add_argument(
        "--solver",
        action="append",
        required=True,
        metavar="NAME[=COMMAND]",
        help="one of ours, or a program; repeatable",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the campaign's folder")
    parser.add_argument("--instances", nargs="+", metavar="X", help="only these (default: all in the folder)")
    parser.add_argument(
        "--seeds", type=arguments.whole(1), default=1, metavar="N", help="run seeds 1 to N (default: 1)"
    )
    arguments.add_time_limit(parser, 300.0, "seconds for each run (default: 300)")
    arguments.add_grace(parser)
    parser.add_argument(
        "--threads",
        type=arguments.whole(1),
        metavar="N",
        help="cores reserved for a run of smart-plus or of a program (default: 2, as in the challenge, if there are 2)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def execute(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    store, models = Store(args.out), find_models(args.folder, args.instances)
    with ExitStack() as stack:
        cluster = stack.enter_context(connect(args.scheduler)) if args.scheduler else None
        room = min(cluster.threads.values()) if cluster else cores()
        plan = Plan(models, parse_solvers(args.solver, args.threads or min(2, room)), args.time_limit, args.grace)
        widest = max(solver["threads"] for solver in plan.solvers.values())
        if cluster:
            cluster.require_room(widest)
        elif widest > room:
            raise InputError(f"--threads {widest}: this machine has only {count(room, 'core')}")
        else:
            for solver in plan.solvers.values():
                require_program(solver["command"])

        stack.enter_context(store.locked())
        store.extend(plan.settings())
        records = store.records()
        done = {record.key for record in records}
        keys = [key for key in plan.keys(args.seeds) if key not in done]
        store.write_results(records)
        runs = cluster.run(plan.tasks(keys)) if cluster else run_here(plan.tasks(keys), room)
        _collect(stack.enter_context(closing(runs)), plan, store, records, keys, cluster.cores if cluster else room)

    statuses = Counter(record.status for record in records)
    results = str(store.folder / "results.csv")
    if args.json:
        emit({"runs": len(records), "new": len(keys), "statuses": statuses, "results": results})
    else:
        summary = ", ".join(f"{number:,} {status}" for status, number in statuses.most_common())
        display.say(f"{count(len(records), 'run')} ({len(keys):,} new): {summary}")
        display.say(f"Results are in {results}; mrp report summarises the folder")
    return 0


def _collect(
    runs: Iterator[tuple[Key, Finished]], plan: Plan, store: Store, records: list[Record], keys: list[Key], cores: int
) -> None:
    left = set(keys)
    with display.status(len(keys)) as update:

        def show() -> None:
            seconds = sum(plan.solvers[key.solver]["threads"] for key in left) * plan.limit / max(1, cores)
            remaining = timedelta(seconds=round(max(seconds, plan.limit if left else 0)))
            update(
                f"{len(keys) - len(left):,} of {count(len(keys), 'run')} done, about {remaining} left",
                len(keys) - len(left),
            )

        show()
        for key, finished in runs:
            record = plan.record(key, finished)
            store.add(record, finished[0].solution, finished[0].trace)
            records.append(record)
            store.write_results(records)
            left.remove(key)
            if record.status != "ok":
                warn(f"{key.solver} on {key.instance}, seed {key.seed}: {record.status}: {record.detail}")
            show()
