"""A solver as a command line: one of ours by name, a template, or a program with the challenge's flags."""

import re
import shlex
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from checker import InputError
from heuristic import ALGORITHMS
from heuristic.params import RENAMED
from mrp_suite.wording.text import flag_of

PLACEHOLDERS = ("model", "original", "output", "seed", "time", "threads")
_CHALLENGE = ["-t", "{time}", "-p", "{model}", "-i", "{original}", "-o", "{output}", "-s", "{seed}"]
_SHELL_OPERATOR = re.compile(r"[12&]?>>?|<|\|\|?\Z|&&\Z")
_QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*\"""")
_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")


def words_of(command: str, flag: str) -> list[str]:
    """No shell ever sees them."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"{flag} {command!r}: {error}") from None
    if not words:
        raise InputError(f"{flag}: the command is empty")
    return words


def all_words(command: str) -> list[str]:
    """With those of any argument that may be a command line for a shell."""
    words = words_of(command, "--solver")
    for argument in words[1:]:
        with suppress(ValueError):
            words += shlex.split(argument) if " " in argument else []
    return words


def placeholders_in(command: str) -> set[str]:
    return set(_PLACEHOLDER.findall(command))


def template(command: str) -> list[str]:
    """The command's words, with placeholders."""
    words = words_of(command, "--solver")
    if words[0] in ALGORITHMS:
        ours = ["--algorithm", words[0], "--threads", "{threads}", "--trace", "{trace}", "--quiet", "--json"]
        ours += own_flags(command)
        return [sys.executable, "-P", "-m", "mrp_suite", "solve", *_CHALLENGE, *ours]
    return words if placeholders_in(command) & set(PLACEHOLDERS) else words + _CHALLENGE


def own_flags(command: str) -> list[str]:
    """The words behind one of our algorithms. A stored campaign or study may have a parameter's earlier name."""
    words = words_of(command, "--solver")[1:]
    for earlier, name in RENAMED.items():
        words = [re.sub(rf"^{flag_of(earlier)}(?==|$)", flag_of(name), word) for word in words]
    return words


def prints_solution(command: str) -> bool:
    """A template without a file for the solution is taken to print it."""
    return not any("{output}" in word for word in template(command))


def habits_of(command: str, one_based: bool, cost_pattern: str | None, kill_at_limit: bool = False) -> dict[str, Any]:
    """The fields of its `Job` that are not the usual ones. Our own algorithms have none."""
    habits = {"one_based": one_based, "cost_pattern": cost_pattern, "kill_at_limit": kill_at_limit}
    return {} if our_algorithm(command) else {key: value for key, value in habits.items() if value}


def require_no_shell(command: str) -> None:
    """An operator that is not quoted may be meant for a shell, or for the program."""
    for operator in filter(None, map(_SHELL_OPERATOR.match, _QUOTED.sub("_", command).split())):
        advice = "leave {output} out if the program prints its solution, use sh -c '...', or quote it as an argument"
        raise InputError(f"--solver {command!r}: no shell runs it, but it has {operator[0]!r}; {advice}")


def our_algorithm(command: str) -> str | None:
    first = command.split()[:1]
    return first[0] if first and first[0] in ALGORITHMS else None


def require_program(command: str) -> None:
    program = template(command)[0]
    if not shutil.which(program):
        cause = f"{program} is not an executable file, nor one of {', '.join(ALGORITHMS)}"
        raise InputError(f"--solver {command!r}: {cause}")


def fill(words: list[str], values: Mapping[str, object]) -> list[str]:
    return [_PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word) for word in words]
