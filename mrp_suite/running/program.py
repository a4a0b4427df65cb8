"""A solver as a command line: one of ours by name, a template, or a program with the challenge's flags."""

import re
import shlex
import shutil
import sys
from collections.abc import Mapping

from checker import InputError
from heuristic import ALGORITHMS

PLACEHOLDERS = ("model", "original", "output", "seed", "time", "threads")
_CHALLENGE = ["-t", "{time}", "-p", "{model}", "-i", "{original}", "-o", "{output}", "-s", "{seed}"]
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


def placeholders_in(command: str) -> set[str]:
    return set(_PLACEHOLDER.findall(command))


def template(command: str) -> list[str]:
    """The command's words, with placeholders."""
    words = words_of(command, "--solver")
    if words[0] in ALGORITHMS:
        ours = ["--algorithm", words[0], "--threads", "{threads}", "--trace", "{trace}", "--quiet", "--json"]
        ours += words[1:]
        return [sys.executable, "-P", "-m", "mrp_suite", "solve", *_CHALLENGE, *ours]
    used = placeholders_in(command)
    if not used & set(PLACEHOLDERS):
        return words + _CHALLENGE
    if "output" not in used:
        known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
        raise InputError(f"--solver {command!r}: a template needs {{output}}; the placeholders are {known}")
    return words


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
