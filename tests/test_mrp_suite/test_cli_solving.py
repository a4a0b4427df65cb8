"""The commands solve, exact and bound: their flags, their files and their signals."""

import json
import signal
import subprocess
import sys

import pytest

from checker import check, read_solution, write_instance, write_solution
from checker.instance import smallest_instance
from mrp_suite import generate, plant
from mrp_suite.solving.solution_file import SolutionFile
from reference_mip import solve_exhaustive
from tests.commands import Forked, command, mrp, mrp_json, wait_until
from tests.instances import SHARED, needs_shared, small

OPTIMUM = solve_exhaustive(small()).cost.total


def test_standard_output_is_not_replaced(files, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        done = subprocess.run(command("solve", *files, "-o", "/dev/stdout"), stdout=log, stderr=subprocess.PIPE)
    assert done.returncode == 2 and (tmp_path / "log").read_text() == "earlier\n"


def test_a_cheaper_solution_stays_until_the_end_and_is_then_kept_beside(files, tmp_path):
    best = tmp_path / "best.txt"
    write_solution(best, [0, 1, 0, 2])
    SolutionFile(str(best), small()).offer(small().original, check(small(), small().original).cost)
    assert best.read_text() == "0 1 0 2 "
    done = mrp("solve", *files, "--iterations", 0, "-o", best)
    assert "kept as" in done.stderr
    assert (best.read_text(), (tmp_path / "best.140.txt").read_text()) == ("0 1 0 0 ", "0 1 0 2 ")


def test_the_result_is_printed_and_rescued_if_the_last_write_fails(files, tmp_path):
    instance, out = generate(1, processes=300), tmp_path / "gone/out"
    write_instance(instance, *files)
    out.parent.mkdir()
    with Forked("solve", *files, "-t", 250, "-o", out, "--json", variables={"TMPDIR": str(tmp_path)}) as solver:
        wait_until(lambda: out.exists() and (read_solution(out, instance) != instance.original).any())
        out.parent.rename(tmp_path / "elsewhere")
        done = solver.finish(by_signal=signal.SIGTERM)
    rescued = read_solution(done.stderr.rpartition("the solution is in ")[2].strip(), instance)
    assert done.returncode == 2 and json.loads(done.stdout)["cost"] == check(instance, rescued).cost.total


def test_a_loop_of_links_is_an_error_anywhere(files, tmp_path):
    (loop := tmp_path / "loop").symlink_to("loop")
    for words in (["solve", *files, "-o", loop], ["check", *files, loop], ["info", loop], ["verify", *files, loop]):
        assert mrp(*words).returncode == 2


def test_an_interrupt_during_the_imports():
    hook = (
        "sys.addaudithook(lambda event, args: event == 'import' and args[0][:5] == 'numpy' and os.kill(os.getpid(), 2))"
    )
    code = f"import os, sys; {hook}; from mrp_suite.cli.main import run; run()"
    done = subprocess.run([sys.executable, "-c", code, "info", "x"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "error: interrupted\n")


def test_exact_writes_a_proof_of_the_optimum_or_of_infeasibility(files, tmp_path):
    proof = tmp_path / "proof.json.gz"
    found = mrp_json("exact", *files, "--certificate", proof)
    assert (found["status"], found["certified"]) == ("optimal", True)
    assert mrp_json("verify", *files, proof) == {"lower_bound": found["cost"], "cost": found["cost"], "optimal": True}
    assert "Not certified" in mrp("exact", *files, "--solver", "HiGHS").stdout
    write_instance(small(spread_min=[3, 0, 0]), *files)
    assert "needs 3 locations and has 2 processes" in mrp("exact", *files, "--certificate", proof).stdout
    assert mrp_json("verify", *files, proof) == {"lower_bound": None, "infeasible": True}


@needs_shared
@pytest.mark.parametrize("name", ["a1_1", "a1_3"])
def test_official_optima_are_certified(name):
    found = mrp_json("exact", SHARED / f"roadef2012/model_{name}.txt", "-t", 200, "--threads", 1)
    assert (found["status"], found["certified"]) == ("optimal", True)


def test_exhaustive_search_ends_on_a_signal_with_its_incumbent(files):
    write_instance(generate(1, processes=29, machines=2, services=29, tightness=0.1, spread=0, balance=9), *files)
    code = (
        "import os, time; from mrp_suite.cli import main; from mrp_suite.solving import exact\n"
        "def signalled(state, stop, search=exact.search_exhaustively):\n"
        "    os.kill(os.getpid(), 15)\n"
        "    while not stop(): time.sleep(0.01)\n"
        "    search(state, stop)\n"
        "exact.search_exhaustively = signalled\n"
        "main.run()"
    )
    words = [sys.executable, "-c", code, "exact", *files, "--solver", "exhaustive", "--json"]
    assert json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["status"] == "feasible"


def test_what_a_solver_prints_does_not_reach_standard_output():
    noise = "print('a'); os.system('echo b'); ctypes.CDLL(None).puts(b'c')"
    code = f"import ctypes, os; from mrp_suite.cli.silence import silenced\nwith silenced(): {noise}\nprint('ours')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "ours\n"


def test_solve_stops_at_a_proven_gap_and_unasked_at_a_proven_optimum(files, tmp_path):
    found = mrp_json("solve", *files, "-t", 250)
    assert (found["stopped_by"], found["proven_gap"]) == ("bound", 0)
    planted = plant(1, processes=150, machines=8)
    write_instance(planted.instance, *files)
    found = mrp_json("solve", *files, "-t", 250, "--gap", 5, "--certificate", tmp_path / "proof")
    original = check(planted.instance, planted.instance.original).cost.total
    assert found["stopped_by"] in ("gap", "bound") and 100 * found["proven_gap"] <= 5 * original
    assert mrp_json("verify", *files, tmp_path / "proof")["lower_bound"] == found["lower_bound"] <= planted.optimum


def test_repair_is_named_used_and_may_fail(files, tmp_path):
    write_instance(small(original=[0, 0, 1, 2]), *files)
    refusal = mrp("solve", *files)
    assert refusal.returncode == 2 and "--repair" in refusal.stderr
    assert mrp_json("solve", *files, "--repair", "--iterations", 100_000)["feasible"]
    write_instance(small(capacity=[[20, 28], [12, 26], [20, 1]]), *files)
    failed = mrp_json("solve", *files, "--repair", "--iterations", 100_000, "-o", tmp_path / "out", status=1)
    assert failed["violations"] and not (tmp_path / "out").exists()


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
    with Forked("solve", *files, "-t", 250, "-o", out, "-q") as solver:
        wait_until(lambda: out.exists() and (read_solution(out, instance) != instance.original).any())
        assert solver.finish(by_signal=number).returncode == status
    report = check(instance, read_solution(out, instance))
    assert report.feasible and report.cost.total < report.original_cost.total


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


def test_a_bound_repeats_under_a_number_of_iterations(files):
    write_instance(generate(1, processes=60, machines=8), *files)
    first, again = (mrp_json("bound", *files, "--iterations", 3_000, "--threads", 1) for _ in range(2))
    assert first["stopped_by"] == "iterations"
    assert first["lower_bound"] == again["lower_bound"] > first["aggregate_bound"]


@pytest.mark.parametrize("words", [["solve", "--repair", "--max-moves", 4], ["solve", "--repair"], ["exact"]])
def test_an_interrupt_before_any_solution_is_not_the_answer_no(words, files):
    write_instance(small(original=[0, 1, 2, 0]), *files)  # the greedy repair mends no dependency
    code = (
        "import os, time; from mrp_suite.cli import main; from mrp_suite.solving import loading\n"
        "def signalled(targets, stop, *_):\n"
        "    os.kill(os.getpid(), 15)\n"
        "    while not stop(): time.sleep(0.01)\n"
        "loading.get_ready = signalled\n"
        "main.run()"
    )
    with Forked(words[0], *files, *words[1:], code=code) as process:
        done = process.finish()
    assert done.returncode == 130 and "forced" not in done.stdout and "INFEASIBLE" not in done.stdout


@pytest.mark.parametrize("name", ["branch-and-bound", "branch-and-price"])
def test_an_engine_has_one_name(name, files):
    found = mrp_json("bound", *files, "--method", name)
    assert (found["method"], found["lower_bound"]) == (name, OPTIMUM)
    assert f"by the method {name}" in mrp("bound", *files, "--method", name).stdout
    assert mrp("compile", name).returncode == 0
    assert mrp_json("bound", *files)["method"] in ("branch-and-bound", "branch-and-price", "decomposition", "prices")
