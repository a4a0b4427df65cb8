"""The keyword arguments that `solve`, `exact` and `bound` share."""

import math
import os
import threading
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, TypedDict

from checker import InputError
from checker.errors import excerpt
from checker.files.atomic import target_of
from mrp_suite.solving.clock import COUNTS_FROM
from mrp_suite.solving.result import Progress

FileName = str | os.PathLike[str]


class Options(TypedDict, total=False):
    start: Any
    threads: int | None
    output: FileName | None
    certificate: FileName | None
    on_progress: Callable[[Progress], object] | None
    stop: threading.Event | None
    began: float  # on the monotonic clock, if the limit counts from before the call
    counts_from: str  # one of COUNTS_FROM


def validate(time_limit: object, options: Options) -> None:
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 <= float(time_limit) < math.inf):
        raise InputError(f"time_limit: expected seconds, at least 0, found {excerpt(time_limit)}")
    if (threads := options.get("threads")) is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads: expected a whole number of at least 1, found {excerpt(threads)}")
    if options.get("counts_from", "loaded") not in COUNTS_FROM:
        raise InputError(f"counts_from: expected one of {', '.join(COUNTS_FROM)}")
    files = [target_of(path) for path in (options.get("output"), options.get("certificate")) if path]
    if len(set(files)) < len(files):
        raise InputError(f"{files[0]}: cannot hold both the solution and the certificate")
