"""Compile the solvers and cache the code, so that no timed run has to."""

import argparse
import time

import heuristic
from mrp_suite.cli import display
from mrp_suite.cli.text import emit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("algorithms", nargs="*", metavar="ALGORITHM", help="default: all")


def execute(args: argparse.Namespace) -> int:
    names = args.algorithms or heuristic.ALGORITHMS
    with display.status(len(names)) as update:
        for done, name in enumerate(names):
            update(f"compiling {name}", done)
            heuristic.warm_up(name)
    seconds = round(time.monotonic() - args.began, 3)
    if args.json:
        emit({"seconds": seconds})
    else:
        display.say(f"Ready after {seconds:.1f} s: {', '.join(names)}")
    return 0
