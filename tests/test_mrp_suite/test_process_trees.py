"""A run is the whole tree of its processes."""

import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from checker import read_instance
from mrp_suite import generate
from mrp_suite.programs.runner import Files, Job, Outcome, run_program
from mrp_suite.programs.verdicts import judge
from tests.commands import command, is_running, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use GNU's timeout and setsid")

# It notes its id, saves a first solution, and a better one a moment after SIGTERM.
SAVER = """
import os, signal, sys, time
def save(*_):
    time.sleep(0.2)
    open(sys.argv[1], "w").write("0 1 0 2")
    os._exit(0)
signal.signal(signal.SIGTERM, save)
open(sys.argv[1], "w").write("0 1 0 0")
open(sys.argv[2], "w").write(str(os.getpid()))
time.sleep(200)
"""
WRAPPERS = {
    "shell": ["sh", "-c", '"$@"; echo done', "sh"],
    "background": ["sh", "-c", '"$@" &', "sh"],
    "timeout": ["sh", "-c", 'timeout 100 "$@"; echo done', "sh"],
    "setsid": ["setsid", "--fork"],
    "setsid and no variables": ["setsid", "--fork", "env", "-i"],
    "Python": [sys.executable, "-Sc", "import subprocess, sys; subprocess.run(sys.argv[1:], start_new_session=True)"],
}


def wrapped(wrapper, code, *words):
    return shlex.join([*WRAPPERS[wrapper], sys.executable, "-Sc", code, "{output}", *map(str, words)])


def run(files, solver, limit, **habits):
    instance = read_instance(*files)
    job = Job(solver, 0, limit, 60, 1, **habits)
    outcome = run_program(job, Files.of(instance))
    return outcome, judge(instance, job, outcome)


def pid_in(path):
    wait_until(lambda: path.exists() and path.read_text())
    return int(path.read_text())


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_all_get_the_signal_and_the_grace(files, tmp_path, wrapper):
    _, verdict = run(files, wrapped(wrapper, SAVER, tmp_path / "pid"), 2, kill_at_limit=True)
    assert verdict.report.cost.total == 140 and not is_running(pid_in(tmp_path / "pid"))


@pytest.mark.parametrize("wrapper", ["shell", "setsid"])
def test_all_are_counted(files, wrapper):
    """Two processes each hold 100 MB, and use 0.3 s."""
    code = "import os, time; child = os.fork(); held = bytearray(b'x') * 10**8\n"
    code += "while time.process_time() < 0.3: pass\ntime.sleep(2)"
    outcome, _ = run(files, wrapped(wrapper, code), 250)
    assert outcome.cpu_seconds >= 0.6 and outcome.peak_bytes >= 2 * 10**8 and outcome.seconds >= 2


@pytest.mark.parametrize("wrapper", ["timeout", "setsid"])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_none_outlives_its_supervisor(files, tmp_path, wrapper, number):
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, files, wrapped(wrapper, SAVER, tmp_path / "pid"), 250)
        solver = psutil.Process(pid_in(tmp_path / "pid"))
        next(one for one in solver.parents() if one.ppid() == os.getpid()).send_signal(number)
        assert running.result()[1].status == "lost" and not is_running(solver.pid)


def test_none_outlives_a_killed_campaign(files, tmp_path):
    solver = wrapped("setsid and no variables", SAVER, tmp_path / "pid")
    with subprocess.Popen(command("bench", tmp_path, "--solver", f"mine={solver}", "--out", tmp_path / "out")) as bench:
        pid = pid_in(tmp_path / "pid")
        bench.kill()
    wait_until(lambda: not is_running(pid), 20)


@pytest.mark.parametrize("flags", [[], ["--cost-pattern", "(x)"]])
def test_a_log_that_cannot_be_written_is_a_plain_error(files, tmp_path, flags):
    code = "import os, sys, time; open(sys.argv[2], 'w').write(str(os.getpid())); print('x' * 10**6); time.sleep(200)"
    solver = wrapped("setsid", code, tmp_path / "pid")
    bench = command("bench", tmp_path, "--solver", f"mine={solver}", "--out", tmp_path / "out", *flags)
    done = subprocess.run(["sh", "-c", 'ulimit -f 100; "$@"', "sh", *bench], capture_output=True, text=True)
    assert done.returncode == 2 and "cannot be written" in done.stderr and "Traceback" not in done.stderr
    assert not is_running(pid_in(tmp_path / "pid"))


@pytest.mark.parametrize(("machines", "last"), [(3, "0 1"), (12, "0 1 0 1")])
def test_a_line_that_we_may_have_cut_is_left_out(machines, last):
    instance = generate(processes=4, machines=machines)
    text = " ".join(map(str, instance.original)) + "\n" + last
    outcome = Outcome("", "", 1, 1, text.encode(), None, "", was_stopped=True)
    assert judge(instance, Job("x {output}", 0, 1, 1, 1), outcome).assignment.tolist() == instance.original.tolist()
