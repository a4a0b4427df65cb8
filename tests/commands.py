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


def mrp(*args, program="mrp", env=None, cwd=None, input=""):
    argv, environment = command(*args, program=program), os.environ | {"COLUMNS": "80", "NO_COLOR": "1"} | (env or {})
    if env is None and program == "mrp":
        done = _fork(argv, environment, cwd or os.getcwd(), input)
    else:
        options = {"env": environment, "cwd": cwd, "input": input, "timeout": _TIMEOUT}
        done = subprocess.run(argv, capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _fork(argv, environment, cwd, text):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdin", "stdout", "stderr")]
        for path, content in zip(streams, (text, "", ""), strict=True):
            path.write_text(content)
        process = _SERVER.Process(target=_run_forked, args=(argv, environment, cwd, streams))
        process.start()
        process.join(_TIMEOUT)
        process.kill()
        assert process.exitcode is not None, "the command did not end"
        return subprocess.CompletedProcess(argv, process.exitcode, streams[1].read_text(), streams[2].read_text())


def _run_forked(argv, environment, cwd, streams):
    from mrp_suite.cli import main

    for descriptor, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR), descriptor)
    sys.stdin, sys.stdout, sys.stderr = (os.fdopen(number, mode, closefd=False) for number, mode in enumerate("rww"))
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    sys.argv, main._BEGAN = argv, time.monotonic()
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
