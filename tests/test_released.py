"""Files that earlier releases wrote open whole. Those of 7fda4b8 lie in released/ itself."""

import dataclasses
import json
import shutil
from pathlib import Path

import pytest

from checker import (
    CertificateError,
    check,
    read_certificate,
    read_instance,
    read_solution,
    read_steps,
    replay,
    verify,
    write_certificate,
)
from heuristic import PlusParams, SmartParams
from mrp_suite.regress.corpus import random_cases
from mrp_suite.regress.solvers import read_baseline
from mrp_suite.solving import trace
from tests.commands import mrp, mrp_json
from tests.instances import ROOT

OLD = ROOT / "tests/released"
SECOND = OLD / "6f030a1"
THIRD = OLD / "cb14e64"
FOURTH = OLD / "072f721"
FIFTH = OLD / "f8ccc68"


def test_a_solution_and_its_certificate(tmp_path):
    instance, certificate = read_instance(OLD / "model_old.txt"), read_certificate(OLD / "certificate.json")
    assert check(instance, read_solution(OLD / "solution.txt", instance)).cost.total == 2041
    assert verify(instance, certificate) == 2041
    write_certificate(tmp_path / "again", certificate)
    assert json.loads((tmp_path / "again").read_text()) == json.loads((OLD / "certificate.json").read_text()) | {
        "version": 4
    }


def test_parameters_a_trace_and_a_baseline():
    assert SmartParams.from_toml(OLD / "parameters.toml") == SmartParams(heat=5000, max_machines=2)
    assert trace.column((OLD / "trace.csv").read_text(), "best_cost")[-1] == 2041
    cases = random_cases(2, 0)
    assert read_baseline(OLD / "baseline.json", cases).keys() == {case.instance.digest for case in cases}


def test_a_campaign_reports_and_resumes(tmp_path):
    out = shutil.copytree(OLD / "campaign", tmp_path / "campaign")
    (costs,) = mrp_json("report", out)["tables"]["Costs"]
    assert costs["smart mean"] == json.loads((out / "runs/smart/old/1.json").read_text())["cost"]
    solvers = ["--solver", "smart=smart --iterations 500", "--solver", "broken=false", "--threads", 1, "-t", 20]
    found = mrp_json("bench", OLD, *solvers, "--seeds", 2, "--out", out)
    assert (found["new"], found["statuses"]) == (2, {"ok": 2, "crash": 2})


def test_tables_their_plan_and_their_certificates(tmp_path):
    cluster = read_instance(SECOND / "cluster")
    assert check(cluster, read_solution(SECOND / "plan.csv", cluster)).cost.total == 293
    assert verify(cluster, read_certificate(SECOND / "bound.json")) == 70
    optimum = read_certificate(SECOND / "optimum.json")
    assert verify(cluster, optimum) == check(cluster, optimum.solution).cost.total == 293
    write_certificate(tmp_path / "again", optimum)
    assert json.loads((tmp_path / "again").read_text()) == json.loads((SECOND / "optimum.json").read_text()) | {
        "version": 4
    }


def test_the_names_file_keeps_its_keys(tmp_path):
    names = json.loads(Path(mrp_json("convert", SECOND / "cluster", "--out", tmp_path)["names"]).read_text())
    assert json.loads((SECOND / "names_cluster.json").read_text()).items() <= names.items()


def test_a_study_resumes_on_its_search_space(tmp_path):
    out = shutil.copytree(SECOND / "study", tmp_path / "study")
    options = ["--space", SECOND / "space.toml", "--seeds", 1, "--test-seeds", 1, "-t", 20, "--out", out]
    assert mrp_json("tune", OLD, "--solver", "smart --iterations 50", "--trials", 3, *options)["trials"] == 3
    before, after = (json.loads((one / "study.json").read_text())["settings"] for one in (SECOND / "study", out))
    assert after[:2] == before


def test_the_earlier_names_of_smart_plus_in_parameters_a_space_and_a_study(tmp_path):
    out = shutil.copytree(FIFTH / "plus_study", tmp_path / "study")
    assert PlusParams.from_toml(out / "best.toml") == PlusParams(ejection_chains=2, locked_excess=0.1)
    options = ["--space", FIFTH / "plus_space.toml", "--seeds", 1, "--test-seeds", 1, "-t", 20, "--threads", 1]
    solver = "smart-plus --iterations 2000 --first-price 3"
    done = mrp("tune", OLD, "--solver", solver, "--trials", 3, *options, "--out", out)
    assert "Best of 3 trials" in done.stdout and "crash" not in done.stderr
    before, after = (json.loads((one / "study.json").read_text())["settings"] for one in (FIFTH / "plus_study", out))
    assert after[:2] == before


def test_a_version_3_certificate(tmp_path):
    cluster, certificate = read_instance(THIRD / "counts"), read_certificate(THIRD / "counts_bound.json")
    assert certificate.kind_tree
    assert verify(cluster, certificate) == 1500
    assert check(cluster, read_solution(THIRD / "counts_plan.csv", cluster)).cost.total == 1500
    write_certificate(tmp_path / "again", certificate)
    assert json.loads((tmp_path / "again").read_text()) == json.loads((THIRD / "counts_bound.json").read_text()) | {
        "version": 4
    }


def test_a_certificate_for_the_linear_cost_of_even_verifies_and_says_so():
    folder, plan, proof = THIRD / "policies", THIRD / "policies_even.csv", THIRD / "policies_even.json.gz"
    cluster = read_instance(folder, goal="even")
    with pytest.warns(UserWarning, match="linear cost"):
        assert verify(cluster, read_certificate(proof)) == 744
    assert check(cluster, read_solution(plan, cluster)).feasible
    done = mrp("verify", folder, proof, "--goal", "even")
    assert "is optimal" in done.stdout and "says nothing of today's" in done.stderr
    found = mrp_json("check", folder, plan, "--goal", "even", "--certificate", proof)
    assert (found["cost"]["total"], found["optimal"]) == (744, True)
    with pytest.raises(CertificateError, match="another instance"):
        verify(dataclasses.replace(cluster, process_move_weight=0), read_certificate(proof))


@pytest.mark.parametrize(("goal", "optimum"), [("safety", 80), ("repair", 4)])
def test_tables_with_every_policy_under_each_goal(goal, optimum):
    cluster = read_instance(THIRD / "policies", goal=goal)
    assert verify(cluster, read_certificate(THIRD / f"policies_{goal}.json.gz")) == optimum
    report = check(cluster, read_solution(THIRD / f"policies_{goal}.csv", cluster))
    assert report.feasible and report.cost.total == optimum


@pytest.mark.parametrize(
    ("model", "steps", "cost"),
    [(THIRD / "policies", "policies_steps.csv", 80), (OLD / "model_old.txt", "old_steps.csv", 2041)],
    ids=["by name", "by number"],
)
def test_steps(model, steps, cost):
    instance = read_instance(model)
    replayed = replay(instance, read_steps(THIRD / steps, instance))
    assert replayed.feasible and replayed.report.cost.total == cost


@pytest.mark.parametrize(
    ("model", "goal", "proof", "solution", "max_moves", "optimum"),
    [
        (FOURTH / "drain", "repair", "drain_forced.json", "drain_plan.csv", None, 3),
        (OLD / "model_old.txt", None, "old_budget.json", "old_budget.txt", 1, 2041),
        (FOURTH / "hosts", "even", "hosts_even.json.gz", "hosts_even.csv", None, 348_803),
        (FOURTH / "hosts", "even", "hosts_even_budget.json.gz", "hosts_even_budget.csv", 1, 7_672_853),
    ],
    ids=["forced moves", "budget", "convex even", "convex even with a budget"],
)
def test_the_certificates_of_version_0_2(model, goal, proof, solution, max_moves, optimum, tmp_path):
    words = ["--certificate", FOURTH / proof, *(["--goal", goal] if goal else [])]
    found = mrp_json("check", model, FOURTH / solution, *words)
    assert (found["proven_bound"], found["optimal"], found.get("max_moves")) == (optimum, True, max_moves)
    write_certificate(tmp_path / proof, read_certificate(FOURTH / proof))
    assert read_certificate(tmp_path / proof) == read_certificate(FOURTH / proof)


def test_a_certificate_for_the_convex_cost_of_version_0_2_verifies_and_says_so():
    cluster = read_instance(FOURTH / "hosts", goal="even")
    with pytest.warns(UserWarning, match="versions 0.2 and 0.3, and says nothing of today's"):
        assert verify(cluster, read_certificate(FOURTH / "hosts_even.json.gz")) == 348_803


def test_a_campaign_of_version_0_2_reports_and_resumes(tmp_path):
    out = shutil.copytree(FOURTH / "campaign", tmp_path / "campaign")
    report = mrp_json("report", out, "--certificate", OLD / "certificate.json", "--instances", OLD)
    (costs,) = report["tables"]["Costs"]
    assert (costs["plus best"], costs["idle best"], costs["certified bound"]) == (2041, 2050, 2041)
    solvers = ["--solver", "plus=smart-plus --iterations 20000", "--solver", "idle=cp {original} {output}"]
    found = mrp_json("bench", OLD, *solvers, "--threads", 1, "-t", 20, "--seeds", 2, "--out", out)
    assert (found["new"], found["statuses"]) == (2, {"ok": 4})


@pytest.mark.parametrize("solution", ["hosts_even.csv", "hosts_even_steps.csv"])
def test_a_plan_and_its_steps_under_todays_cost_of_even(solution):
    words = ["--goal", "even", "--certificate", FIFTH / "hosts_even.json.gz", "--json"]
    done = mrp("check", FIFTH / "hosts", FIFTH / solution, *words)
    found = json.loads(done.stdout)
    assert (found["cost"]["total"], found["optimal"], done.stderr) == (8_761_865, True, "")


def test_a_verbatim_plan_of_tables_in_another_encoding():
    cluster = read_instance(FIFTH / "cyrillic")
    assert read_solution(FIFTH / "cyrillic_verbatim.csv", cluster).tolist() == [1]


def test_a_campaign_with_builds_and_cpu_seconds_reports_and_resumes(tmp_path):
    out = shutil.copytree(FIFTH / "campaign", tmp_path / "campaign")
    runs = {row["solver"]: row for row in mrp_json("report", out)["tables"]["Runs"]}
    assert runs["plus"]["CPU (s)"] > 0
    solver = ["--solver", "plus=smart-plus --iterations 20000"]
    found = mrp_json("bench", OLD, *solver, "--threads", 1, "-t", 20, "--seeds", 2, "--out", out)
    assert (found["new"], found["statuses"]) == (1, {"ok": 3})
    assert json.loads((out / "runs/idle/old/1.json").read_text())["build"] == "87474513b6db"


def test_a_certificate_for_rounded_amounts_says_so_and_proves_no_infeasibility_of_the_tables(tmp_path):
    with pytest.warns(UserWarning, match="the cost of the rounded amounts"):
        assert verify(read_instance(FIFTH / "terabytes"), read_certificate(FIFTH / "terabytes.json")) == 1_000_000
    assert mrp_json("check", FIFTH / "terabytes", FIFTH / "terabytes_plan.csv")["feasible"]
    rejected = mrp_json("verify", FIFTH / "bytes", FIFTH / "bytes.json", status=1)
    assert "proves nothing of the tables" in rejected["error"]
    model = mrp_json("convert", FIFTH / "bytes", "--out", tmp_path)["model"]
    assert mrp_json("verify", model, FIFTH / "bytes.json")["infeasible"]
