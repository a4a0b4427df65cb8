"""The files for a run's solution and its steps."""

import logging
import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from checker import Cluster, Cost, InputError, Instance, check, replay, write_plan, write_solution, write_steps
from checker.files.sources import Origin
from checker.instance import Array
from checker.io.solutions import read_answer
from mrp_suite.keeping.output import OutputFile
from mrp_suite.ordering.order import Order
from mrp_suite.solving.request import FileName

_log = logging.getLogger(__name__)


class Solution(NamedTuple):
    """A feasible one, or steps that lead to one."""

    assignment: Array
    total: int
    has_steps: bool = False
    may_have_other_goal: bool = False  # a plan does not say which goal and settings it was made for

    def supersedes(self, other: "Solution") -> bool:
        if other.has_steps and not self.has_steps:
            return False
        if other.may_have_other_goal:
            return np.array_equal(self.assignment, other.assignment)
        return self.total <= other.total

    def described(self, new: "Solution") -> tuple[str, str]:
        kind = "a cheaper" if self.total < new.total else "another"
        return str(self.total), f"{kind} solution{' as steps' if self.has_steps else ''}, of cost {self.total:,}"


def _solution_in(instance: Instance, own: Sequence[Any], path: str) -> Solution | None:
    """`own` are solutions that this run has found."""
    answer = read_answer(Path(path), instance, Origin(str(path)))
    replayed = replay(instance, answer) if isinstance(answer, list) else None
    assignment = instance.assignment(replayed or answer)
    report = check(instance, assignment)
    is_known = not report.moved or any(np.array_equal(assignment, one) for one in own)
    may_have_other_goal = isinstance(instance, Cluster) and not is_known
    found = Solution(assignment, report.cost.total, bool(replayed), may_have_other_goal)
    return found if (replayed or report).feasible else None


@contextmanager
def noting_failure(path: FileName, unsaved: dict[str, str]) -> Iterator[None]:
    """A file that cannot be written loses nothing else: the result names it."""
    unsaved.pop(os.fspath(path), None)
    try:
        yield
    except InputError as error:
        unsaved[os.fspath(path)] = str(error)


class SolutionFile:
    """It is only given solutions that have passed the checker. Without a path it does nothing."""

    def __init__(
        self, path: FileName | None, instance: Instance, verbatim: bool = False, own: Sequence[Any] = ()
    ) -> None:
        self._file = OutputFile(path or "", partial(_solution_in, instance, own))
        self._instance = instance
        self._verbatim = verbatim
        self._failed_at = math.inf  # the cost that the last write failed with
        self._written: Solution | None = None

    @property
    def kept(self) -> str | None:
        return self._file.kept

    def offer(self, assignment: Array, cost: Cost) -> None:
        """Save a solution if it beats the file's. A write that fails does not end the search."""
        if not self._file.path or cost.total >= self._failed_at:
            return
        try:
            with self._file.turn() as held:
                if not held or cost.total < held.total:
                    self._replace(assignment, cost)
            self._failed_at = math.inf
        except InputError as error:
            if self._failed_at == math.inf:
                _log.warning("%s", error)
            self._failed_at = cost.total

    def finish(self, assignment: Array, cost: Cost, unsaved: dict[str, str]) -> None:
        """Save the run's result. If that fails, `unsaved` says why, and where the solution is instead."""
        if not (path := self._file.path):
            return
        with noting_failure(path, unsaved), self._file.turn() as held:
            if not (held and held is self._written and held.assignment is assignment):
                self._replace(assignment, cost)
        if path in unsaved:
            unsaved[path] += self._rescue(assignment)

    def _replace(self, assignment: Array, cost: Cost) -> None:
        self._written = Solution(assignment, cost.total)
        self._file.replace(self._written, partial(self._write, assignment))

    def _write(self, assignment: Array, path: str) -> None:
        if isinstance(self._instance, Cluster):
            write_plan(path, self._instance, assignment, verbatim=self._verbatim)
        else:
            write_solution(path, assignment)

    def _rescue(self, assignment: Array) -> str:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="mrp-solution-"), os.path.basename(self._file.path))
            self._write(assignment, spare)
        except (OSError, InputError):
            return ""
        return f"; the solution is in {spare}"


def save_steps(path: FileName, instance: Instance, found: Order, cost: Cost, verbatim: bool = False) -> str | None:
    """The result says where the file's content went, if that was kept."""
    file = OutputFile(path, partial(_solution_in, instance, ()))
    with file.turn():
        new = Solution(instance.assignment(found.reached), cost.total, has_steps=True)
        file.replace(new, lambda path: write_steps(path, instance, found.moves, verbatim=verbatim))
    return file.kept
