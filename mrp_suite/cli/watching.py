"""What `solve`, `exact` and `bound` share: a run's options from the flags, signals, progress and last lines."""

import argparse
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any

from checker import Cluster, InputError, Instance
from mrp_suite.cli import arguments, display
from mrp_suite.cli.helping import for_tuning
from mrp_suite.cli.plan_notes import note_quotes_in_plan, note_quotes_in_steps
from mrp_suite.cli.statuses import BUG, INTERRUPTED
from mrp_suite.cli.text import show_notes, warn
from mrp_suite.solving.request import COUNTS_FROM
from mrp_suite.solving.result import Progress, Result
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.overcommit import too_large
from mrp_suite.wording.steps import unordered

_ENDINGS = {
    "time": "at the time limit",
    "iterations": "at the iteration limit",
    "bound": "at a lower bound",
    "gap": "at the gap asked for",
    "stuck": "as no part could gain any more",
    "interrupt": "at an interrupt",
    "failure": "at a failure, with nothing gained,",
}


def add_run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="where to keep the best solution")
    parser.add_argument("--certificate", metavar="FILE", help="save the proof for mrp verify; gzipped if FILE.gz")
    parser.add_argument("--start", metavar="FILE", help="a solution to start from (default: the original)")
    arguments.add_one_based(parser)
    arguments.add_verbatim(parser)
    arguments.add_number(parser, "--threads", 1, "threads to use (default: one for each core)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    origin = for_tuning(parser, "when the time limit counts from; see below")
    parser.add_argument("--counts-from", choices=COUNTS_FROM, metavar="WHEN", help=origin)


@contextmanager
def stop_requests() -> Iterator[Event]:
    """An event that the first Ctrl-C or SIGTERM sets. A second one interrupts at once."""
    stop = Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def watched(args: argparse.Namespace, instance: Instance, stop: Event, start: object) -> Iterator[dict[str, Any]]:
    """The options of a run whose progress and notes go to standard error."""
    show_notes()
    naming = Naming(instance)
    with display.status(args.time_limit, args.quiet) as update:
        yield dict(
            start=start,
            threads=args.threads,
            output=args.output,
            certificate=args.certificate,
            verbatim=args.verbatim,
            on_progress=lambda at: update(_line(at, naming), 0 if at.phase == "compiling" else at.seconds),
            stop=stop,
            began=time.monotonic() if args.counts_from == "loaded" else args.began,
            counts_from=args.counts_from or "compiled",
        )


def _line(at: Progress, naming: Naming) -> str:
    if at.phase in ("compiling", "loading"):
        return at.phase
    figures = {"best": at.cost, "bound": at.lower_bound or None}
    known = [f"{name} {naming.cost(value)}" for name, value in figures.items() if value is not None]
    return "  ".join([at.phase, *known])


def ending_fields(result: Result) -> dict[str, object]:
    caveat = "; ".join(result.caveats) or None
    return {"caveat": caveat, "stopped_by": result.stopped_by, "seconds": round(result.seconds, 3)}


def saved_as(path: str | None, result: Result) -> str | None:
    return None if path in result.unsaved else path


def show_evidence(args: argparse.Namespace, result: Result) -> None:
    if not result.certified:
        display.say("Not certified: it rests on a floating-point solver's tolerances", display.NOTE)
    elif not result.certificate:
        display.say("Certified in integer arithmetic")
    elif saved_as(args.certificate, result):
        display.say(f"Certified in integer arithmetic; the proof is in {args.certificate}")
    else:
        display.say("Certified in integer arithmetic; --certificate FILE saves the proof")


def show_ending(args: argparse.Namespace, result: Result, who: str = "The run") -> None:
    display.say(f"{who} stopped {_ENDINGS[result.stopped_by]} after {result.seconds:.1f} s")
    if result.cost and saved_as(args.output, result):
        display.say(f"Saved to {args.output}")


def note_on_plan(args: argparse.Namespace, instance: Instance, result: Result) -> None:
    if result.assignment is None or not isinstance(instance, Cluster):
        return
    moves = result.order.moves if result.order and result.order.found else None
    for warning in too_large(instance, moves or unordered(instance, result.assignment)):
        warn(warning)
    note_quotes_in_plan(args, saved_as(args.output, result), instance, result.assignment)
    if moves:
        note_quotes_in_steps(args, saved_as(args.steps, result), instance, moves)


def exit_status(result: Result, is_yes: bool, is_interrupted: bool) -> int:
    """Report any faults. This comes after the result is shown, as a file that could not be written ends the command."""
    for caveat in result.caveats:
        warn(caveat)
    if result.unsaved:
        raise InputError("; ".join(result.unsaved.values()))
    if result.stopped_by == "failure":
        return BUG
    if is_yes:
        return 0
    return INTERRUPTED if is_interrupted and result.status != "infeasible" else 1
