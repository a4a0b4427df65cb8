"""People's programs are taken as they are, and are offered no false cause."""

import csv
import shlex

import numpy as np
import pytest

from checker import check
from mrp_jit.cores import cores
from mrp_suite import assert_evaluator, assert_solver
from mrp_suite.programs.misreadings import MisreadCost
from mrp_suite.regress.checker_program import CheckerProgram
from mrp_suite.regress.evaluators import examine
from mrp_suite.regress.probes import Probe
from reference_mip import solve_exhaustive
from tests.commands import mrp, mrp_json
from tests.instances import small

PROBE = Probe("small", small(), np.array([0, 1, 0, 2]))  # of cost 140


def shell(line, *words):
    return shlex.join(["sh", "-c", line, "sh", *words])


def regress(solver, *flags, **options):
    return mrp_json("regress", "--solver", solver, "--random", 2, "--shrink-time", 0, *flags, **options)


@pytest.mark.parametrize(
    ("printed", "pattern", "status", "cost"),
    [
        ("Total cost: 140\nload cost: 3\nmachine move cost: 20", None, "ok", 140),
        ("Total cost: 141\nLC cost: 3\nMMC cost: 20", None, "cost", 141),
        ("Original total cost: 153\nnew cost: 139", None, "cost", 139),
        ("3\n20\n140", None, "ok", 140),
        ("140\n3\n20", None, "unreadable", None),
        ("f=140\n3\n20", r"f=(\d+)", "ok", 140),
        ("f=1,400", r"f=(\S+)", "cost", 1400),
        ("The cost is 1,400", None, "cost", 1400),
        ("f=1,400", r"f=(\d+)", "unreadable", None),
        ("f=140,300", r"f=(\d+)", "ok", 140),
        ("140", r"f=(\d+)", "unreadable", None),
    ],
)
def test_which_printed_figure_is_the_cost(printed, pattern, status, cost):
    answer = CheckerProgram(shell(f"echo '{printed}'"), 250, pattern, one_based=False).ask(PROBE)
    assert (answer.status, answer.cost) == (status, cost)


def test_ambiguous_output_is_not_diagnosed():
    unclear, wrong = (CheckerProgram(shell(f"printf '{text}'"), 250, None, False) for text in ("140\\n20", "20"))
    assert examine([wrong.ask(PROBE)], wrong.ask, 0).diagnosis.names
    assert not examine([wrong.ask(PROBE), unclear.ask(PROBE)], wrong.ask, 0).diagnosis.names


def test_an_evaluator_that_knows_only_costs():
    def evaluate(instance, assignment):
        report = check(instance, assignment)
        assert report.feasible
        return report.cost.total - report.cost.service_move

    with pytest.raises(AssertionError, match=r"solutions\n\d+ x cost\n(  .*\n)+service_move_left_out: [^\n]*$"):
        assert_evaluator(evaluate, random=6, cost_only=True)
    assert "--cost-only" in mrp("regress", "--checker", shell("echo 1"), "--random", 1, "--shrink-time", 0).stdout


def test_a_missing_bracket():
    instance = small(balance=[[0, 1, 5, 3]])
    free = instance.capacity - [[13, 22], [5, 8], [4, 25]]
    by_hand = sum(3 * 5 * first - second for first, second in free.tolist() if 5 * first > second)
    report = check(instance, PROBE.assignment)
    misread = MisreadCost(instance, PROBE.assignment).total(["balance_without_bracket"])
    assert misread == report.cost.total - report.cost.balance + by_hand


def test_a_solver_that_derives_the_originals_name_logs_and_prints():
    line = 'echo 7 rounds; echo oops >&2; cat "$(echo "$1" | sed s/model_/assignment_/)"; echo; echo 12 3.5'
    assert regress(shell(line, "{model}"))["passed"]
    assert "no shell runs it" in mrp("regress", "--solver", "cat {original} > {output}", "--random", 1).stderr


def test_a_solver_that_counts_from_one(files, tmp_path):
    solver = shell("for m in $(cat $1); do echo $((m + 1)); done", "{original}")
    assert regress(solver, "--one-based")["passed"]
    words = ["bench", tmp_path, "--solver", f"mine={solver}", "--out", tmp_path / "out"]
    assert mrp_json(*words, "--one-based")["statuses"] == {"ok": 1}
    assert (tmp_path / "out/runs/mine/small/1.txt").read_text() == "0 1 0 0 "
    assert "had one_based True" in mrp(*words).stderr


def test_a_printed_cost_is_checked_and_explained(files, tmp_path):
    liar, flags = shell("cp $1 $2; echo best = 9; echo best = 1", "{original}", "{output}"), ["--cost-pattern"]
    found = regress(liar, *flags, r"best = (\d+)", status=1)
    assert ({row["status"] for row in found["results"]}, found["explained_by"]) == ({"claim"}, [])
    assert regress(liar, *flags, r"cost (\d+)", status=1)["kinds"][0]["cause"] == "no cost"
    assert "needs a group" in mrp("regress", "--solver", liar, *flags, "best").stderr
    claim = MisreadCost(small(), PROBE.assignment).total(["machine_move_unweighted"])
    solver = shell(f"echo 0 1 0 2 > $1; echo best = {claim}", "{output}")
    mrp_json("bench", tmp_path, "--solver", f"mine={solver}", "--out", tmp_path / "out", *flags, r"best = (\d+)")
    (row,) = csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines())
    assert row["status"] == "claim" and "left out the machine move weight" in row["detail"]


def test_a_cost_that_the_pattern_cuts_is_no_false_claim():
    solver = shell("cp $1 $2; echo best = 25,737", "{original}", "{output}")
    (kind,) = regress(solver, "--cost-pattern", r"best = (\d+)", status=1)["kinds"]
    assert kind["status"] == "unreadable" and "only '25' of '25,737'" in kind["detail"]


def test_the_claims_of_a_function_are_explained():
    def solver(instance):
        best = solve_exhaustive(instance).assignment
        return best, MisreadCost(instance, best).total(["process_moves_counted"])

    with pytest.raises(AssertionError, match="\nprocess_moves_counted: it would claim exactly these costs"):
        assert_solver(solver, random=8)


@pytest.mark.skipif(cores() < 2, reason="on one core no two runs are made at once")
def test_runs_that_disturb_each_other_are_made_again_alone(tmp_path):
    """The first run holds its work file until the second has stumbled on it."""
    line = "mkdir work || { touch met; exit 1; }; until [ -e met ]; do sleep 0.01; done; cp $1 $2; rmdir work"
    done = mrp("regress", "--solver", shell(line, "{original}", "{output}"), "--random", 2, "-t", 250, cwd=tmp_path)
    assert done.returncode == 0 and "disturb each other" in done.stderr
