"""Agreement with the challenge's own data and verdicts. All that reads the largest instances is here, to do it once."""

import json
import re

import pytest

from checker import check, read_instance, read_solution
from checker.files.sources import blocks
from checker.files.writing import assignment_text, model_text
from checker.official import OFFICIAL
from checker.records import RECORDS
from mrp_suite.regress.corners import corners_of
from scripts.check_records import checked_record, manual_table
from tests.instances import ROOT, SHARED, best_published, needs_shared, official, official_files, reference_rows

pytestmark = needs_shared
LATER_PUBLISHED = {"a1_2": 777_531_842, "x_1": 3_030_246_091, "x_5": 86_659, "x_6": 9_546_939_536, "x_8": 38_947}
QUICK_TO_VERIFY = ("a1_1", "a1_3", "a1_5", "b_1", "b_2", "b_3")  # scripts/check_records.py verifies them all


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
    least = {row["instance"]: best_published(row) for row in reference_rows()} | LATER_PUBLISHED
    assert ours == {row["instance"]: (int(row["competition_best"]), least[row["instance"]]) for row in reference_rows()}
    assert [known.aggregate_bound for known in OFFICIAL] == [int(row["aggregate_bound"]) for row in reference_rows()]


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


@pytest.mark.parametrize("known", OFFICIAL, ids=lambda known: known.name)
def test_the_record_book_is_what_its_files_show(known):
    is_present = any(SHARED.glob(f"roadef2012/model_{known.name}.txt*"))
    record = checked_record(known, official(known.name) if is_present else None, verifies=known.name in QUICK_TO_VERIFY)
    assert record == RECORDS[known.name]
    assert known.aggregate_bound <= known.certified_bound <= record.cost <= known.best_published


def test_the_manual_has_the_same_records():
    assert manual_table(RECORDS) in (ROOT / "docs/records.md").read_text()
