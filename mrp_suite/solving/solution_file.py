"""The file that keeps a run's solution. A cheaper one that it held is never lost."""

import logging
import math
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from checker import Cluster, InputError, Instance, check, read_solution, write_solution
from checker.files.atomic import write_bytes
from checker.instance import Array

_log = logging.getLogger(__name__)


class SolutionFile:
    """It is only given solutions that have passed the checker."""

    def __init__(self, path: str, instance: Instance) -> None:
        self.path, self._instance = path, instance
        self.cost = math.inf  # of what the file holds
        self.kept: str | None = None  # where its cheaper solution went
        self._failed_at = math.inf  # the cost that the last write failed with
        if os.path.exists(path):
            with suppress(InputError):
                report = check(instance, read_solution(path, instance))
                self.cost = report.cost.total if report.feasible else math.inf

    def offer(self, assignment: Array, cost: int) -> None:
        """Save a solution if it beats the file's. A write that fails does not end the search."""
        if cost < min(self.cost, self._failed_at):
            try:
                self._write(self.path, assignment)
                self.cost, self._failed_at = cost, math.inf
            except InputError as error:
                if self._failed_at == math.inf:
                    _log.warning("%s", error)
                self._failed_at = cost

    def finish(self, assignment: Array, cost: int) -> None:
        """Save the run's result. If that fails, the InputError says where it is instead."""
        try:
            if self.cost < cost:
                self._keep_aside(Path(self.path))
            self._write(self.path, assignment)
            self.cost = cost
        except InputError as error:
            raise InputError(f"{error}{self._rescue(assignment)}") from None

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
        _log.info("%s held a cheaper solution, of cost %s; it is kept as %s", path, f"{self.cost:,}", aside)

    def _rescue(self, assignment: Array) -> str:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="mrp-solution-"), os.path.basename(self.path))
            self._write(spare, assignment)
        except (OSError, InputError):
            return ""
        return f"; the solution is in {spare}"
