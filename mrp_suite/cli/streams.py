"""Standard output and error whose faults are noted, and never raised into a command.

One handler of BrokenPipeError around the command would not do: the command would end at its first line that nobody
reads. With one, `mrp regress --out DIR 2>&1 | true` left DIR empty.
"""

import errno
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

_INPUT, _OUTPUT, _ERROR = range(3)  # file descriptors


class GuardedStream:
    """After its first fault, all that is written to it is dropped."""

    def __init__(self, stream: TextIO | None, descriptor: int) -> None:
        self.fault: OSError | None = None
        if stream is None:  # it was closed before the command started
            self.fault = BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
            stream = _opened_on_nothing(descriptor, "w")
        self._stream = stream
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.fault = self.fault or error
        with suppress(OSError):
            _point_at_nothing(self._stream.fileno())


def guard_streams() -> GuardedStream:
    """Guard both streams. The result is standard output."""
    sys.stdin = sys.stdin or _opened_on_nothing(_INPUT, "r")
    sys.stdout = output = GuardedStream(sys.stdout, _OUTPUT)
    sys.stderr = GuardedStream(sys.stderr, _ERROR)
    return output


def _opened_on_nothing(descriptor: int, mode: str) -> Any:
    """Left closed, the descriptor would go to the next file that is opened, and a solver might print into that."""
    _point_at_nothing(descriptor)
    return os.fdopen(descriptor, mode, closefd=False)


def _point_at_nothing(descriptor: int) -> None:
    nothing = os.open(os.devnull, os.O_RDWR)
    if nothing != descriptor:
        os.dup2(nothing, descriptor)
        os.close(nothing)
    os.set_inheritable(descriptor, True)
