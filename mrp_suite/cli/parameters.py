"""The algorithms' parameters as flags, and from a file."""

import argparse
import dataclasses

from checker import InputError
from heuristic import PlusParams, SmartParams
from heuristic.algorithms import DEFAULT
from heuristic.params import numbers_of
from heuristic.smart.params import PHASES
from mrp_suite.cli import arguments
from mrp_suite.cli.helping import for_tuning
from mrp_suite.wording.text import flag_of

_USERS = {PlusParams: "smart-plus", SmartParams: "smart and smart-static"}


def add_parameters(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--params", metavar="FILE", help="the algorithm's parameters as TOML; --help-all lists them")
    phases = "of smart and smart-static: those that run (default: all three)"
    parser.add_argument("--phases", nargs="+", type=str.lower, choices=PHASES, metavar="PHASE", help=phases)
    for kind, users in _USERS.items():
        group = parser.add_argument_group(f"parameters of {users}, which override --params")
        for item in numbers_of(kind):
            number = arguments.whole(1) if item.type is int else float
            meaning = f"{item.metadata['meaning']} (default: {item.default:g})"
            group.add_argument(flag_of(item.name), type=number, metavar="N", help=for_tuning(parser, meaning))


def parameters(args: argparse.Namespace) -> PlusParams | SmartParams:
    algorithm = args.algorithm or DEFAULT
    own, other = (PlusParams, SmartParams) if algorithm == DEFAULT else (SmartParams, PlusParams)
    if stray := _given(args, other):
        flag = flag_of(next(iter(stray)))
        raise InputError(f"{flag} is a parameter of {_USERS[other]}, not of {algorithm}; see --algorithm")
    return dataclasses.replace(own.from_toml(args.params) if args.params else own(), **_given(args, own))


def _given(args: argparse.Namespace, kind: type) -> dict:
    values = {item.name: getattr(args, item.name) for item in dataclasses.fields(kind)}
    return {name: value for name, value in values.items() if value is not None}
