"""A campaign treats each solver fairly, and says what it measured."""

import csv
import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from checker import InputError
from mrp_suite.campaign.dask_workers import Seat, _require_cores
from mrp_suite.programs.builds import build_of
from mrp_suite.solving.trace import column
from tests.commands import mrp, mrp_json, script

IN_C = """#include <stdio.h>
#include <unistd.h>
int main(int count, char **words) {
    printf("best 153\\n"); usleep(300000); printf("best 140\\nbest 150\\n"); usleep(300000); printf("best 103\\n");
    fputs("0 1 1 0", fopen(words[1], "w"));
}"""


def bench(folder, solver, *words):
    return "bench", folder, "--solver", f"mine={solver}", "--out", folder / "out", *words


def rows(folder):
    with open(folder / "out/results.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_a_rebuilt_program_is_not_mixed_with_its_earlier_runs(files, tmp_path):
    solver = script(tmp_path, "copy()")
    mrp_json(*bench(tmp_path, solver))
    script(tmp_path, "copy()")  # the same content is the same build
    assert mrp_json(*bench(tmp_path, solver, "--seeds", 2))["new"] == 1
    script(tmp_path, "copy()  # faster")
    done = mrp(*bench(tmp_path, solver, "--seeds", 3))
    assert done.returncode == 2 and "has changed since 2 runs" in done.stderr
    assert mrp_json("bench", tmp_path, "--solver", f"new={solver}", "--out", tmp_path / "out")["new"] == 1


def test_a_program_that_is_rebuilt_in_mid_campaign_is_named_there_and_in_the_report(files, tmp_path):
    solver = script(tmp_path, "copy(); open(__file__, 'a').write('#')")
    words = "are of 2 different builds"
    assert words in mrp(*bench(tmp_path, solver, "--seeds", 2)).stderr
    assert words in mrp("report", tmp_path / "out").stderr and words in (tmp_path / "out/report.tex").read_text()


@pytest.mark.parametrize("module", ["helper.py", "lib/moves.py", "lib/deeper.py"])
def test_a_python_solvers_own_modules_are_part_of_its_build(files, tmp_path, module):
    (tmp_path / "lib").mkdir()
    sources = {"helper.py": "from lib import moves", "lib/moves.py": "from . import deeper", "lib/deeper.py": ""}
    for name, text in sources.items():
        (tmp_path / name).write_text(text)
    solver = script(tmp_path, "import helper; copy()")
    mrp_json(*bench(tmp_path, solver))
    record = tmp_path / "out/runs/mine/small/1.json"
    record.write_text(re.sub(r'("build": "\w+)-\w+', r"\1", record.read_text()))  # as version 0.4 wrote it
    assert mrp_json(*bench(tmp_path, solver, "--seeds", 2))["new"] == 1
    (tmp_path / module).write_text(sources[module] + "  # faster")
    assert "has changed since 1 run" in mrp(*bench(tmp_path, solver, "--seeds", 3)).stderr


def test_a_build_is_seen_through_a_shell_but_not_in_a_log(tmp_path):
    program, log = tmp_path / "solver", tmp_path / "log.txt"
    for path in (program, log):
        path.write_text("1")
    program.chmod(0o755)
    command = shlex.join(["sh", "-c", f"{program} {{model}} >> {log}"])
    first = build_of(command)
    log.write_text("22")
    assert build_of(command) == first
    program.write_text("22")
    assert build_of(command) != first


def test_the_limit_of_our_own_algorithms_counts_once_they_are_loaded(files, tmp_path):
    """Starting Python is made to take longer than the limit."""
    (tmp_path / "sitecustomize.py").write_text("import sys, time\nif 'solve' in sys.orig_argv: time.sleep(4)")
    words = "bench", tmp_path, "--solver", "smart=smart --iterations 100", "-t", 2, "--out", tmp_path / "out"
    assert mrp_json(*words, env={"PYTHONPATH": str(tmp_path)})["statuses"] == {"ok": 1}


def test_cpu_seconds_are_recorded_and_control_bytes_are_not(files, tmp_path):
    body = "while time.process_time() < 0.2: pass\ntime.sleep(0.5); sys.exit('a\\0b\\x1b[2Jc\\x07')"
    mrp_json(*bench(tmp_path, script(tmp_path, body)))
    (row,) = rows(tmp_path)
    assert 0.2 <= float(row["cpu_seconds"]) <= float(row["wall_seconds"]) - 0.4
    assert r"a\x00b" in row["detail"] and (tmp_path / "out/results.csv").read_text().replace("\n", "").isprintable()


@pytest.mark.parametrize("on_signal", ["signal.SIG_DFL", "signal.SIG_IGN", "lambda *_: (copy(), sys.exit(3))"])
def test_a_solver_that_is_meant_to_be_stopped(on_signal, files, tmp_path):
    first = "" if "copy" in on_signal else "copy(); print('cost 1', flush=True)"
    solver = script(tmp_path, f"import signal; signal.signal(signal.SIGTERM, {on_signal})\n{first}\ntime.sleep(200)")
    flags = "-t", 1.5, "--kill-at-limit", "--cost-pattern", r"cost (\d+)"
    assert mrp_json(*bench(tmp_path, solver, *flags))["statuses"] == {"ok": 1}


def test_regress_says_how_to_take_such_a_solver(files, tmp_path):
    words = "regress", "--solver", script(tmp_path, "copy(); time.sleep(200)"), "--instances", tmp_path, "-t", 1
    assert "add --kill-at-limit" in mrp(*words, "--grace", 0, "--shrink-time", 0).stdout
    assert mrp_json(*words, "--kill-at-limit")["passed"]
    crashing = script(tmp_path, "copy(); sys.exit(3)", "other.py")
    assert mrp_json("regress", "--solver", crashing, "--random", 1, "--kill-at-limit", "-t", 250, status=1)["kinds"]


@pytest.mark.parametrize("language", ["C", "Python"])
def test_printed_costs_have_the_times_at_which_they_were_printed(language, files, tmp_path):
    """Neither program flushes its output."""
    if language == "C":
        if not shutil.which("cc"):
            pytest.skip("there is no C compiler")
        subprocess.run(["cc", "-x", "c", "-", "-o", tmp_path / "solver"], input=IN_C, text=True, check=True)
        solver = f"{tmp_path / 'solver'} {{output}}"
    else:
        lines = (
            r"print('best 153'); sleep(.3); print('best \x1b[1m140\nbest 150'); sleep(.3); print('best 103\n0 1 1 0')"
        )
        solver = shlex.join([sys.executable, "-c", f"from time import sleep; {lines}", "{model}"])
    assert mrp_json(*bench(tmp_path, solver, "--cost-pattern", r"best (\d+)"))["statuses"] == {"ok": 1}
    trace = (tmp_path / "out/runs/mine/small/1.trace.csv").read_text()
    seconds = column(trace, "seconds")
    assert column(trace, "best_cost") == [153, 140, 103]
    assert seconds[1] >= 0.3 and seconds[2] >= 0.6 and seconds[0] < seconds[2]
    assert "\r" not in json.loads((tmp_path / "out/runs/mine/small/1.json").read_text())["log"]


@pytest.mark.parametrize(
    ("workers", "fits"),
    [
        ([([0], 1, 1), ([1], 1, 1)], True),
        ([([0, 1], 2, 2), ([2, 3], 2, 2)], True),
        ([([0, 1], 2, 1), ([0, 1], 2, 1)], True),
        ([([0], 1, 1), ([0], 1, 1)], False),
        ([([0], 1, 1), ([0, 1], 2, 2)], False),
        ([([0, 1], 2, 2), ([1, 2], 2, 2)], False),
        ([([0, 1, 2, 3], 1, 2)], False),
    ],
)
def test_workers_may_be_pinned_to_cores_of_their_own(workers, fits):
    seats = [Seat("node", *worker) for worker in workers] + [Seat("other", [0], 1, 1)]
    if fits:
        assert _require_cores(seats) is None
    else:
        with pytest.raises(InputError, match="the workers on node have"):
            _require_cores(seats)
