"""The file that `-o` names. It only ever gets checked solutions, and a cheaper one that it held is never lost."""

import math
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from checker import Cluster, InputError, Instance, Report, check, read_solution, write_solution
from checker.files.atomic import write_bytes
from checker.instance import Array
from mrp_suite.cli.text import note, warn


class SolutionFile:
    def __init__(self, path: str | None, instance: Instance) -> None:
        self.path, self._instance = path, instance
        self.cost = math.inf  # of what the file holds
        self.kept: str | None = None  # where its cheaper solution went
        self.error: InputError | None = None  # of the last write
        if path and os.path.exists(path):
            with suppress(InputError):
                report = check(instance, read_solution(path, instance))
                self.cost = report.cost.total if report.feasible else math.inf

    def offer(self, assignment: Array, cost: int) -> Report:
        """Save a solution if it beats the file's. A write that fails does not end the search."""
        report = self._checked(assignment, cost)
        if self.path and cost < self.cost:
            try:
                self._write(self.path, assignment)
                self.cost, self.error = cost, None
            except InputError as error:
                if not self.error:
                    warn(str(error))
                self.error = error
        return report

    def finish(self, assignment: Array, cost: int) -> Report:
        """Save the run's result. If that fails, `error` says so and where it is instead."""
        report, self.error = self._checked(assignment, cost), None
        try:
            if self.path:
                if self.cost < cost:
                    self._keep_aside(Path(self.path))
                self._write(self.path, assignment)
        except InputError as error:
            self.error = InputError(f"{error}{self._rescue(assignment)}")
        return report

    def _checked(self, assignment: Array, cost: int) -> Report:
        report = check(self._instance, assignment)
        if not report.feasible or report.cost.total != cost:
            raise AssertionError("the checker rejects the search's solution, so it was not written; this is a bug")
        return report

    def _write(self, path: str, assignment: Array) -> None:
        if isinstance(self._instance, Cluster):
            from checker import write_plan

            write_plan(path, self._instance, assignment)
        else:
            write_solution(path, assignment)

    def _keep_aside(self, path: Path) -> None:
        content, aside = path.read_bytes(), path.with_stem(f"{path.stem}.{self.cost}")
        while os.path.lexists(aside) and not (aside.is_file() and aside.read_bytes() == content):
            aside = aside.with_stem(f"{aside.stem}_")
        write_bytes(aside, [content])
        self.kept = str(aside)
        note(f"{path} held a cheaper solution, of cost {self.cost:,}; it is kept as {aside}")

    def _rescue(self, assignment: Array) -> str:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="mrp-solution-"), os.path.basename(self.path or ""))
            self._write(spare, assignment)
        except (OSError, InputError):
            return ""
        return f"; the solution is in {spare}"
