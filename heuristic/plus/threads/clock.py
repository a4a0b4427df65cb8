"""The run's iterations if it has a number of them, else its time, in shares of the whole."""

import time

from heuristic.monitor import Monitor

_GUESSED_SPEED = 1e7  # work a second, until enough is done to tell
_ENOUGH_TO_TELL = 10**6
_MIN_USEFUL_WORK = 20_000
_WORK_PER_SQUARED_PAIR = 5


class WorkClock:
    """Of one parallel search. Work is that of one thread, counted in estimates of a simple move."""

    def __init__(self, monitor: Monitor, processes: int, machines: int) -> None:
        self._monitor, self._began, self._processes = monitor, time.monotonic(), processes
        self._seconds = max(1e-3, monitor.deadline - self._began)
        self.worked = 0
        # On a small instance many short rounds do more than a long one.
        self.useful_work = max(_MIN_USEFUL_WORK, _WORK_PER_SQUARED_PAIR * (processes * machines) ** 2)

    def left(self) -> float:
        if self._monitor.max_iterations is not None:
            return 1 - self.worked / max(1, self._monitor.max_iterations)
        return (self._monitor.deadline - time.monotonic()) / self._seconds

    def work(self) -> float:
        """In the whole run."""
        if self._monitor.max_iterations is not None:
            return max(1, self._monitor.max_iterations)
        speed = self.worked / (time.monotonic() - self._began) if self.worked > _ENOUGH_TO_TELL else _GUESSED_SPEED
        return self._seconds * speed

    def share_for(self, work_per_process: float) -> float:
        return work_per_process * self._processes / self.work()


class RoundProgress:
    """How far a round has come. It ends once its share of the run is spent, or it has done all useful work."""

    def __init__(self, clock: WorkClock, share: float) -> None:
        self._clock, self._share = clock, max(share, 1e-9)
        self._left, self._first = clock.left(), clock.worked

    def done(self) -> float:
        worked = self._clock.worked - self._first
        return max((self._left - self._clock.left()) / self._share, worked / self._clock.useful_work)

    def work(self) -> float:
        """In the whole round."""
        return max(1.0, min(self._clock.useful_work, self._share * self._clock.work()))
