"""The PuLP model, against the checker and exhaustive search."""

import itertools

import highspy
import pytest

from checker import Cost, UnsupportedError, check
from reference_mip import solve_exact, solve_exhaustive, write_model
from reference_mip.solvers.search import model_cost
from tests.instances import needs_shared, official, small, tiny_instance

ASSIGNMENTS = list(itertools.product(range(3), repeat=4))


def read_back(instance, path):
    write_model(instance, path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs


def test_the_rows_equal_the_checker_on_every_assignment():
    for assignment in ASSIGNMENTS:
        report = check(small(), assignment)
        assert model_cost(small(), assignment) == (report.cost if report.feasible else None), assignment


def test_the_mip_equals_exhaustive_search_on_200_instances():
    paid = set()
    for seed in range(200):
        instance = tiny_instance(seed)
        mip, exhaustive = solve_exact(instance), solve_exhaustive(instance)
        assert (mip.status, mip.lower_bound, mip.cost.total) == ("optimal", *[exhaustive.cost.total] * 2), seed
        report = check(instance, mip.assignment)
        assert report.feasible and report.cost == mip.cost, seed
        paid |= {term for term, value in mip.cost._asdict().items() if value}
    assert paid == set(Cost._fields)


@needs_shared
def test_a1_1_is_proven():
    result = solve_exact(official("a1_1"))
    assert (result.status, result.cost.total, result.lower_bound) == ("optimal", 44_306_501, 44_306_501)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_model_has_the_same_optimum(tmp_path, name):
    highs = read_back(small(), tmp_path / name)
    highs.run()
    assert round(highs.getObjectiveValue()) == solve_exhaustive(small()).cost.total


@pytest.mark.parametrize(("form", "digits", "weight"), [("lp", 12, 987_653), ("mps", 13, 1_234_567)])
def test_a_model_is_written_exactly_or_not_at_all(tmp_path, form, digits, weight):
    exact = small(process_move_cost=[weight, 1, 1, 1], process_move_weight=weight)
    costs = read_back(exact, tmp_path / f"exact.{form}").getLp().col_cost_
    assert max(costs) == weight**2 + 4 * 5  # with the dearest machine move from home
    too_long = small(process_move_cost=[10**digits // weight + 1, 1, 1, 1], process_move_weight=weight)
    with pytest.raises(UnsupportedError, match=f"keeps only {digits} digits"):
        write_model(too_long, tmp_path / f"too_long.{form}")
    assert [path.name for path in tmp_path.iterdir()] == [f"exact.{form}"]
