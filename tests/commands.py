"""Running the installed commands as a user does."""

import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

BIN = Path(sys.executable).parent


def command(*args, program="mrp"):
    return [str(BIN / program), *map(str, args)]


def mrp(*args, program="mrp", env=None, **options):
    environment = os.environ | {"COLUMNS": "80", "NO_COLOR": "1"} | (env or {})
    done = subprocess.run(
        command(*args, program=program), capture_output=True, text=True, env=environment, timeout=300, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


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
