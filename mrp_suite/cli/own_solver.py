"""Refusing a solver's command before any run is made with it: one meant for a shell, or a bad flag for one of ours."""

import argparse
from typing import NoReturn

from checker import InputError
from checker.errors import nearest
from mrp_suite.cli import solve
from mrp_suite.cli.parameters import parameters
from mrp_suite.programs.program import our_algorithm, own_flags, require_no_shell


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def require_sound_flags(command: str) -> None:
    require_no_shell(command)
    algorithm = our_algorithm(command)
    if not algorithm:
        return
    # A placeholder's value is not known yet.
    words = ["1" if "{" in word else word for word in own_flags(command)]
    parser = _Parser(allow_abbrev=False, add_help=False)
    solve.configure(parser)
    try:
        args, unknown = parser.parse_known_args(["--algorithm", algorithm, *words])
        if stray := [word for word in (*unknown, args.model) if word]:
            raise InputError(f"{stray[0]} is no flag of mrp solve{nearest(stray[0], parser._option_string_actions)}")
        parameters(args)
    except InputError as error:
        raise InputError(f"--solver {command!r}: {error}") from None
