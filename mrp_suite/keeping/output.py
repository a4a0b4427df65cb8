"""A file for a run's solution, steps or proof. What it held is dropped only if what replaces it supersedes that."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Generic, Protocol, Self, TypeVar

from checker import CertificateError, InputError
from checker.files.atomic import taking_turns
from mrp_suite.keeping.aside import OTHER, keep_aside


class Content(Protocol):
    def supersedes(self, other: Self) -> bool: ...

    def described(self, new: Self) -> tuple[str, str]:
        """A label for a file's name, and what it is in words, beside what replaces it."""


C = TypeVar("C", bound=Content)


class OutputFile(Generic[C]):
    """Another run, or its user, may change the file at any time, so it is looked at again before each write."""

    def __init__(self, path: str | os.PathLike[str], read: Callable[[str], C | None]) -> None:
        """`read` gives None, or raises, for what is no result for this instance."""
        self.path = os.fspath(path)
        self.kept: str | None = None  # where its content went, if that was kept
        self._read = read
        self._held: C | None = None
        self._stamp: tuple[int, ...] = ()

    @contextmanager
    def turn(self) -> Iterator[C | None]:
        """What the file holds. No other run writes it meanwhile."""
        self._look_again()  # which may take long, and so comes before the lock too
        with taking_turns(self.path):
            self._look_again()
            yield self._held

    def replace(self, new: C, write: Callable[[str], object]) -> None:
        """Within a turn."""
        held = self._held
        if held is None or not new.supersedes(held):
            label, words = held.described(new) if held else (OTHER, "something that is no result for this instance")
            self.kept = keep_aside(self.path, label, words) or self.kept
        write(self.path)
        self._held = new
        self._stamp = self._present_stamp()

    def _look_again(self) -> None:
        if (stamp := self._present_stamp()) != self._stamp:
            self._stamp = stamp
            self._held = None
            with suppress(InputError, CertificateError, TimeoutError):
                self._held = self._read(self.path)

    def _present_stamp(self) -> tuple[int, ...]:
        """It changes whenever the file does, and is empty if there is none."""
        with suppress(OSError):
            status = os.stat(self.path)
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return ()
