"""Compile the solvers and bounds and cache the code, so that no timed run has to."""

import argparse
import time
from collections.abc import Sequence

from checker import InputError
from mrp_suite.cli import display
from mrp_suite.solving.targets import TARGETS, get_ready, is_cached


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)} (default: all)")


def execute(args: argparse.Namespace) -> int:
    if unknown := set(args.targets) - set(TARGETS):
        raise InputError(f"{min(unknown)} is none of {', '.join(TARGETS)}")
    compile_all(args.targets or TARGETS)
    seconds = round(time.monotonic() - args.began, 3)
    display.conclude(
        args.json, {"seconds": seconds}, f"Ready after {seconds:.1f} s: {', '.join(args.targets or TARGETS)}"
    )
    return 0


def compile_all(targets: Sequence[str] = TARGETS) -> None:
    text = f"{'loading' if is_cached(*targets) else 'compiling'} {', '.join(targets)}"
    with display.status() as update:

        def stop() -> bool:
            update(text, 0)
            return False

        get_ready(targets, stop)
