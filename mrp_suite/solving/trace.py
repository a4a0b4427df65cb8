"""A search's progress as a CSV file."""

import csv
import io
import math

from checker.files.atomic import write_bytes
from checker.files.sources import Source
from heuristic import Progress

VERSION = 1
_MOST = 4_000


class Trace:
    """Samples of a search. When they grow too many, every second one is dropped and the rate is halved."""

    def __init__(self) -> None:
        self._rows: list[str] = []
        self._seen, self._every, self._last = 0, 1, ""
        self._best = math.inf

    def add(self, seconds: float, at: Progress) -> None:
        self._last = f"{VERSION},{seconds:.3f},{at.phase},{at.cost},{at.best_cost},{at.temperature:.6g}\n"
        self._best = at.best_cost
        if self._seen % self._every == 0:
            self._rows.append(self._last)
        self._seen += 1
        if len(self._rows) > _MOST:
            self._rows, self._every = self._rows[::2], 2 * self._every

    def end_at(self, seconds: float, cost: int) -> None:
        """The run's solution may have come from another part than the heuristic."""
        if cost < self._best:
            self._last = f"{VERSION},{seconds:.3f},done,{cost},{cost},0\n"

    def write(self, path: Source) -> None:
        rows = self._rows if self._rows[-1:] == [self._last] else [*self._rows, self._last]
        write_bytes(path, [b"version,seconds,phase,cost,best_cost,temperature\n", "".join(rows).encode()])


def column(text: str, name: str) -> list[float]:
    return [float(row[name]) for row in csv.DictReader(io.StringIO(text))]
