"""What may be published of a solver: its name and its build, but no command line and no path of its user's."""

import os
import re
import shlex
from collections.abc import Iterable

from mrp_suite.programs.builds import is_code
from mrp_suite.programs.program import all_words, our_algorithm, words_of

_FOLDERS = re.compile(r"""(?:[^\s/'"=(\[:]*/)+(?=[^\s/])""")
_SHORTEST_SECRET = 4  # characters; a shorter argument, such as a seed, may as well be a word of the text


def public_name(command: str, builds: Iterable[str], name: str | None = None) -> str:
    """Our own algorithms keep their flags. Without a `name`, a program has that of its script or its executable."""
    words = words_of(command, "--solver")
    if our_algorithm(command):
        return shlex.join(re.sub(r"(^-[^=]*=)?.*/", r"\1", word) for word in words)
    name = name or os.path.basename(next(filter(is_code, words), words[0]))
    known = sorted(set(builds) - {""})
    return f"{name}, build {' and '.join(known)}" if known else name


def public_text(text: str, command: str) -> str:
    """What a program printed, without folders, and without the values that its command line gave it."""
    words = all_words(command)
    for path in filter(os.path.isfile, words):  # which may hold a space
        text = text.replace(path, os.path.basename(path))
    values = [word.partition("=")[2] if word.startswith("-") else word for word in words[1:]]
    for value in sorted(values, key=len, reverse=True):
        if len(value) >= _SHORTEST_SECRET and not is_code(value):
            text = re.sub(rf"(?<!\w){re.escape(value)}(?!\w)", "...", text)
    return _FOLDERS.sub("", text)
