"""Compile the solvers and bounds and cache the code, so that no timed run has to."""

import argparse
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from checker import InputError
from mrp_suite.cli import display
from mrp_suite.cli.text import emit
from mrp_suite.targets import TARGETS, one_at_a_time, warm_up


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)} (default: all)")


def execute(args: argparse.Namespace) -> int:
    if unknown := set(args.targets) - set(TARGETS):
        raise InputError(f"{min(unknown)} is none of {', '.join(TARGETS)}")
    compile_all(args.targets or TARGETS)
    seconds = round(time.monotonic() - args.began, 3)
    if args.json:
        emit({"seconds": seconds})
    else:
        display.say(f"Ready after {seconds:.1f} s: {', '.join(args.targets or TARGETS)}")
    return 0


def compile_all(targets: Sequence[str] = TARGETS) -> None:
    with display.status(len(targets)) as update, ThreadPoolExecutor(1) as pool:
        for done, name in enumerate(targets):
            compiling = pool.submit(_compile, name)
            while wait([compiling], 0.2).not_done:
                update(f"compiling {name} ({done + 1} of {len(targets)}); this happens once", done)
            compiling.result()


def _compile(target: str) -> None:
    with one_at_a_time(target):
        warm_up(target)
