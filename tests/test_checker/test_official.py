"""Agreement with the challenge's own data and verdicts. All that reads the largest instances is here, to do it once."""

import json
import re

import pytest

from checker import check, read_instance, read_solution
from checker.files.sources import blocks
from checker.files.writing import assignment_text, model_text
from checker.official import OFFICIAL
from mrp_suite.regress.corners import corners_of
from tests.instances import ROOT, SHARED, best_published, needs_shared, official, official_files, reference_rows

pytestmark = needs_shared


def test_all_verdicts_of_the_challenges_checker():
    cases = [json.loads(line) for line in (SHARED / "verdicts.jsonl").read_text().splitlines()]
    assert len(cases) == 252
    for case in cases:
        instance = official(case["instance"])
        solution = read_solution(SHARED / case["base"], instance)
        for process, machine in case["moves"]:
            solution[process] = machine
        report = check(instance, solution)
        outcome = ("valid", report.cost.total) if report.feasible else (report.violations[0].kind, None)
        assert (outcome[0].replace("transient", "capacity"), outcome[1]) == (case["outcome"], case["cost"]), case


def test_original_costs_bounds_and_identities():
    rows = [row for row in reference_rows() if not row["instance"].startswith("x")]
    assert len(rows) == 20
    for row in rows:
        instance = official(row["instance"])
        report = check(instance, instance.original)
        assert (report.cost.total, report.lower_bound) == (int(row["original_cost"]), int(row["aggregate_bound"]))
        assert (instance.digest, report.official.name) == (row["sha256"], row["instance"])


def test_the_published_figures():
    ours = {known.name: (known.competition_best, known.best_published) for known in OFFICIAL}
    assert ours == {row["instance"]: (int(row["competition_best"]), best_published(row)) for row in reference_rows()}


@pytest.mark.parametrize(
    ("solution", "terms"),
    [
        ([0, 3, 0], (1700, 2500, 0, 0, 0)),
        ([0, 2, 0], (1500, 1700, 100, 10, 200)),
        ([0, 2, 1], (400, 1600, 101, 10, 300)),
    ],
)
def test_the_worked_example(tmp_path, solution, terms):
    (tmp_path / "model.txt").write_text(
        re.search(r"worked example:\s+([\d\s]+)", (SHARED / "problem.md").read_text())[1]
    )
    (tmp_path / "assignment.txt").write_text("0 3 0")
    report = check(read_instance(tmp_path / "model.txt"), solution)
    assert report.feasible and report.cost == terms


@pytest.mark.parametrize("name", [known.name for known in OFFICIAL if known.name[0] != "x"])
def test_an_official_instance_is_written_as_it_was_read(name):
    model, original = (b"".join(blocks(path)) for path in official_files(name))
    written = b"".join(model_text(official(name)))
    assert [line for line, own in zip(model.split(b"\n"), written.split(b"\n"), strict=True) if line != own][:1] == []
    assert assignment_text(official(name).original) == original.removesuffix(b"\r")  # a2_2 has a stray one


def test_no_official_instance_has_a_corner():
    assert {known.name: found for known in OFFICIAL[:20] if (found := corners_of(official(known.name)))} == {}


@pytest.mark.parametrize("path", sorted((ROOT / "solutions").glob("*.txt")), ids=lambda path: path.stem)
def test_a_kept_solution_has_the_cost_in_its_name_and_beats_the_best_published(path):
    name, cost = path.stem.rsplit("_", 1)
    published = next(best_published(row) for row in reference_rows() if row["instance"] == name)
    report = check(official(name), read_solution(path, official(name)))
    assert report.feasible and report.cost.total == int(cost) < published
