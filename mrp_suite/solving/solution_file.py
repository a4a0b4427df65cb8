"""The file that keeps a run's solution. A cheaper one that it held is never lost."""

import logging
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from checker import Cluster, Cost, InputError, Instance, check, read_solution, write_solution
from checker.files.atomic import taking_turns, write_bytes
from checker.instance import Array
from mrp_suite.solving.options import FileName

_log = logging.getLogger(__name__)


@contextmanager
def noting_failure(path: FileName, unsaved: dict[str, str]) -> Iterator[None]:
    """A file that cannot be written loses nothing else: the result names it."""
    unsaved.pop(os.fspath(path), None)
    try:
        yield
    except InputError as error:
        unsaved[os.fspath(path)] = str(error)


class SolutionFile:
    """It is only given solutions that have passed the checker. Without a path it does nothing.

    Another run, or its user, may change the file at any time, so it is looked at again before each write.
    """

    def __init__(self, path: FileName | None, instance: Instance) -> None:
        self._path, self._instance = os.fspath(path or ""), instance
        self.cost = math.inf  # of what the file holds
        self.kept: str | None = None  # where its cheaper solution went
        self._failed_at = math.inf  # the cost that the last write failed with
        self._stamp: tuple[int, ...] = ()  # of the file, when that cost was known
        self._written: Array | None = None  # what it holds, if that is ours
        self._look_again()

    def offer(self, assignment: Array, cost: Cost) -> None:
        """Save a solution if it beats the file's. A write that fails does not end the search."""
        if not self._path or cost.total >= self._failed_at:
            return
        try:
            with taking_turns(self._path):
                self._look_again()
                if cost.total < self.cost:
                    self._replace(assignment, cost)
            self._failed_at = math.inf
        except InputError as error:
            if self._failed_at == math.inf:
                _log.warning("%s", error)
            self._failed_at = cost.total

    def finish(self, assignment: Array, cost: Cost, unsaved: dict[str, str]) -> None:
        """Save the run's result. If that fails, `unsaved` says why, and where the solution is instead."""
        if not self._path:
            return
        unsaved.pop(self._path, None)
        try:
            with taking_turns(self._path):
                self._look_again()
                if self.cost < cost.total:
                    self._keep_aside(Path(self._path))
                if self._written is not assignment:
                    self._replace(assignment, cost)
        except InputError as error:
            unsaved[self._path] = f"{error}{self._rescue(assignment)}"

    def _look_again(self) -> None:
        if (stamp := self._stamp_now()) != self._stamp:
            self._stamp, self.cost, self._written = stamp, math.inf, None
            with suppress(InputError):
                report = check(self._instance, read_solution(Path(self._path), self._instance))
                self.cost = report.cost.total if report.feasible else math.inf

    def _stamp_now(self) -> tuple[int, ...]:
        try:
            status = os.stat(self._path)
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _replace(self, assignment: Array, cost: Cost) -> None:
        self._write(self._path, assignment)
        self._stamp, self.cost, self._written = self._stamp_now(), cost.total, assignment

    def _write(self, path: str, assignment: Array) -> None:
        if isinstance(self._instance, Cluster):
            from checker import write_plan

            write_plan(path, self._instance, assignment)
        else:
            write_solution(path, assignment)

    def _keep_aside(self, path: Path) -> None:
        try:
            content = path.read_bytes()
        except FileNotFoundError:  # whoever moved it away this very moment has it
            return
        aside = path.with_stem(f"{path.stem}.{self.cost}")
        while os.path.lexists(aside) and not (aside.is_file() and aside.read_bytes() == content):
            aside = aside.with_stem(f"{aside.stem}_")
        write_bytes(aside, [content])
        self.kept = str(aside)
        _log.info("%s held a cheaper solution, of cost %s; it is kept as %s", path, f"{self.cost:,}", aside)

    def _rescue(self, assignment: Array) -> str:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="mrp-solution-"), os.path.basename(self._path))
            self._write(spare, assignment)
        except (OSError, InputError):
            return ""
        return f"; the solution is in {spare}"
