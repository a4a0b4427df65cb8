"""The file that keeps a run's solution. A cheaper one that it held is never lost."""

import logging
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from checker import Cluster, Cost, InputError, Instance, Move, check, read_solution, write_solution, write_steps
from checker.files.atomic import taking_turns
from checker.instance import Array
from mrp_suite.solving.aside import Stamp, keep_aside, stamp_of
from mrp_suite.solving.request import FileName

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

    def __init__(self, path: FileName | None, instance: Instance, verbatim: bool = False) -> None:
        self._path = os.fspath(path or "")
        self._instance = instance
        self._verbatim = verbatim
        self.cost = math.inf  # of what the file holds
        self.kept: str | None = None  # where its cheaper solution went
        self._failed_at = math.inf  # the cost that the last write failed with
        self._stamp: Stamp = ()  # of the file, when that cost was known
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
                    self.kept = _keep_cheaper(self._path, self.cost)
                if self._written is not assignment:
                    self._replace(assignment, cost)
        except InputError as error:
            unsaved[self._path] = f"{error}{self._rescue(assignment)}"

    def _look_again(self) -> None:
        if (stamp := stamp_of(self._path)) != self._stamp:
            self._stamp = stamp
            self.cost = _cost_in(self._path, self._instance)
            self._written = None

    def _replace(self, assignment: Array, cost: Cost) -> None:
        self._write(self._path, assignment)
        self._stamp, self.cost, self._written = stamp_of(self._path), cost.total, assignment

    def _write(self, path: str, assignment: Array) -> None:
        if isinstance(self._instance, Cluster):
            from checker import write_plan

            write_plan(path, self._instance, assignment, verbatim=self._verbatim)
        else:
            write_solution(path, assignment)

    def _rescue(self, assignment: Array) -> str:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="mrp-solution-"), os.path.basename(self._path))
            self._write(spare, assignment)
        except (OSError, InputError):
            return ""
        return f"; the solution is in {spare}"


def save_steps(path: FileName, instance: Instance, moves: list[Move], cost: Cost, verbatim: bool = False) -> str | None:
    """Steps stand for the solution that they lead to. The result says where a cheaper one of the file's went."""
    path = os.fspath(path)
    with taking_turns(path):
        held = _cost_in(path, instance)
        kept = _keep_cheaper(path, held) if held < cost.total else None
        write_steps(path, instance, moves, verbatim=verbatim)
    return kept


def _cost_in(path: str, instance: Instance) -> float:
    """Infinity unless the file holds a feasible solution."""
    with suppress(InputError):
        if (report := check(instance, read_solution(Path(path), instance))).feasible:
            return report.cost.total
    return math.inf


def _keep_cheaper(path: str, cost: float) -> str | None:
    if kept := keep_aside(path, str(cost)):
        _log.info("%s held a cheaper solution, of cost %s; it is kept as %s", path, f"{cost:,}", kept)
    return kept
