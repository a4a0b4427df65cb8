"""The keyword arguments that `solve`, `exact` and `bound` share. The docstring of `solve` explains them."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypedDict

from checker.errors import require_choice, require_number, require_whole
from checker.files.atomic import require_distinct
from mrp_suite.solving.result import Progress
from reference_mip.stopping import Stop

COUNTS_FROM = ("start", "compiled", "loaded")
FileName = str | os.PathLike[str]


class Options(TypedDict, total=False):
    start: Any
    threads: int | None
    output: FileName | None
    certificate: FileName | None
    on_progress: Callable[[Progress], object] | None
    stop: threading.Event | Stop | None
    began: float  # on the monotonic clock, if the limit counts from before the call
    counts_from: str  # one of COUNTS_FROM


def validate(time_limit: object, options: Options) -> None:
    require_number("time_limit", time_limit, "seconds")
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    require_whole("threads", options.get("threads"), least=1)
    require_choice("counts_from", options.get("counts_from", "loaded"), COUNTS_FROM)
    require_distinct(files_of(options))


def files_of(options: Options) -> dict[str, FileName | None]:
    return {"solution": options.get("output"), "certificate": options.get("certificate")}
