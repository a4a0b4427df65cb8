"""Running the commands as a user does.

Most of a short command's time goes into loading Python, numpy and numba. So a command is forked from a server that has
loaded them, unless it gets variables of its own: then it is the installed program, started afresh.
"""

import json
import multiprocessing
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BIN = Path(sys.executable).parent
_TIMEOUT = 300  # seconds
_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(["tests.preloaded", "tests.commands"])


def command(*args, program="mrp"):
    return [str(BIN / program), *map(str, args)]


def mrp(*args, program="mrp", env=None, cwd=None, input="", clock_speed=1):
    if env is None and program == "mrp":
        with Forked(*args, cwd=cwd, input=input, clock_speed=clock_speed) as process:
            done = process.finish()
    else:
        options = {"env": _environment(env), "cwd": cwd, "input": input, "timeout": _TIMEOUT}
        done = subprocess.run(command(*args, program=program), capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _environment(variables):
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"COLUMNS": "80", "NO_COLOR": "1", "PATH": path} | (variables or {})


class Forked:
    """`mrp` with these arguments, or else Python `code`, running beside the test. Its clock may run fast."""

    def __init__(self, *args, code=None, cwd=None, input="", clock_speed=1, variables=None):
        self._argv, self._folder = command(*args), tempfile.TemporaryDirectory()
        self._streams = [Path(self._folder.name, name) for name in ("stdin", "stdout", "stderr")]
        for path, content in zip(self._streams, (input, "", ""), strict=True):
            path.write_text(content)
        surroundings = _environment(variables), cwd or os.getcwd(), self._streams, clock_speed
        self._process = _SERVER.Process(target=_run_forked, args=(self._argv, code, *surroundings))
        self._process.start()
        self.pid = self._process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._folder.cleanup()

    def finish(self, by_signal=None):
        if by_signal:
            os.kill(self.pid, by_signal)
        self._process.join(_TIMEOUT)
        assert self._process.exitcode is not None, "the command did not end"
        printed = (path.read_text() for path in self._streams[1:])
        return subprocess.CompletedProcess(self._argv, self._process.exitcode, *printed)


def _run_forked(argv, code, environment, cwd, streams, clock_speed):
    from mrp_suite.cli import main

    for descriptor, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR), descriptor)
    sys.stdin, sys.stdout, sys.stderr = (os.fdopen(number, mode, closefd=False) for number, mode in enumerate("rww"))
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    os.chdir(cwd)
    if clock_speed != 1:
        clock = time.monotonic
        time.monotonic = lambda: clock_speed * clock()
    sys.argv, main._BEGAN = argv, time.monotonic()
    if code:
        exec(code, {"__name__": "__main__"})
    else:
        main.run()


def mrp_json(*args, status=0, **options):
    done = mrp(*args, "--json", **options)
    assert done.returncode == status, done.stderr + done.stdout
    return json.loads(done.stdout)


def script(folder, body, name="solver.py"):
    """A solver with the challenge's flags. `body` sees the dict `flag`, and `copy()` hands in the original."""
    path = folder / name
    path.write_text(
        "import os, shutil, sys, time\n"
        "flag = dict(zip(sys.argv[1::2], sys.argv[2::2]))\n"
        "def copy(): shutil.copy(flag['-i'], flag['-o'])\n" + body + "\n"
    )
    return shlex.join([sys.executable, "-S", str(path)])


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")
