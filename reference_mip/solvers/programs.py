"""Ending a solver that is a program. PuLP waits for it and gives no handle on it, but Linux lists it."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_POLL = 0.05  # seconds
_PATIENCE = 0.5  # seconds that a program gets to write its solution


@contextmanager
def programs_ended_once(stopped: Callable[[], bool]) -> Iterator[None]:
    """Interrupt, and soon kill, the programs that this thread starts meanwhile."""
    listing = Path(f"/proc/self/task/{threading.get_native_id()}/children")
    others, is_done = _children(listing), threading.Event()

    def watch() -> None:
        number = signal.SIGINT
        while not is_done.wait(_POLL):
            if stopped() and (programs := _children(listing) - others):
                for program in programs:
                    with suppress(OSError):
                        os.kill(program, number)
                number = signal.SIGKILL
                is_done.wait(_PATIENCE)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_done.set()


def _children(listing: Path) -> set[int]:
    try:
        return set(map(int, listing.read_text().split()))
    except OSError:
        return set()
