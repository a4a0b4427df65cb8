"""First runs, files that must survive, and what `solve` and `exact` prove."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from checker import check, read_solution, write_instance, write_solution
from mrp_suite import generate, plant
from mrp_suite.solving.solution_file import SolutionFile
from tests.commands import command, mrp, mrp_json, wait_until
from tests.instances import ROOT, SHARED, needs_shared, small


def test_a_first_run_compiles_and_then_searches_and_a_damaged_cache_is_rebuilt(files, tmp_path):
    cache, words = tmp_path / "cache", ["solve", *files, "--algorithm", "smart", "--json"]
    options = {"env": {"NUMBA_CACHE_DIR": str(cache)}}
    cut_off = mrp("solve", "-p", files[0], "-i", files[1], "--algorithm", "smart", "-t", 0.01, "--json", **options)
    assert json.loads(cut_off.stdout)["cost"] == 153 and "in the background" in cut_off.stderr
    wait_until(lambda: list(cache.rglob("smart.ready")), 200)
    for path in [*cache.rglob("*preprocess*.nbi"), *cache.rglob("*_fill*.nbc")]:
        path.write_bytes(path.read_bytes()[:40])
    first = mrp(*words, "--iterations", 5_000, "-t", 100, **options)
    assert json.loads(first.stdout)["cost"] < 153 and "Compiling" in first.stderr
    assert "Compiling" not in mrp(*words, "--iterations", 1, **options).stderr


def test_a_run_that_never_searched_is_not_ok(files, tmp_path):
    found = mrp_json("bench", tmp_path, "--solver", "smart", "-t", 0.01, "--grace", 60, "--out", tmp_path / "out")
    assert found["statuses"] == {"idle": 1}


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
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    with subprocess.Popen(command("solve", *files, "-t", 250, "-o", out, "--json"), text=True, **pipes) as solver:
        wait_until(lambda: out.exists() and (read_solution(out, instance) != instance.original).any())
        out.parent.rename(tmp_path / "elsewhere")
        solver.terminate()
        printed, errors = solver.communicate(timeout=60)
    rescued = read_solution(errors.rpartition("the solution is in ")[2].strip(), instance)
    assert solver.returncode == 2 and json.loads(printed)["cost"] == check(instance, rescued).cost.total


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
    found = mrp_json("exact", SHARED / f"roadef2012/model_{name}.txt", "-t", 200)
    assert (found["status"], found["certified"]) == ("optimal", True)


def test_exhaustive_search_ends_on_a_signal_with_its_incumbent(files):
    write_instance(generate(1, processes=29, machines=2, services=29, tightness=0.1, spread=0, balance=9), *files)
    hook = "threading.Timer(0.2, os.kill, [os.getpid(), 15]).start() or real(*a, **k)"
    code = (
        "import os, threading; from mrp_suite.cli import main; from mrp_suite.solving import exact\n"
        "real = exact.search_exhaustively\n"
        f"exact.search_exhaustively = lambda *a, **k: {hook}\nmain.run()"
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
    planted = plant(1, processes=400, machines=15)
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


def test_a_cluster_from_tables_to_a_checked_plan_and_the_challenges_format(tmp_path):
    folder, plan = shutil.copytree(ROOT / "examples/cluster", tmp_path / "ours"), tmp_path / "plan.csv"
    solved = mrp("solve", folder, "-o", plan, "-t", 250)
    assert "web_2" in solved.stdout and "memory_gb" in solved.stdout and "optimal, certified" in solved.stdout
    cost = mrp_json("check", folder, plan)["cost"]["total"]
    assert mrp_json("exact", mrp_json("convert", folder, "--out", tmp_path)["model"])["cost"] == cost
    assert json.loads((tmp_path / "names_ours.json").read_text())["machines"][2] == "pm_3"
    assert mrp_json("info", folder)["defaults"]["safety_share"] == "0.9"
    plan.write_text("process,machine\nweb_2,pm_4\n")
    (violation,) = mrp_json("check", folder, plan, status=1)["violations"]
    assert violation == {"kind": "drain", "machine": "pm_3", "processes": ["db_2"]}
    assert "is also an input" in mrp("solve", folder, "-o", folder / "processes.csv").stderr
    (folder / "machines.csv").write_text((folder / "machines.csv").read_text().replace("64,\n", "64,drain\n"))
    assert "db_1 is pinned to pm_2, which is drained" in mrp_json("solve", folder, status=1)["obstacles"]


def test_a_second_environment_does_not_take_the_first_ones_cache(tmp_path):
    for package in ("checker", "reference_mip", "heuristic", "mrp_jit", "mrp_suite"):
        shutil.copytree(ROOT / package, tmp_path / package)
    code = "from mrp_suite.solving.targets import is_cached; print(is_cached('bounds'), is_cached('smart'))"
    for folder, expected in ((ROOT, "True True\n"), (tmp_path, "False False\n")):
        assert (
            subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True).stdout == expected
        )
