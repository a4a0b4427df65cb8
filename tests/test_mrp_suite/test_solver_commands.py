import os
import signal
import subprocess
import sys

import pytest

from checker import check, read_solution, write_instance
from checker.instance import smallest_instance
from mrp_suite import generate
from reference_mip import solve_exhaustive
from tests.commands import command, mrp, mrp_json, wait_until
from tests.instances import small

OPTIMUM = solve_exhaustive(small()).cost.total


def test_solve_with_the_challenges_flags(files, tmp_path):
    done = mrp(
        "solve", "-t", 100, "-p", files[0], "-i", files[1], "-o", tmp_path / "out", "-s", 3, "-name", "--bound", OPTIMUM
    )
    assert done.returncode == 0 and done.stdout.startswith("mrp-suite\n")
    assert check(small(), read_solution(tmp_path / "out", small())).cost.total == OPTIMUM
    assert mrp("solve", "-name").stdout == "mrp-suite\n"


def test_flags_override_the_parameter_file_and_the_trace_shows_it(files, tmp_path):
    (tmp_path / "p.toml").write_text("heat = 1\ncooling_factor = 1\nreheat_after = 1000000")
    options = ["--algorithm", "smart-static", "--params", tmp_path / "p.toml", "--heat", 77, "--iterations", 9000]
    assert mrp_json("solve", *files, *options, "--trace", tmp_path / "trace")["iterations"] == 9000
    assert (tmp_path / "trace").read_text().endswith(f",{OPTIMUM},77\n")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 0), (signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_a_signal_leaves_an_improved_whole_solution(files, tmp_path, number, status):
    instance, out = generate(1, processes=300), tmp_path / "out"
    write_instance(instance, *files)
    with subprocess.Popen(command("solve", *files, "-t", 250, "-o", out, "-q"), stdout=subprocess.DEVNULL) as solver:
        wait_until(lambda: out.exists() and (read_solution(out, instance) != instance.original).any())
        solver.send_signal(number)
        assert solver.wait(60) == status
    report = check(instance, read_solution(out, instance))
    assert report.feasible and report.cost.total < report.original_cost.total


def test_a_cache_that_cannot_be_written_falls_back_on_the_temporary_folder(files, tmp_path):
    nowhere = {"XDG_CACHE_HOME": str(files[0] / "cache"), "NUMBA_CACHE_DIR": "", "TMPDIR": str(tmp_path)}
    code = "import pathlib; from mrp_jit.cache import cache_folder; print(cache_folder(pathlib.Path('docs')))"
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True)
    assert done.stdout.startswith(str(tmp_path / "mrp-suite-"))


@pytest.mark.parametrize(
    "words",
    [("solve", "-o"), ("solve", "--trace"), ("exact", "-o"), ("exact", "--write-model"), ("bound", "--certificate")],
)
def test_no_command_writes_over_an_input(files, tmp_path, words):
    (tmp_path / "link").symlink_to(files[1])
    done = mrp(words[0], files[0], words[1], tmp_path / "link")
    assert done.returncode == 2 and "is also an input" in done.stderr and files[1].read_text() == "0 1 0 0 "


@pytest.mark.parametrize(
    "options",
    [
        ("-t", "-1"),
        ("-t", "nan"),
        ("--heat", "1"),
        ("-o", "missing/out"),
        ("--algorithm", "smart", "--cooling-factor", "0"),
    ],
)
def test_bad_arguments_exit_2(files, options):
    assert mrp("solve", *files, *options).returncode == 2


@pytest.mark.parametrize("solver", ["HiGHS", "exhaustive"])
def test_exact(files, tmp_path, solver):
    found = mrp_json("exact", *files, "--solver", solver, "-o", tmp_path / "out")
    assert (found["status"], found["cost"], found["lower_bound"]) == ("optimal", OPTIMUM, OPTIMUM)
    assert mrp_json("check", *files, tmp_path / "out")["cost"]["total"] == OPTIMUM
    write_instance(small(spread_min=[3, 0, 0]), *files)
    assert mrp_json("exact", *files, "--solver", solver, status=1)["status"] == "infeasible"


def test_a_bound_is_proven_verified_and_used(files, tmp_path):
    proof, best = tmp_path / "proof.json", tmp_path / "best"
    found = mrp_json("bound", *files, "--certificate", proof)
    assert found["certified"] and mrp_json("verify", *files, proof) == {"lower_bound": found["lower_bound"]}
    assert not mrp_json("bound", *files, "--method", "lp")["certified"]
    mrp("exact", *files, "-o", best)
    assert (
        f"proven gap is {OPTIMUM - found['lower_bound']}" in mrp("check", *files, best, "--certificate", proof).stdout
    )
    assert mrp_json("check", *files, files[1], "--certificate", proof)["proven_gap"] == 153 - found["lower_bound"]
    files[1].write_text("0 1 0 2")
    assert "another instance" in mrp_json("verify", *files, proof, status=1)["error"]
    assert mrp("check", *files, files[1], "--certificate", proof).returncode == 1


def test_a_closed_gap_is_called_optimal(files, tmp_path):
    write_instance(smallest_instance(), *files)
    mrp("bound", *files, "--certificate", tmp_path / "proof")
    assert "solution is optimal" in mrp("check", *files, "-", "--certificate", tmp_path / "proof", input="0 1").stdout


def test_crosscheck_in_an_empty_folder_on_a_file_and_at_random(files, tmp_path):
    (tmp_path / "empty").mkdir()
    assert mrp("crosscheck", cwd=tmp_path / "empty").stdout.startswith("AGREE  on 5 instances")
    assert mrp("crosscheck", *files).stdout.startswith("AGREE  on 1 instance")
    found = mrp_json("crosscheck", "--random", 24, "-s", 5000)
    assert (found["agree"], found["instances"]) == (True, 24)
