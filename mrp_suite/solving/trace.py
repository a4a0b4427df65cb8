"""A search's progress as a CSV file."""

import csv
import io
import math
import threading
import time
from collections.abc import Callable

from checker.files.atomic import write_bytes
from heuristic import Progress
from heuristic.results import END_OF, REHEAT
from mrp_suite.solving.request import FileName
from mrp_suite.solving.result import Result
from mrp_suite.solving.solution_file import noting_failure

VERSION = 1
_HEADER = "version,seconds,phase,cost,best_cost,temperature\n"
_MAX_SAMPLES = 4_000
_MAX_MARKS = 100_000  # from which on further ones are samples
_WRITE_EVERY = 1.0  # seconds


class Trace:
    """Samples of a search. When they grow too many, every second one is dropped and the rate is halved.

    The rows that mark a reheat or the end of a phase all stay.
    """

    def __init__(self, path: FileName | None, elapsed: Callable[[], float], unsaved: dict[str, str]) -> None:
        self._path, self._elapsed, self._unsaved = path, elapsed, unsaved
        self.best_cost: int | None = None
        self._lock = threading.Lock()
        self._samples: list[tuple[float, str]] = []  # each row, behind its seconds
        self._marks: list[tuple[float, str]] = []
        self._last: list[tuple[float, str]] = []  # the latest row, which is always written
        self._seen = 0
        self._keep_every = 1
        self._due = 0.0

    def add(self, at: Progress, began: float) -> None:
        """`began` is when its search did, by the run's clock."""
        self._add(began + at.seconds, at.phase, at.cost, at.best_cost, at.temperature)

    def add_solution(self, phase: str, cost: int, best_cost: int) -> None:
        """Of another part than the heuristic, from any thread."""
        with self._lock:
            self._add(self._elapsed(), phase, cost, best_cost, temperature=0)

    def _add(self, seconds: float, phase: str, cost: int, best_cost: int, temperature: float) -> None:
        if self.best_cost is not None:  # an earlier search may have done better
            best_cost = min(best_cost, self.best_cost)
        self._last = [(seconds, f"{VERSION},{seconds:.3f},{phase},{cost},{best_cost},{temperature:.6g}\n")]
        self.best_cost = best_cost
        if phase.startswith((END_OF, REHEAT)) and len(self._marks) < _MAX_MARKS:
            self._marks += self._last
            return
        if self._seen % self._keep_every == 0:
            self._samples += self._last
        self._seen += 1
        if len(self._samples) > _MAX_SAMPLES:
            self._samples = self._samples[::2]
            self._keep_every *= 2
        if time.monotonic() >= self._due:
            self._write()

    def finish(self, result: Result) -> None:
        """The run's solution may have come from another part than the heuristic."""
        if result.cost and (self.best_cost is None or result.cost.total < self.best_cost):
            row = f"{VERSION},{result.seconds:.3f},done,{result.cost.total},{result.cost.total},0\n"
            self._last = [(math.inf, row)]
        self._write()

    def _write(self) -> None:
        if self._path:
            rows = sorted(dict.fromkeys([*self._samples, *self._marks, *self._last]), key=lambda row: row[0])
            with noting_failure(self._path, self._unsaved):
                write_bytes(self._path, ["".join([_HEADER, *(text for _, text in rows)]).encode()])
        self._due = time.monotonic() + _WRITE_EVERY


def column(text: str, name: str, phase: str | None = None) -> list[float]:
    return [float(row[name]) for row in csv.DictReader(io.StringIO(text)) if phase in (None, row.get("phase"))]
