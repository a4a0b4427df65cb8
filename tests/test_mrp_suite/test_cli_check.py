"""The commands check, score, info and solution_checker."""

import json
import subprocess
import sys

import pytest

from tests.commands import mrp, mrp_json
from tests.instances import SHARED, needs_shared, official_files


@pytest.fixture
def saved(tmp_path):
    def save(text, name="solution.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_the_json_contract(files, saved):
    found = mrp_json("check", *files, saved("0 1 0 2"))
    terms = {"total": 140, "load": 54, "balance": 51, "process_move": 8, "service_move": 7, "machine_move": 20}
    expected = {
        "feasible": True,
        "cost": terms,
        "violations": [],
        "original_cost": 153,
        "lower_bound": 0,
        "roadef_score": None,
    }
    assert found | expected == found and found["roadef_lb_score"] == 100 * 140 / 153


def test_the_verdict_comes_first_and_a_transient_violation_shows_what_is_held(files, saved):
    done = mrp("check", files[0], saved("1 0 0 2"))
    assert done.returncode == 1 and done.stdout.startswith("INFEASIBLE")
    assert "12 used + 10 still held of 20" in " ".join(done.stdout.split()) and "\x1b" not in done.stdout
    assert max(map(len, done.stdout.splitlines()[1:])) <= 80


@pytest.mark.parametrize(("claim", "status", "word"), [(140, 0, "is true"), (139, 1, "1 too low")])
def test_claims(files, saved, claim, status, word):
    done = mrp("check", *files, saved("0 1 0 2"), "--claim", claim)
    assert done.returncode == status and word in done.stdout


def test_several_solutions_are_ranked_and_an_unreadable_one_hides_none(files, saved, tmp_path):
    names = [
        saved(text, name).name
        for name, text in (("worse", "0 1 0 0"), ("cut", "0 1"), ("[red]best", "0 1 0 2"), ("no", "0 1 0 1"))
    ]
    done = mrp("check", *files, *names, cwd=tmp_path)
    assert done.returncode == 2 and "cut: line 1" in done.stderr
    assert done.stdout.index("[red]best") < done.stdout.index("worse") < done.stdout.index("infeasible")
    lines = mrp("check", *files, *names, "--json", cwd=tmp_path).stdout.splitlines()
    assert [json.loads(line).get("feasible") for line in lines] == [True, None, True, False]


def test_standard_input(files):
    assert mrp_json("check", *files, "-", input="[0, 1, 0, 2]")["cost"]["total"] == 140
    assert mrp_json("check", "-", files[1], files[1], input=files[0].read_text())["cost"]["total"] == 153


def test_every_wrong_order_is_named(files, saved):
    model, original, solution = *files, saved("0 1 0 2")
    for order in ((model, solution, original), (original, model, solution), (solution, original, model)):
        done = mrp("check", *order)
        assert done.returncode == 2 and "wrong order" in done.stderr


def test_a_first_file_that_is_not_the_known_original_is_refused(files, saved):
    runs = saved("0 1 0 2", "run1.txt"), saved("0 1 0 2", "run2.txt")
    refused = mrp("check", files[0], *runs)
    assert refused.returncode == 2 and "--original" in refused.stderr and not refused.stdout
    assert "2 of 2 solutions feasible" in mrp("check", files[0], *runs, "--original", files[1]).stdout
    found = mrp_json("check", files[0], runs[1], "--original", runs[0])
    assert (found["moved"], found["original"]) == (0, str(runs[0]))
    assert mrp(files[0], *runs, program="solution_checker").returncode == 0


def test_an_infeasible_original(files, saved):
    original = saved("0 1 0 1", "start.txt")
    done = mrp("check", files[0], "--original", original, saved("0 1 0 2"))
    assert "original assignment is itself infeasible" in done.stderr
    assert "INFEASIBLE" in mrp("info", files[0], original).stdout
    refused = mrp("solve", files[0], original)
    assert refused.returncode == 2 and "capacity: machine 1, resource 1" in refused.stderr


def test_score_and_info(files):
    assert mrp_json("score", *files, "--cost", 153, "--best", 0) == {
        "roadef_lb_score": 100,
        "roadef_score": 100,
        "lower_bound": 0,
        "possible": True,
    }
    assert not mrp_json("score", *files, "--cost", 5, "--bound", 6, status=1)["possible"]
    assert mrp_json("info", files[0])["processes"] == 4


@pytest.mark.parametrize(
    ("text", "status", "last"),
    [("0 1 0 2", 0, "Solution is valid. Total objective cost is 140"), ("0 1 0 1", 1, "Solution is invalid.")],
)
def test_the_challenges_checker_command(files, saved, text, status, last):
    done = mrp(*files, saved(text), program="solution_checker")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (status, last)


@needs_shared
def test_official_instances_are_recognised_by_content(saved):
    model, original = (saved(path.read_text(), name) for path, name in zip(official_files("a1_1"), "mo", strict=True))
    assert mrp_json("check", model, original, SHARED / "solutions/s41_a1_1.txt")["roadef_score"] == 0
    assert "wrong order" in mrp("check", model, SHARED / "solutions/s41_a1_1.txt", original).stderr
    assert "IMPOSSIBLE" in mrp("score", *official_files("b_3"), "--cost", "156,519,816").stdout


def test_check_loads_no_solver(files):
    loaded = mrp("check", *files, files[1], env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "numpy" in loaded and not any(name in loaded for name in ("numba", "pulp", "highspy"))


@pytest.mark.parametrize("name", ["checker.py", "heuristic.py"])
def test_a_users_file_of_the_same_name(files, saved, tmp_path, name):
    saved("raise SystemExit(9)", name)
    assert mrp("check", *files, files[1], cwd=tmp_path, env={}).returncode == 0
    for program, words in (("mrp", ["check"]), ("solution_checker", []), ("python", ["-m", "mrp_suite", "check"])):
        assert mrp(*words, *files, files[1], program=program, cwd=tmp_path, env={"PYTHONPATH": "."}).returncode == 0
    done = subprocess.run([sys.executable, "-c", "import mrp_suite"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{name} shadows" in done.stderr


def test_two_runs_are_not_taken_for_an_original_and_a_solution_in_silence(files, saved):
    runs = [saved("0 1 0 2", name) for name in ("run1", "run2")]
    assert "assignment_small.txt is beside the model, and differs" in mrp("check", files[0], *runs).stderr
    assert mrp("check", files[0], saved(files[1].read_text(), "copy"), *runs).stderr == ""


def test_optaplanners_name_for_the_original(files, saved):
    files[1].rename(files[1].with_suffix(".sol"))
    assert mrp_json("check", files[0], saved("0 1 0 2"))["cost"]["total"] == 140


@pytest.mark.parametrize(
    "text",
    [
        "1 2 1 3",
        "solution: [1, 2, 1, 3]",
        "process,machine\n1,1\n2,2\n3,1\n4,3",
        "process,machine\n0,1\n1,2\n2,1\n3,3",
        "step,process,from,to\n1,3,1,3",
    ],
)
def test_machines_numbered_from_one(files, saved, text):
    assert mrp_json("check", *files, saved(text), "--one-based")["cost"]["total"] == 140


def test_a_solution_from_zero_is_not_read_from_one(files, saved):
    assert "look numbered from 0" in mrp("check", *files, saved("0 1 0 2"), "--one-based").stderr


def test_a_false_claim_that_nothing_explains_says_what_was_tried(files):
    assert "known misreadings of the rules were tried" in mrp("check", *files, files[1], "--claim", 987_654).stdout
