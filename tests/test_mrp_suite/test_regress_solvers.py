"""Regression tests of solvers."""

import dataclasses
import shlex
import sys
from xml.etree import ElementTree

import pytest

from checker import read_instance
from mrp_suite import assert_solver
from reference_mip import solve_exhaustive
from tests.commands import is_running, mrp, mrp_json, script, wait_until
from tests.instances import tiny_instance


def regress(solver, *options, status):
    return mrp_json("regress", "--solver", solver, "--random", 2, *options, status=status)


def solve_exhaustive_pair(instance):
    result = solve_exhaustive(instance)
    return result.assignment, result.cost


# What a solver wrongly believes of the instance, and how that shows.
BELIEFS = {
    "ignores transient": (lambda i: {"transient": 0 * i.transient}, "infeasible"),
    "has spread off by one": (lambda i: {"spread_min": (i.spread_min - 1).clip(0)}, "infeasible"),
    "ignores dependencies": (lambda i: {"dependencies": []}, "infeasible"),
    "transposes the move matrix": (lambda i: {"machine_move_cost": i.machine_move_cost.T}, "claim"),
    "forgets balance": (lambda i: {"balance": []}, "claim"),
}


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("copy(); sys.exit(3)", "crash"),
        ("os.abort()", "crash"),
        ("pass", "missing"),
        ("open(flag['-o'], 'w').write('oops')", "unreadable"),
        ("open(flag['-o'], 'w').write('0 ' * len(open(flag['-i']).read().split()))", "infeasible"),
    ],
)
def test_faults_are_reported_also_in_junit(tmp_path, body, status):
    found = regress(script(tmp_path, body), "--junit", tmp_path / "junit.xml", status=1)
    assert not found["passed"] and [row["status"] for row in found["results"]] == [status] * 2
    assert [failure.get("type") for failure in ElementTree.parse(tmp_path / "junit.xml").iter("failure")] == [
        status
    ] * 2


def test_an_overrun_ends_the_whole_process_group(tmp_path):
    body = f"copy(); os.fork(); open({str(tmp_path)!r} + f'/{{os.getpid()}}.pid', 'w'); time.sleep(250)"
    found = regress(script(tmp_path, body), "-t", 1, "--grace", 0.5, "--shrink-time", 0, status=1)
    assert {row["status"] for row in found["results"]} == {"overrun"}
    pids = [path.stem for path in tmp_path.glob("*.pid")]
    assert len(pids) == 4
    wait_until(lambda: not any(map(is_running, pids)), 20)


def test_a_template_runs_without_a_shell(tmp_path):
    copy = "import shutil, sys; shutil.copy(*sys.argv[1:3])"
    solver = shlex.join([sys.executable, "-c", copy, "{original}", "{output}"]) + f" ; touch {tmp_path}/ran"
    assert regress(solver, status=0)["passed"] and not (tmp_path / "ran").exists()
    assert mrp("regress", "--solver", "no-such-program").returncode == 2


def test_thresholds_baselines_and_shrinking(tmp_path):
    idle = script(tmp_path, "copy()")
    regress("smart-plus --iterations 2000000", "-t", 100, "--max-gap", 0, "--out", tmp_path / "good", status=0)
    worse = regress(idle, "--baseline", tmp_path / "good/baseline.json", status=1)
    assert {row["status"] for row in worse["results"]} == {"worse"}
    found = regress(idle, "--max-gap", 0, "--out", tmp_path / "bad", status=1)
    assert found["results"][0]["status"] == "gap" and read_instance(found["shrunk"]).num_processes <= 2


def test_a_python_function(tmp_path):
    assert_solver(solve_exhaustive_pair, max_gap=0, save_baseline=tmp_path / "baseline.json")
    for solver, options, words in (
        (lambda instance: instance.original, {"baseline": tmp_path / "baseline.json"}, "worse than the baseline"),
        (lambda instance: (instance.original, -1), {}, "claims the cost -1"),
        (lambda instance: 1 / 0, {}, r"crash: ZeroDivisionError.*test_regress_\w+.py, line \d+"),
        (lambda instance: None, {}, "missing"),
        (lambda instance: [0], {}, "unreadable"),
    ):
        with pytest.raises(AssertionError, match=words):
            assert_solver(solver, random=2, **options)


def test_a_failing_run_replaces_no_baseline_and_a_passing_one_clears_the_failures(tmp_path):
    out, idle = tmp_path / "out", script(tmp_path, "copy()")
    regress(idle, "--out", out, status=0)
    before = (out / "baseline.json").read_text()
    regress(script(tmp_path, "pass", "mute.py"), "--out", out, "--shrink-time", 0, status=1)
    assert (out / "baseline.json").read_text() == before and list((out / "failures").glob("model_*"))
    again = mrp("regress", "--solver", idle, "--random", 3, "--baseline", out / "baseline.json", "--out", out)
    assert "no result for 1 of the 3" in again.stderr and not (out / "failures").exists()


def test_the_worst_kind_comes_first_and_only_a_smaller_instance_is_called_shrunk(tmp_path):
    second = tiny_instance(2).digest

    def solver(instance):
        return [0] * instance.num_processes if instance.digest == second else instance.original

    with pytest.raises(AssertionError, match=r"instances\n1 x infeasible.*\n  seed_2: .*\n  with \d processes"):
        assert_solver(solver, random=2, seed=1, max_gap=0)


def test_a_slow_start_of_our_own_solver_fails_nothing(tmp_path):
    hook = "lambda event, args: event == 'import' and args[0] == 'numba' and '-p' in sys.argv and time.sleep(2.5)"
    (tmp_path / "sitecustomize.py").write_text(f"import sys, time; sys.addaudithook({hook})")
    options = ["--random", 1, "-t", 1, "--max-gap", 0]
    found = mrp_json("regress", "--solver", "smart-plus", *options, env={"PYTHONPATH": str(tmp_path)})
    assert found["results"][0]["seconds"] > 2.5


@pytest.mark.parametrize("belief", BELIEFS)
def test_a_fault_in_a_solver(tmp_path, belief):
    change, status = BELIEFS[belief]

    def solver(instance):
        result = solve_exhaustive(dataclasses.replace(instance, **change(instance)))
        return result.assignment, result.cost.total

    with pytest.raises(AssertionError, match=f": {status}: "):
        assert_solver(solver, out=tmp_path)
    (model,) = tmp_path.glob("model_*")
    assert read_instance(model).num_processes <= 5
