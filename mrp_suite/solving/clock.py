"""A run's time limit, and the wait for compiled code, which may or may not count against it."""

import logging
import math
import time
from collections.abc import Callable

from mrp_jit.cache import has_compiled
from mrp_suite.solving import targets as compiling

COUNTS_FROM = ("start", "compiled", "loaded")
_log = logging.getLogger(__name__)


class Clock:
    def __init__(self, limit: float | None, began: float, counts_from: str) -> None:
        self._limit = math.inf if limit is None else limit
        self._began, self._counts_from = began, counts_from
        self._awaited: tuple[str, ...] = ()  # the targets that are being compiled or loaded
        self._has_announced = False

    @property
    def deadline(self) -> float:
        return self._began + self._limit

    @property
    def is_waiting(self) -> bool:
        return bool(self._awaited)

    @property
    def is_compiling(self) -> bool:
        return self.is_waiting and has_compiled.is_set()

    def reserve(self, seconds: float) -> None:
        """Keep so much free at the end, but no more than half."""
        self._limit -= min(seconds, self._limit / 2)

    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def left(self) -> float:
        return math.inf if self._stands_still() else self.deadline - time.monotonic()

    def wait_for(self, targets: tuple[str, ...], optional: str | None, is_called_off: Callable[[], bool]) -> None:
        """An optional target is not worth any of an absolute limit, nor a wait where it is compiled already."""
        began = time.monotonic()
        has_compiled.clear()
        self._awaited = targets  # first, as even a look at the cache loads numba
        if optional and self._counts_from != "start" and not compiling.is_cached(optional):
            self._awaited = targets = (*targets, optional)
        if not compiling.is_cached(*targets):
            has_compiled.set()
        compiling.get_ready(targets, is_called_off)
        if self._stands_still():
            self._began += time.monotonic() - began
        if not is_called_off():
            self._awaited = ()

    def announce(self) -> None:
        if self.is_compiling and self._stands_still() and not self._has_announced:
            _log.info("Compiling for this machine. It happens once, and the limit counts from then")
            self._has_announced = True

    def stop_waiting(self) -> None:
        """The run is over. A compilation that the limit cut short is finished for the next one."""
        if self.is_waiting and self.left() <= 0 and (self.is_compiling or not compiling.is_cached(*self._awaited)):
            compiling.start_compilers(self._awaited)
            _log.warning("the limit came before the search was compiled; that now goes on in the background")
        elif self.is_waiting:
            _log.warning("the run ended before its search was loaded")

    def _stands_still(self) -> bool:
        if self._counts_from == "loaded":
            return self.is_waiting
        return self._counts_from == "compiled" and self.is_compiling
