"""Which build of a program makes a run: a digest of its executable, and of any script or archive in its command."""

import hashlib
import os
import shutil
from contextlib import suppress
from functools import lru_cache

from mrp_suite.programs.program import all_words, our_algorithm

_CODE = (".py", ".jar", ".sh", ".jl", ".r", ".rb", ".js", ".pl", ".dll", ".class", ".mzn")
_DIGITS = 12


def build_of(command: str) -> str:
    """Empty for our own algorithms, whose version is in a run's environment."""
    if our_algorithm(command):
        return ""
    program, *arguments = all_words(command)
    code = [word for word in arguments if is_code(word) or os.access(word, os.X_OK)]
    digests = []
    for path in filter(os.path.isfile, [shutil.which(program) or "", *code]):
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
