"""Arguments that several commands share, and guards on them."""

import argparse
import math
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from checker import Cluster, InputError, Instance, read_instance, read_solution
from checker.clusters.goals import GOALS
from checker.files.assignment import read_assignment
from checker.files.atomic import target_of
from checker.instance import Array
from checker.io.instances import files_behind, original_beside
from checker.official import resembled
from mrp_suite.cli.helping import for_tuning
from mrp_suite.cli.text import note, warn

_NUMBER = re.compile(r"[+-]?([0-9]{1,99}|[0-9]{1,3}(,[0-9]{3}){1,32})(\.[0-9]{0,99})?([eE][+-]?[0-9]{1,2})?")


def add_instance(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    model = "the model file, a zip file, or a folder of tables"
    parser.add_argument("model", metavar="MODEL", nargs="?" if optional else None, help=model)
    original = "the original assignment (default: assignment_X.txt beside model_X.txt)"
    parser.add_argument("original", metavar="ORIGINAL", nargs="?", help=original)
    add_goal(parser)


def add_goal(parser: argparse.ArgumentParser) -> None:
    meaning = "for a cluster's tables: what a plan is for; mrp solve --help has the choices"
    parser.add_argument("--goal", choices=GOALS, metavar="GOAL", help=meaning)


def add_one_based(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--one-based", action="store_true", help="the solutions number their machines from 1")


def add_verbatim(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verbatim", action="store_true", help="write a cluster's names as they are, for a script")


def add_cost_pattern(parser: argparse.ArgumentParser) -> None:
    meaning = "where a program prints its cost, as the first group; the last match counts, and must be true"
    parser.add_argument("--cost-pattern", type=cost_pattern, metavar="REGEX", help=meaning)


def add_kill_at_limit(parser: argparse.ArgumentParser) -> None:
    meaning = "a program is meant to run until it is stopped, and what it has written by then is judged"
    parser.add_argument("--kill-at-limit", action="store_true", help=meaning)


def add_number(parser: argparse.ArgumentParser, flag: str, least: int, meaning: str, **options: Any) -> None:
    parser.add_argument(flag, type=whole(least), metavar="N", help=meaning, **options)


def add_widths(parser: argparse.ArgumentParser) -> None:
    add_number(parser, "--moves-per-step", 1, "at most N moves in one step")
    add_number(parser, "--moves-per-machine", 1, "at most N moves into or out of one machine in one step")


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-s", "--seed", type=whole(0), default=0, help="the random seed (default: 0)")


def add_time_limit(parser: argparse.ArgumentParser, default: float | None, meaning: str) -> None:
    parser.add_argument("-t", "--time-limit", type=seconds, default=default, metavar="S", help=meaning)


def add_grace(parser: argparse.ArgumentParser) -> None:
    meaning = for_tuning(parser, "seconds past the limit before a run is ended as an overrun (default: 1)")
    parser.add_argument("--grace", type=real(0, 1e7, "seconds"), default=1.0, metavar="S", help=meaning)


def add_workers(parser: argparse.ArgumentParser) -> None:
    meaning = "cores reserved for a run of smart-plus or of a program (default: 2, as in the challenge, if there are 2)"
    add_number(parser, "--threads", 1, meaning)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def load(args: argparse.Namespace, outputs: Iterable[str | None] = (), inputs: Iterable[str | None] = ()) -> Instance:
    """Read the instance, once it is clear that the outputs can be written and replace no input."""
    read = [args.model, args.original or original_beside(args.model), *inputs]
    one_standard_input(read)
    guard_outputs(outputs, read)
    instance = read_instance(args.model, args.original, goal=args.goal)
    for warning in instance.warnings if isinstance(instance, Cluster) else ():
        warn(warning)
    return instance


def note_rounding(instance: Instance) -> None:
    """For a file that holds an instance's arrays."""
    for name, how in instance.rounded.items() if isinstance(instance, Cluster) else ():
        note(f"In what is written, {name} is rounded: {how}")


def doubt_about_original(instance: Instance, model: str) -> str:
    """Why the instance's original may not be the model's; empty if nothing says so."""
    beside = original_beside(model)
    if beside and not beside.is_fifo():  # a pipe can be read only once
        with suppress(InputError):
            usual = read_assignment(beside, instance.num_processes, instance.num_machines)
            return f"{beside.name} is beside the model, and differs" if (usual != instance.original).any() else ""
    known = resembled(instance)
    return f"the model looks like {known.name}, and it or this original is not the official one" if known else ""


def feasible_start(args: argparse.Namespace, instance: Instance, advice: str = "") -> Array | None:
    from mrp_suite.guards import require_feasible

    if not args.start:
        return None
    start = read_solution(args.start, instance, one_based=args.one_based)
    require_feasible(instance, start, f"{args.start}: the starting solution", advice)
    return start


def one_standard_input(inputs: Iterable[object]) -> None:
    if list(inputs).count("-") > 1:
        raise InputError("standard input can stand for only one file")


def guard_outputs(outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None]) -> None:
    taken = [(file, "an input") for path in inputs if path and path != "-" for file in files_behind(path)]
    for output in [path for path in outputs if path is not None]:
        if str(output) == "-":
            raise InputError("-: results are written to files; give a file name")
        target = target_of(output)
        for other, role in taken:
            both_exist = os.path.exists(target) and os.path.exists(other)
            if os.path.samefile(target, other) if both_exist else str(target) == os.path.realpath(other):
                raise InputError(f"{output}: is also {role} of this command; choose another name")
        if not os.path.isdir(target.parent):
            raise InputError(f"{output}: cannot be written: its folder is missing")
        if not os.access(target.parent, os.W_OK):
            raise InputError(f"{output}: cannot be written: its folder is read-only")
        taken.append((target, "another output"))


def whole(least: int | None) -> Callable[[str], int]:
    def parse(text: str) -> int:
        """Digits, also in groups of three as we print them; or a decimal form of exactly a whole number."""
        plain = text.strip().replace("_", ",")
        if _NUMBER.fullmatch(plain):
            value = Fraction(plain.replace(",", ""))
            if value.denominator == 1 and (least is None or value >= least):
                return int(value)
        wanted = "a whole number" if least is None else f"a whole number of at least {least}"
        raise argparse.ArgumentTypeError(f"expected {wanted}, found {text!r}")

    return parse


def cost_pattern(text: str) -> str:
    try:
        groups = re.compile(text).groups
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from None
    if not groups:
        raise argparse.ArgumentTypeError(f"{text!r} needs a group around the cost, as in 'cost = (\\d+)'")
    return text


def points(text: str) -> Fraction:
    """Score points, exactly as written."""
    return Fraction(str(real(0, 1e100, "score points, at least 0")(text)))


def real(least: float, most: float, meaning: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"expected {meaning}, found {text!r}")
        return value

    return parse


seconds = real(1e-3, 1e7, "a positive number of seconds")
