"""The solutions that the project keeps."""

import pytest

from checker import check, read_solution
from tests.instances import ROOT, best_published, needs_shared, official, reference_rows


@needs_shared
@pytest.mark.parametrize("path", sorted((ROOT / "solutions").glob("*.txt")), ids=lambda path: path.stem)
def test_a_kept_solution_has_the_cost_in_its_name_and_beats_the_best_published(path):
    name, cost = path.stem.rsplit("_", 1)
    published = next(best_published(row) for row in reference_rows() if row["instance"] == name)
    report = check(official(name), read_solution(path, official(name)))
    assert report.feasible and report.cost.total == int(cost) < published
