"""The arguments of `solve`, `exact` and `bound`, as the one object in which they travel."""

import os
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from checker.errors import require_choice
from checker.files.atomic import require_distinct
from heuristic import PlusParams, SmartParams
from mrp_jit.stopping import Stop
from mrp_suite.ordering.widths import Widths
from mrp_suite.solving.result import Progress, Result

DEFAULT_SECONDS = 60.0
COUNTS_FROM = ("start", "compiled", "loaded")
FileName = str | os.PathLike[str]


class Request(NamedTuple):
    """The functions' docstrings explain the fields."""

    time_limit: float | None
    start: Any = None
    threads: int | None = None
    output: FileName | None = None
    certificate: FileName | None = None
    on_progress: Callable[[Progress], object] | None = None
    stop: threading.Event | Stop | None = None
    counts_from: str = "loaded"
    began: float | None = None
    verbatim: bool = False
    # Of `solve`:
    gap: float | Fraction | None = None
    iterations: int | None = None
    seed: int = 0
    algorithm: str | None = None
    params: PlusParams | SmartParams | None = None
    bound: int = 0
    trace: FileName | None = None
    steps: FileName | bool = False
    max_moves: int | None = None
    widths: Widths = Widths()
    # Of `exact` and `bound`:
    certified: bool = False
    solver: str | None = None
    method: str | None = None
    nodes: int | None = None  # the `iterations` of `bound`

    @classmethod
    def of(cls, arguments: dict[str, Any], **changes: Any) -> "Request":
        """From a function's `locals()`: each argument that is named as a field, unless it is among the changes."""
        return cls(**{name: arguments[name] for name in cls._fields if name in arguments} | changes)

    @property
    def is_heuristic_alone(self) -> bool:
        return self.algorithm is not None or self.iterations is not None

    @property
    def asks_for_bound(self) -> bool:
        return self.gap is not None or bool(self.certificate)

    def with_share_of_time(self, share: float) -> "Request":
        return self if self.time_limit is None else self._replace(time_limit=share * self.time_limit)

    def seconds_left_after(self, result: Result) -> float | None:
        return None if self.time_limit is None else max(0.0, self.time_limit - result.seconds)

    def require_sound(self) -> None:
        require_choice("counts_from", self.counts_from, COUNTS_FROM)
        steps = None if isinstance(self.steps, bool) else self.steps
        files = {"solution": self.output, "certificate": self.certificate, "trace": self.trace, "steps": steps}
        require_distinct(files)
