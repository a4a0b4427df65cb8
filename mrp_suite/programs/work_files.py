"""Whether runs write into a folder that they share, so that those made at the same time may disturb each other."""

import os
from collections.abc import Iterable
from contextlib import suppress

from mrp_suite.programs.program import our_algorithm, words_of

SYMPTOMS = ("infeasible", "claim", "crash", "unreadable", "missing")  # statuses that another run's files may cause
DISTURBANCE = "the solver's runs seem to disturb each other, as they write files in a folder that they share"


class SharedFolders:
    """The current folder, and those of the files that the programs' commands name."""

    def __init__(self, commands: Iterable[str]) -> None:
        words = [word for command in commands if not our_algorithm(command) for word in words_of(command, "--solver")]
        self._folders = {os.path.dirname(word) or "." for word in words if os.path.isfile(word)}
        self._folders |= {"."} if words else set()
        self._before = self._stamps()

    def were_written(self) -> bool:
        return self._stamps() != self._before

    def _stamps(self) -> dict[str, int]:
        stamps = {}
        for folder in self._folders:
            with suppress(OSError):
                stamps[folder] = os.stat(folder).st_mtime_ns
                stamps |= {one.path: one.stat().st_mtime_ns for one in os.scandir(folder) if _is_work_file(one)}
        return stamps


def _is_work_file(entry: os.DirEntry[str]) -> bool:
    """Our own standard output and error are none."""
    return entry.is_file() and not any(os.path.samestat(entry.stat(), os.fstat(stream)) for stream in (1, 2))
