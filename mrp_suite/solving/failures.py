"""A part of a run that fails is a bug of ours. The run notes it, and keeps what it has."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress

from checker import UnsupportedError

_STRICT = "MRP_STRICT"  # with this variable set, a part's failure is raised once the results are saved
_log = logging.getLogger(__name__)


class Failures:
    def __init__(self, add_caveat: Callable[[str], None]) -> None:
        self.lines: list[str] = []
        self.error: BaseException | None = None  # to be raised at the end
        self._add_caveat = add_caveat

    def attempt(self, name: str, part: Callable[[], object]) -> None:
        """Run a part that the others can do without."""
        try:
            with suppress(UnsupportedError):
                part()
        except Exception as error:
            self.note(name, error)

    def note(self, part: str, error: Exception) -> None:
        cause = str(error).partition("\n")[0]
        line = f"{part} failed, which is a bug; the run keeps what it has ({type(error).__name__}: {cause})"
        self.lines.append(line)
        self._add_caveat(line)
        _log.debug("%s failed", part, exc_info=error)
        if os.environ.get(_STRICT):
            self.error = self.error or error
