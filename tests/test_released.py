"""Files that release 7fda4b8 wrote open whole."""

import json
import shutil

from checker import check, read_certificate, read_instance, read_solution, verify, write_certificate
from heuristic import SmartParams
from mrp_suite import trace
from mrp_suite.lab.corpus import random_cases
from mrp_suite.lab.regress import read_baseline
from tests.commands import mrp_json
from tests.instances import ROOT

OLD = ROOT / "tests/released"


def test_a_solution_and_its_certificate(tmp_path):
    instance, certificate = read_instance(OLD / "model_old.txt"), read_certificate(OLD / "certificate.json")
    assert check(instance, read_solution(OLD / "solution.txt", instance)).cost.total == 2041
    assert verify(instance, certificate) == 2041
    write_certificate(tmp_path / "again", certificate)
    assert (tmp_path / "again").read_bytes() == (OLD / "certificate.json").read_bytes()


def test_parameters_a_trace_and_a_baseline():
    assert SmartParams.from_toml(OLD / "parameters.toml") == SmartParams(heat=5000, max_machines=2)
    assert trace.column((OLD / "trace.csv").read_text(), "best_cost")[-1] == 2041
    cases = random_cases(2, 0)
    assert read_baseline(OLD / "baseline.json", cases).keys() == {case.instance.digest for case in cases}


def test_a_campaign_reports_and_resumes(tmp_path):
    out = shutil.copytree(OLD / "campaign", tmp_path / "campaign")
    costs = {row["solver"]: row["mean"] for row in mrp_json("report", out)["tables"]["Costs"]}
    assert costs["smart"] == f"{json.loads((out / 'runs/smart/old/1.json').read_text())['cost']:,}"
    solvers = ["--solver", "smart=smart --iterations 500", "--solver", "broken=false", "--threads", 1, "-t", 20]
    found = mrp_json("bench", OLD, *solvers, "--seeds", 2, "--out", out)
    assert (found["new"], found["statuses"]) == (2, {"ok": 2, "crash": 2})
