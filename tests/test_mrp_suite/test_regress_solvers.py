"""Regression tests of solvers."""

import dataclasses
import re
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import checker
from checker import check, read_instance, read_solution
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


def test_a_failure_keeps_the_programs_output_and_the_command_that_repeats_it(tmp_path):
    body = "print('thinking'); open(flag['-o'], 'w').write(' '.join('0' for _ in open(flag['-i']).read().split()))"
    found = mrp_json("regress", "--solver", script(tmp_path, body), "--random", 3, "--out", tmp_path / "a b", status=1)
    kind = found["kinds"][0]
    instance, output = read_instance(kind["shrunk"]), Path(kind["output"])
    assert check(instance, read_solution(output, instance)).violations[0].kind == kind["cause"]
    assert subprocess.run(kind["repeat"], shell=True, capture_output=True, text=True).stdout == "thinking\n"
    kept = {name: output.with_name(output.name.replace("output", name)) for name in ("again", "printed", "command")}
    assert [path.read_text() for path in kept.values()] == [output.read_text(), "thinking\n", kind["repeat"] + "\n"]


@pytest.mark.parametrize("saves", [False, True])
def test_a_failure_of_a_function_says_what_it_returned_and_how_to_repeat_it(saves, tmp_path):
    def boastful(instance):
        return instance.original, 1

    with pytest.raises(AssertionError, match=r"it returned [\d ]+ Cost: 1\n") as caught:
        assert_solver(boastful, random=1, out=tmp_path if saves else None)
    code = re.search(r"to repeat: (.*)", str(caught.value))[1]
    assignment, _ = eval(code, {"boastful": boastful, "Instance": checker.Instance, "checker": checker})
    for path in tmp_path.glob("output_*"):
        assert read_solution(path, read_instance(*tmp_path.glob("model_*"))).tolist() == assignment.tolist()
    assert len(list(tmp_path.glob("output_*"))) == saves
