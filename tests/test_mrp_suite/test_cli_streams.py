"""No fault of standard output or error changes a verdict, ends a search or keeps a file from being written."""

import json
import os
import shlex
import subprocess

import pytest

from checker import write_solution
from tests.commands import Forked, command

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def in_shell(words, redirection, **options):
    line = f"exec {shlex.join(command(*words))} {redirection}"
    done = subprocess.run(["sh", "-c", line], stderr=subprocess.PIPE, text=True, **options)
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(("solution", "status"), [([0, 1, 0, 2], 141), ([0, 0, 0, 0], 1)])
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_that_has_gone(files, tmp_path, solution, status, flags):
    write_solution(tmp_path / "solution", solution)
    reading, writing = os.pipe()
    os.close(reading)
    words = ["check", *files, tmp_path / "solution", "--html", tmp_path / "page", *flags]
    assert in_shell(words, "", stdout=writing).returncode == status
    os.close(writing)
    assert (tmp_path / "page").exists()


@needs_full_device
@pytest.mark.parametrize(
    ("redirection", "status"), [(">&-", 141), (">/dev/full", 2), ("2>/dev/full", 0), ("2>&-", 0), ("<&- >&- 2>&-", 141)]
)
def test_a_stream_that_is_closed_or_full(files, tmp_path, redirection, status):
    words = ["check", *files, files[1], "--html", tmp_path / "page"]
    assert in_shell(words, redirection, stdout=subprocess.DEVNULL).returncode == status
    assert (tmp_path / "page").read_text().startswith("<!")


@needs_full_device
def test_progress_on_a_full_disk_does_not_end_the_search(files):
    code = "import os; from mrp_suite.cli import main; os.dup2(os.open('/dev/full', os.O_WRONLY), 2); main.run()"
    with Forked("solve", *files, "--iterations", 2_000_000, "--json", code=code, clock_speed=10**6) as process:
        done = process.finish()
    assert (done.returncode, json.loads(done.stdout)["stopped_by"]) == (0, "iterations")


def test_a_bug_is_not_the_answer_no():
    with Forked(code="from mrp_suite.cli import main; main.run(lambda _: 1 / 0)") as process:
        done = process.finish()
    assert done.returncode == 70 and "ZeroDivisionError" in done.stderr and "this is a bug" in done.stderr
