"""A search's progress as a CSV file."""

import csv
import io
import threading
import time
from collections.abc import Callable

from checker.files.atomic import write_bytes
from heuristic import Progress
from mrp_suite.solving.request import FileName
from mrp_suite.solving.result import Result
from mrp_suite.solving.solution_file import noting_failure

VERSION = 1
_HEADER = "version,seconds,phase,cost,best_cost,temperature\n"
_MAX_ROWS = 4_000
_WRITE_EVERY = 1.0  # seconds


class Trace:
    """Samples of a search. When they grow too many, every second one is dropped and the rate is halved."""

    def __init__(self, path: FileName | None, elapsed: Callable[[], float], unsaved: dict[str, str]) -> None:
        self._path, self._elapsed, self._unsaved = path, elapsed, unsaved
        self.best_cost: int | None = None
        self._lock = threading.Lock()
        self._rows: list[str] = []
        self._last_row, self._seen, self._keep_every, self._due = "", 0, 1, 0.0

    def add(self, at: Progress) -> None:
        self._add(at.phase, at.cost, at.best_cost, at.temperature)

    def add_solution(self, phase: str, cost: int, best_cost: int) -> None:
        """Of another part than the heuristic, from any thread."""
        with self._lock:
            self._add(phase, cost, min(best_cost, self.best_cost or best_cost), temperature=0)

    def _add(self, phase: str, cost: int, best_cost: int, temperature: float) -> None:
        self._last_row = f"{VERSION},{self._elapsed():.3f},{phase},{cost},{best_cost},{temperature:.6g}\n"
        self.best_cost = best_cost
        if self._seen % self._keep_every == 0:
            self._rows.append(self._last_row)
        self._seen += 1
        if len(self._rows) > _MAX_ROWS:
            self._rows, self._keep_every = self._rows[::2], 2 * self._keep_every
        if time.monotonic() >= self._due:
            self._write()

    def finish(self, result: Result) -> None:
        """The run's solution may have come from another part than the heuristic."""
        if result.cost and (self.best_cost is None or result.cost.total < self.best_cost):
            self._last_row = f"{VERSION},{result.seconds:.3f},done,{result.cost.total},{result.cost.total},0\n"
        self._write()

    def _write(self) -> None:
        rows = self._rows if self._rows[-1:] == [self._last_row] else [*self._rows, self._last_row]
        if self._path:
            with noting_failure(self._path, self._unsaved):
                write_bytes(self._path, ["".join([_HEADER, *rows]).encode()])
        self._due = time.monotonic() + _WRITE_EVERY


def column(text: str, name: str) -> list[float]:
    return [float(row[name]) for row in csv.DictReader(io.StringIO(text))]
