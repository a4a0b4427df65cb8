"""Cross-validate the checker, the exact methods, the bounds and the heuristics.

With no arguments it runs on built-in instances. Exit status 1 means a disagreement.
"""

import argparse
import multiprocessing
import shlex
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from checker import InputError, Instance
from mrp_jit.cores import cores
from mrp_suite.cli import arguments, crosscheck_view, display
from mrp_suite.cli.compile import compile_all
from mrp_suite.cli.text import emit
from mrp_suite.cross_validation import Crosscheck, crosscheck
from mrp_suite.generating.relevance import CONSTRAINTS
from mrp_suite.generating.tiny import crosschecked_instance
from mrp_suite.guards import require_feasible
from mrp_suite.regress.corpus import corpus
from mrp_suite.regress.failures import save_instance
from mrp_suite.regress.shrinking import shrink
from mrp_suite.wording.text import count

_SHRINK_SECONDS = 60


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser, optional=True)
    arguments.add_number(parser, "--random", 1, "N generated instances, from the seed on")
    arguments.add_seed(parser)
    arguments.add_time_limit(parser, 10.0, "seconds for each solver and bound on each instance (default: 10)")
    parser.add_argument("--out", metavar="DIR", help="shrink the first instance with a disagreement, and save it here")


def execute(args: argparse.Namespace) -> int:
    if args.model and args.random:
        raise InputError("give either an instance or --random, not both")
    given: dict[str, Instance] = {}
    if args.model:
        instance = arguments.load(args)
        given = {args.model: instance}
        require_feasible(instance, instance.original, f"{args.model}: the original assignment")
    elif not args.random:
        given = {case.name: case.instance for case in corpus() if case.name in CONSTRAINTS}
    compile_all()

    results, total = {}, args.random or len(given)
    runs = _random(args) if args.random else ((name, _one(args, args.seed, one)) for name, one in given.items())
    with display.status(total) as update:
        update("cross-checking", 0)
        for name, result in runs:
            results[name] = result
            update(f"{len(results):,} of {count(total, 'instance')}", len(results))
    failed = {name: _repeat(args, name) for name, result in results.items() if not result.agree}
    shrunk = None
    if failed and args.out:
        name = next(iter(failed))
        seed = int(name) if args.random else args.seed
        shrunk = _shrink(args, seed, crosschecked_instance(seed) if args.random else given[name], results[name])

    if args.json:
        found = [_fields(name, repeat, item) for name, repeat in failed.items() for item in results[name].disagreements]
        reached = crosscheck_view.optima_reached(results)
        fields = {"agree": not failed, "instances": total, "optima_reached": reached}
        fields["unfinished"] = crosscheck_view.unfinished(results)
        emit(fields | {"disagreements": found, "shrunk": shrunk})
    else:
        crosscheck_view.show(results, failed, shrunk, detailed=bool(args.model))
    return 1 if failed else 0


def _one(args: argparse.Namespace, seed: int, instance: Instance | None = None) -> Crosscheck:
    return crosscheck(instance or crosschecked_instance(seed), seed=seed, time_limit=args.time_limit)


def _random(args: argparse.Namespace) -> Iterator[tuple[str, Crosscheck]]:
    seeds = range(args.seed, args.seed + args.random)
    workers = min(cores(), -(-len(seeds) // 8))
    if workers == 1:
        yield from ((str(seed), _one(args, seed)) for seed in seeds)
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    ignore_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), ignore_interrupts)
    try:
        yield from zip(map(str, seeds), pool.map(partial(_one, args), seeds), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)


def _repeat(args: argparse.Namespace, name: str) -> str:
    which = ["--random", "1"] if args.random else [path for path in (args.model, args.original) if path]
    seed = name if args.random else str(args.seed)
    return shlex.join(["mrp", "crosscheck", *which, "-s", seed, "-t", f"{args.time_limit:g}"])


def _shrink(args: argparse.Namespace, seed: int, instance: Instance, result: Crosscheck) -> str:
    part = result.disagreements[0].part
    small = shrink(instance, lambda one: part in _one(args, seed, one).failing_parts, _SHRINK_SECONDS)
    return str(save_instance(args.out, f"shrunk_{small.digest[:8]}", small))


def _fields(name: str, repeat: str, item: Any) -> dict[str, Any]:
    costs = {who: cost and {"total": cost.total, **cost._asdict()} for who, cost in item.costs.items()}
    return {"instance": name, "repeat": repeat, **item._asdict(), "costs": costs}
