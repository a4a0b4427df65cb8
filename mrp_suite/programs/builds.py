"""Which build of a program makes a run: a digest of its executable, and of any script or archive in its command.

Behind a hyphen follows the digest of a Python program's own modules, if it has any.
"""

import hashlib
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from mrp_suite.programs.imports import own_modules
from mrp_suite.programs.program import all_words, our_algorithm

_CODE = (".py", ".jar", ".sh", ".jl", ".r", ".rb", ".js", ".pl", ".dll", ".class", ".mzn")
_DIGITS = 12


def build_of(command: str) -> str:
    """Empty for our own algorithms, whose version is in a run's environment."""
    if our_algorithm(command):
        return ""
    program, *arguments = all_words(command)
    code = [word for word in arguments if is_code(word) or os.access(word, os.X_OK)]
    files = [shutil.which(program) or "", *code]
    digests = _digest_of_all(files), _digest_of_all(map(str, own_modules([files[0], *arguments])))
    return "-".join(filter(None, digests))


def may_be_same(recorded: str, build: str) -> bool:
    """Older records have no build, or one without the modules."""
    return not build or recorded in ("", build, build.partition("-")[0])


def _digest_of_all(paths: Iterable[str]) -> str:
    digests = []
    for path in filter(os.path.isfile, paths):
        with suppress(OSError):
            status = os.stat(path)
            digests.append(_digest(os.path.abspath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:_DIGITS] if digests else ""


def is_code(word: str) -> bool:
    return word.lower().endswith(_CODE) and (" " not in word or os.path.isfile(word))


@lru_cache(maxsize=64)
def _digest(path: str, *_: int) -> bytes:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
