"""Arguments that several commands share, and guards on them."""

import argparse
import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from checker import InputError, Instance, read_instance
from checker.reading import original_beside


def add_instance(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?" if optional else None, help="the model file")
    parser.add_argument(
        "original",
        metavar="ORIGINAL",
        nargs="?",
        help="the original assignment (default: assignment_X.txt beside model_X.txt)",
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-s", "--seed", type=whole(0), default=0, help="the random seed (default: 0)")


def add_time_limit(parser: argparse.ArgumentParser, default: float | None, meaning: str) -> None:
    parser.add_argument("-t", "--time-limit", type=seconds, default=default, metavar="S", help=meaning)


def add_grace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--grace",
        type=real(0, 1e7, "seconds"),
        default=1.0,
        metavar="S",
        help="seconds past the limit before a run is ended as an overrun (default: 1)",
    )


def load(args: argparse.Namespace, outputs: Iterable[str | None] = (), inputs: Iterable[str | None] = ()) -> Instance:
    """Read the instance, once it is clear that the outputs can be written and replace no input."""
    read = [args.model, args.original or original_beside(args.model), *inputs]
    one_standard_input(read)
    guard_outputs(outputs, read)
    return read_instance(args.model, args.original)


def one_standard_input(inputs: Iterable[object]) -> None:
    if list(inputs).count("-") > 1:
        raise InputError("standard input can stand for only one file")


def guard_outputs(outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None]) -> None:
    taken = [(Path(path), "an input") for path in inputs if path and path != "-"]
    for output in (Path(path) for path in outputs if path is not None):
        if str(output) == "-":
            raise InputError("-: results are written to files; give a file name")
        for other, role in taken:
            same = output.samefile(other) if output.exists() and other.exists() else output.resolve() == other.resolve()
            if same:
                raise InputError(f"{output}: is also {role} of this command; choose another name")
        folder = output.resolve().parent
        if output.exists() and not output.is_file():
            raise InputError(f"{output}: cannot be written: it is not a regular file")
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(
                f"{output}: cannot be written: its folder is {'read-only' if folder.is_dir() else 'missing'}"
            )
        taken.append((output, "another output"))


def whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        """Digits, also in groups of three as we print them."""
        groups = text.strip().replace("_", ",").split(",")
        grouped = len(groups) == 1 or (1 <= len(groups[0]) <= 3 and all(len(group) == 3 for group in groups[1:]))
        digits = "".join(groups)
        if not (grouped and digits.isascii() and digits.isdigit() and len(digits) < 100 and int(digits) >= least):
            raise argparse.ArgumentTypeError(f"expected a whole number of at least {least}, found {text!r}")
        return int(digits)

    return parse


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
