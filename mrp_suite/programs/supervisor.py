"""Run one command, time it, and end its whole process group: `supervisor.py SECONDS LOG OUTPUT COMMAND...`.

OUTPUT is a file of its own for the command's standard output, or empty.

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
from contextlib import suppress


def supervise(limit: float, log: str, output: str, argv: list[str]) -> dict[str, object]:
    wake, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    streams = [
        (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
        (os.POSIX_SPAWN_OPEN, 1, log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600),
        (os.POSIX_SPAWN_DUP2, 1, 2),
    ]
    if output:
        streams.append((os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600))
    began = time.monotonic()
    try:
        pid = os.posix_spawnp(argv[0], argv, os.environ, file_actions=streams, setpgroup=0, setsigdef=[signal.SIGPIPE])
    except OSError as error:
        return {"error": f"{argv[0]} cannot be started: {error.strerror}"}
    overran = False
    while not (ended := os.wait4(pid, os.WNOHANG))[0]:
        ready = select.select([0, wake], [], [], max(0, began + limit - time.monotonic()))[0]
        if ready == [wake]:
            os.read(wake, 512)
        else:
            overran = True
            _end_group(pid)
            os.kill(pid, signal.SIGKILL)
            ended = os.wait4(pid, 0)
            break
    seconds = time.monotonic() - began
    _end_group(pid)
    peak = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    exit_code = os.waitstatus_to_exitcode(ended[1])
    return {"exit_code": exit_code, "overran": overran, "seconds": seconds, "peak_bytes": peak}


def _end_group(pid: int) -> None:
    try:
        os.killpg(pid, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):
        return


if __name__ == "__main__":
    report = json.dumps(supervise(float(sys.argv[1]), sys.argv[2], sys.argv[3], sys.argv[4:]))
    with suppress(BrokenPipeError):  # whoever started it may be gone
        os.write(sys.stdout.fileno(), report.encode())
