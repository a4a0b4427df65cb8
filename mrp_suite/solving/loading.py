"""A run's wait for its compiled code, which may or may not count against the time limit."""

import logging
import time

from mrp_jit.cache import has_compiled
from mrp_jit.stopping import Stop
from mrp_suite.solving.targets import get_ready, is_cached, start_compilers

_log = logging.getLogger(__name__)


class NeverLoadedError(Exception):
    """The run was over before its code was ready."""


class Loader:
    def __init__(self, stop: Stop, counts_from: str, threads: int | None) -> None:
        self._stop = stop
        self._counts_from = counts_from
        self._threads = threads
        self.awaited: tuple[str, ...] = ()  # the targets that are being compiled or loaded
        self._has_announced = False
        self._ordered: set[str] = set()  # the targets that other processes have been asked for
        stop.clock.is_paused = self._is_free_of_charge

    @property
    def is_compiling(self) -> bool:
        return bool(self.awaited) and has_compiled.is_set()

    def load(self, *targets: str) -> None:
        began = time.monotonic()
        has_compiled.clear()
        self.awaited = targets  # first, as even a look at the cache loads numba
        if self._stop():
            raise NeverLoadedError
        if not is_cached(*self.awaited):
            has_compiled.set()
        get_ready(self.awaited, self._stop, self._threads)
        if self._is_free_of_charge():
            self._stop.clock.began += time.monotonic() - began
        if self._stop():
            raise NeverLoadedError
        self.awaited = ()

    def is_ready(self, target: str) -> bool:
        """If it is not compiled, that begins in the background, and nobody waits for it."""
        if is_cached(target):
            return True
        if target not in self._ordered:
            self._ordered.add(target)
            start_compilers([target], 1)
        return False

    def announce(self) -> None:
        if self.is_compiling and self._is_free_of_charge() and not self._has_announced:
            _log.info("Compiling for this machine. It happens once, and the limit counts from then")
            self._has_announced = True

    def give_up(self) -> None:
        """The run is over. A compilation that the limit cut short is finished for the next one."""
        if self.awaited and self._stop.clock.is_time_up() and (self.is_compiling or not is_cached(*self.awaited)):
            start_compilers(self.awaited, self._threads)
            _log.warning("the limit came before the search was compiled; that now goes on in the background")

    def _is_free_of_charge(self) -> bool:
        if self._counts_from == "loaded":
            return bool(self.awaited)
        return self._counts_from == "compiled" and self.is_compiling
