"""Run one command, measure the whole tree of its processes, and end them all: `supervisor.py SETTINGS COMMAND...`.

SETTINGS is JSON: the `limit` in seconds; `stop_at`, when to ask it to end, or null; the files for its standard output
and error, as `streams`; whether those are `timed`; and the run's `mark`.

This is a small process of its own, for three reasons. A child's peak memory counts what its parent used. Linux hands it
the run's orphans, and no others. And when its standard input closes, because whoever started it has died or given up,
it is still there to end the run.
"""

import ctypes
import json
import math
import os
import select
import signal
import sys
import time
from contextlib import suppress
from typing import Any, NoReturn

import psutil

TIMES = ".times"  # the ending of a file of lines `offset seconds`: when a stream's bytes from there on came
LOST = "lost"  # a fault of the machinery, not of the solver
_RESOLUTION = 0.005  # seconds
_SAMPLE_EVERY = 0.05  # seconds, at least
_SAMPLING_SHARE = 0.01  # of the time, at most
_SET_CHILD_SUBREAPER = 36  # of Linux's prctl


class Output:
    """It is copied to a file. If it is timed it is a terminal, as C would hold its lines back from anything else."""

    def __init__(self, path: str, is_timed: bool) -> None:
        import tty  # here, as Windows has none

        self.ours, self.theirs = os.openpty() if is_timed else os.pipe()
        if is_timed:
            tty.setraw(self.theirs)
        os.set_blocking(self.ours, False)
        self._file = open(path, "wb")  # noqa: SIM115
        self._times = open(path + TIMES, "w", buffering=1) if is_timed else None  # noqa: SIM115
        self._noted = -1.0

    def copy(self, seconds: float) -> bool:
        """False if there is nothing to read."""
        try:
            printed = os.read(self.ours, 2**16)
        except OSError:
            return False
        if self._times and seconds - self._noted > _RESOLUTION:
            self._times.write(f"{self._file.tell()} {seconds:.3f}\n")
            self._noted = seconds
        self._file.write(printed)
        self._file.flush()
        return bool(printed)


def marked(mark: str, session: int) -> list[psutil.Process]:
    """A run's processes, where no parent leads to them: those with its variable, and those in its session."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            is_member = os.getsid(process.pid) == session or mark in process.environ()
            if is_member and process.pid != session and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def send(processes: list[psutil.Process], number: int) -> bool:
    """False if none could be reached."""
    is_sent = False
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(number)
            is_sent = True
    return is_sent


class ProcessTree:
    def __init__(self, mark: str) -> None:
        self.first = 0  # the process that the command starts
        self.exit_code: int | None = None  # of that
        self.peak_bytes = 0
        self._mark = mark
        self._ended_cpu = 0.0
        self._sampled_cpu = 0.0
        self._gets_orphans = sys.platform == "linux" and not ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    @property
    def cpu_seconds(self) -> float:
        return max(self._ended_cpu, self._sampled_cpu)

    def members(self) -> list[psutil.Process]:
        descendants = psutil.Process().children(recursive=True)
        return descendants if self._gets_orphans else list({*descendants, *marked(self._mark, os.getpid())})

    def is_alive(self) -> bool:
        """It also counts up those that have ended."""
        with suppress(ChildProcessError):
            while (ended := os.wait4(-1, os.WNOHANG))[0]:
                pid, status, usage = ended
                self._ended_cpu += usage.ru_utime + usage.ru_stime
                self.peak_bytes = max(self.peak_bytes, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
                if pid == self.first:
                    self.exit_code = os.waitstatus_to_exitcode(status)
            return True
        return not self._gets_orphans and bool(self.members())

    def sample(self) -> None:
        """The sums over all that are running. Where the system tells, pages that they share count once."""
        members = self.members()
        cpu = self._ended_cpu
        memory = 0
        for process in members:
            with suppress(psutil.Error):
                cpu += sum(process.cpu_times()[:4])
                is_shared = len(members) > 1 and sys.platform == "linux"
                memory += process.memory_full_info().pss if is_shared else process.memory_info().rss
        self._sampled_cpu = max(self._sampled_cpu, cpu)
        self.peak_bytes = max(self.peak_bytes, memory)

    def kill(self) -> None:
        """Until none is left, as one may start another meanwhile."""
        while self.is_alive() and send(self.members(), signal.SIGKILL):
            time.sleep(_RESOLUTION)


class Supervisor:
    def __init__(self, limit: float, stop_at: float | None, streams: list[str], timed: bool, mark: str) -> None:
        self._limit = limit
        self._stop_at = math.inf if stop_at is None else stop_at
        self._mark = mark
        self._streams = {path: Output(path, timed) for path in set(streams)}
        self._outputs = [self._streams[path].theirs for path in streams]
        self._tree = ProcessTree(mark)
        self._was_stopped = False
        self._signals, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing)
        for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
            signal.signal(number, lambda *_: None)
        self._began = time.monotonic()

    def run(self, argv: list[str]) -> dict[str, Any]:
        tree = self._tree
        actions: list[Any] = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
        actions += [(os.POSIX_SPAWN_DUP2, output, number) for number, output in enumerate(self._outputs, 1)]
        environment = os.environ | {self._mark: "1"}
        defaults = [signal.SIGPIPE, signal.SIGXFSZ]  # which Python ignores
        options: dict[str, Any] = {"file_actions": actions, "setpgroup": 0, "setsigdef": defaults}
        try:
            tree.first = os.posix_spawnp(argv[0], argv, environment, **options)
        except OSError as error:
            return {"error": f"{argv[0]} cannot be started: {error.strerror}"}
        try:
            is_wanted = self._watch()
            seconds = self._elapsed()
            overran = tree.exit_code is None
        finally:
            tree.kill()
        for stream in self._streams.values():
            while stream.copy(seconds) and self._elapsed() < seconds + 1:  # another user's process may print for ever
                continue
        if not is_wanted:
            return {LOST: "it was called off"}
        ending = {"exit_code": tree.exit_code, "overran": overran, "was_stopped": self._was_stopped}
        return ending | {"seconds": seconds, "cpu_seconds": tree.cpu_seconds, "peak_bytes": tree.peak_bytes}

    def _watch(self) -> bool:
        """Until all have ended, the first has failed, or the time is up. False if it was called off."""
        tree = self._tree
        sample_at = _SAMPLE_EVERY
        while tree.is_alive() and (self._was_stopped or not tree.exit_code):
            if (now := self._elapsed()) >= self._stop_at:
                self._stop_at = math.inf
                self._was_stopped = send(tree.members(), signal.SIGTERM)
            if now >= self._limit:
                break
            if now >= sample_at:
                tree.sample()
                sample_at = now + max(_SAMPLE_EVERY, (self._elapsed() - now) / _SAMPLING_SHARE)
            if not self._wait(min(self._stop_at, self._limit, sample_at)):
                return False
        return True

    def _wait(self, until: float) -> bool:
        """For output, a signal or that moment. False if it was called off."""
        sources = [0, self._signals, *(stream.ours for stream in self._streams.values())]
        ready = select.select(sources, [], [], max(0, until - self._elapsed()))[0]
        for stream in self._streams.values():
            stream.copy(self._elapsed())
        signals = set(os.read(self._signals, 512)) if self._signals in ready else set()
        return 0 not in ready and signals <= {signal.SIGCHLD}

    def _elapsed(self) -> float:
        return time.monotonic() - self._began


def _leave_with(report: dict[str, Any]) -> NoReturn:
    with suppress(BrokenPipeError):  # whoever started it may be gone
        os.write(sys.stdout.fileno(), json.dumps(report).encode())
    os._exit(0)


if __name__ == "__main__":
    try:
        _leave_with(Supervisor(**json.loads(sys.argv[1])).run(sys.argv[2:]))
    except OSError as error:  # while its files are still held: closing them would try to write them again
        _leave_with({"unwritable": error.strerror})
