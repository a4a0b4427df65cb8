"""Run one command, time it, and end its whole process group: `supervisor.py SETTINGS COMMAND...`.

SETTINGS is JSON: the `limit` in seconds; `stop_at`, when to ask it to end, or null; the files for its standard output
and error, as `streams`; and whether those are `timed`.

This is a process of its own, on the standard library alone, for two reasons. A child's peak memory counts what its
parent used, so the parent must be small. And when its standard input closes, because whoever started it has died or
given up, it is still there to end the solver.
"""

import json
import os
import select
import signal
import sys
import time
import tty
from contextlib import suppress

TIMES = ".times"  # the ending of a file of lines `offset seconds`: when a stream's bytes from there on came
_RESOLUTION = 0.005  # seconds
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC


class Terminal:
    """A stream that is copied to a file, with its times. To anything but a terminal, C would hold its lines back."""

    def __init__(self, path: str) -> None:
        self.ours, self.theirs = os.openpty()
        tty.setraw(self.theirs)
        os.set_blocking(self.ours, False)
        self._file = os.open(path, _NEW_FILE, 0o600)
        self._times = os.open(path + TIMES, _NEW_FILE, 0o600)
        self._offset = 0
        self._noted = -1.0

    def copy(self, seconds: float) -> bool:
        """False if there is nothing to read."""
        try:
            printed = os.read(self.ours, 2**16)
        except OSError:
            return False
        if seconds - self._noted > _RESOLUTION:
            os.write(self._times, f"{self._offset} {seconds:.3f}\n".encode())
            self._noted = seconds
        self._offset += os.write(self._file, printed)
        return bool(printed)


def supervise(
    argv: list[str], limit: float, stop_at: float | None, streams: list[str], timed: bool
) -> dict[str, object]:
    wake, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    terminals = {path: Terminal(path) for path in set(streams) if timed}
    opened = {path: terminals[path].theirs if timed else os.open(path, _NEW_FILE, 0o600) for path in set(streams)}
    actions = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
    actions += [(os.POSIX_SPAWN_DUP2, opened[path], number) for number, path in enumerate(streams, 1)]  # type: ignore[misc]
    began = time.monotonic()
    try:
        pid = os.posix_spawnp(argv[0], argv, os.environ, file_actions=actions, setpgroup=0, setsigdef=[signal.SIGPIPE])
    except OSError as error:
        return {"error": f"{argv[0]} cannot be started: {error.strerror}"}

    overran = was_stopped = False
    while not (ended := os.wait4(pid, os.WNOHANG))[0]:
        is_to_stop = stop_at is not None and not was_stopped
        left = began + (stop_at if stop_at is not None and is_to_stop else limit) - time.monotonic()
        ready = select.select([0, wake, *(one.ours for one in terminals.values())], [], [], max(0, left))[0]
        for terminal in terminals.values():
            terminal.copy(time.monotonic() - began)
        if wake in ready:
            os.read(wake, 512)
        elif left <= 0 and is_to_stop:
            was_stopped = True
            _signal_group(pid, signal.SIGTERM)
        elif left <= 0 or 0 in ready:
            overran = True
            _signal_group(pid, signal.SIGKILL)
            os.kill(pid, signal.SIGKILL)
            ended = os.wait4(pid, 0)
            break
    seconds = time.monotonic() - began
    _signal_group(pid, signal.SIGKILL)
    for terminal in terminals.values():
        while terminal.copy(seconds) and time.monotonic() < began + seconds + 1:  # a stray child may print for ever
            continue
    usage = ended[2]
    return {
        "exit_code": os.waitstatus_to_exitcode(ended[1]),
        "overran": overran,
        "was_stopped": was_stopped,
        "seconds": seconds,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_bytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
    }


def _signal_group(pid: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, number)


if __name__ == "__main__":
    report = json.dumps(supervise(sys.argv[2:], **json.loads(sys.argv[1])))
    with suppress(BrokenPipeError):  # whoever started it may be gone
        os.write(sys.stdout.fileno(), report.encode())
