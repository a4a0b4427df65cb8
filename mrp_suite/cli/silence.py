"""Keeping what a solver prints out of our standard output."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

_STANDARD_OUTPUT = 1


@contextmanager
def silenced() -> Iterator[None]:
    """Solvers print through Python, through the C library and from programs of their own."""
    sys.stdout.flush()
    saved = os.dup(_STANDARD_OUTPUT)
    try:
        with open(os.devnull, "wb") as nowhere, redirect_stdout(io.StringIO()):
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)
