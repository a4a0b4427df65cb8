"""The one stopping criterion. Every part of a search is handed a `Stop`, and ends once calling it gives True."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

_SECONDS_IF_UNLIMITED = 60.0  # that shares are taken of
_BATCH = 256
_Item = TypeVar("_Item")


class Clock:
    """What a whole search has spent, and its time limit. All its stopping criteria share it.

    Under a limit on iterations the parts share out those, and not the seconds, so that the search repeats exactly.
    """

    def __init__(self, time_limit: float | None, iterations: int | None = None, began: float | None = None) -> None:
        self.seconds = math.inf if time_limit is None else time_limit
        self.began = time.monotonic() if began is None else began
        self.iterations = iterations
        self.iterations_done = 0  # an iteration is one node of a tree
        self.verifying_pace = 0.0  # seconds to leave for each that verifying is estimated at; 0 if nobody verifies
        self.is_paused: Callable[[], bool] = lambda: False
        self.has_timed_out = False

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def seconds_left(self) -> float:
        return math.inf if self.is_paused() else self.seconds - self.elapsed()

    def spent(self) -> float:
        """In iterations if they are limited, and else in seconds."""
        return self.elapsed() if self.iterations is None else self.iterations_done

    def is_time_up(self, reserve: float = 0.0) -> bool:
        is_up = self.seconds_left() <= reserve
        self.has_timed_out |= is_up
        return is_up


@dataclass(frozen=True)
class Stop:
    """True once the time is up, a part's slice of it is spent, or one of the conditions holds."""

    clock: Clock
    until: float = math.inf  # the end of the slice, on the scale of `clock.spent()`
    conditions: tuple[Callable[[], bool], ...] = ()

    def __call__(self) -> bool:
        if self.clock.is_time_up() or self.clock.spent() >= self.until:
            return True
        return any(condition() for condition in self.conditions)

    is_set = __call__  # so that it can stand for the event that the public functions take

    def or_when(self, condition: Callable[[], bool]) -> "Stop":
        return replace(self, conditions=(*self.conditions, condition))

    def leaving_time_to_verify(self, seconds: Callable[[], float]) -> "Stop":
        clock = self.clock
        return self.or_when(lambda: clock.is_time_up(clock.verifying_pace * seconds()))

    def within(self, amount: float | None) -> "Stop":
        """A slice of so many seconds or iterations, from now."""
        return self if amount is None else replace(self, until=min(self.until, self.clock.spent() + amount))

    def share(self, fraction: float) -> "Stop":
        """A slice of so much of what is left."""
        left = self.left()
        return self.within(fraction * (_SECONDS_IF_UNLIMITED if left == math.inf else left))

    def left(self) -> float:
        """In iterations if they are limited, and else in seconds."""
        end = min(self.until, self.clock.seconds) if self.clock.iterations is None else self.until
        return max(0.0, end - self.clock.spent())

    def seconds_left(self) -> float:
        return self.left() if self.clock.iterations is None else max(0.0, self.clock.seconds_left())

    def count(self, iterations: int) -> None:
        self.clock.iterations_done += iterations


def stop_after(time_limit: float | None, event: threading.Event | Stop | None, iterations: int | None = None) -> Stop:
    """The criterion that a public function's arguments stand for."""
    stop = Stop(Clock(time_limit, iterations)).within(iterations)
    return stop.or_when(event.is_set) if event else stop


def until(stop: Callable[[], bool], items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with a look at `stop` after each batch. So a small job is done whole, however late it is."""
    for number, item in enumerate(items, 1):
        yield item
        if number % _BATCH == 0 and stop():
            return
