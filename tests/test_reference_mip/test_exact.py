import dataclasses
import itertools
import threading

import highspy
import pulp
import pytest

from checker import Cost, InputError, UnsupportedError, check
from mrp_suite import corpus, generate
from mrp_suite.generating.tiny import tiny_instance
from reference_mip import solve_exact, solve_exhaustive, write_model
from reference_mip.solvers import backend
from reference_mip.solvers.search import model_cost
from tests.instances import needs_shared, official, small

ASSIGNMENTS = list(itertools.product(range(3), repeat=4))


def test_exhaustive_search_equals_the_checker_on_every_assignment():
    reports = [check(small(), assignment) for assignment in ASSIGNMENTS]
    assert solve_exhaustive(small()).cost.total == min(report.cost.total for report in reports if report.feasible)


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


def test_a_stopped_run_gives_its_incumbent_and_bound():
    instance = generate(1, processes=150, machines=12)
    result = solve_exact(instance, time_limit=0)
    assert result.status == "feasible" and result.lower_bound < result.cost.total
    assert check(instance, result.assignment).feasible


def test_a_solver_that_ignores_the_interrupt_is_left_behind_and_its_progress_kept(monkeypatch):
    stop, release, real_run = threading.Event(), threading.Event(), highspy.Highs.run

    def deaf_run(highs):
        real_run(highs)
        stop.set()
        release.wait(200)

    monkeypatch.setattr(highspy.Highs, "run", deaf_run)
    result = solve_exact(small(), stop=stop)
    release.set()
    assert result.lower_bound <= result.cost.total == solve_exhaustive(small()).cost.total


def test_a_start_is_kept_or_refused():
    assert solve_exact(small(), start=[0, 1, 0, 2], time_limit=0).cost.total == 140
    with pytest.raises(InputError, match="infeasible"):
        solve_exact(small(), start=[0, 1, 0, 1])


@pytest.mark.parametrize("solve", [solve_exact, solve_exhaustive])
def test_an_infeasible_original_may_or_may_not_be_mended(solve):
    assert solve(small(original=[0, 1, 0, 1])).status == "optimal"
    for changes in ({"spread_min": [3, 0, 0]}, {"capacity": [[3, 50]] * 3}, {"spread_min": [2, 0, 0, 1]}):
        assert solve(small(**changes)) == ("infeasible", None, None, None)


def test_a_solver_that_contradicts_a_known_solution_is_not_believed(monkeypatch):
    monkeypatch.setattr(backend, "run", lambda *_: backend.SolverAnswer(float("inf")))
    result = solve_exact(small())
    assert result.cost == solve_exhaustive(small()).cost and result.certified and result.caveat


@pytest.mark.parametrize("solver", pulp.listSolvers(onlyAvailable=True))
def test_every_solver_that_pulp_finds(solver):
    case = corpus()[0]
    result = solve_exact(case.instance, solver=solver, time_limit=60)
    assert (result.status, result.cost.total) == ("optimal", case.optimum)


def test_refusals_say_what_to_do():
    with pytest.raises(InputError, match="PuLP finds.*HiGHS"):
        solve_exact(small(), solver="abacus")
    with pytest.raises(UnsupportedError, match="too large.*mrp solve"):
        solve_exact(generate(like="b_1"))
    with pytest.raises(UnsupportedError, match="too many"):
        solve_exhaustive(generate(processes=40))
    huge = dataclasses.replace(small(), balance=[[0, 1, 2**32 - 1, 2**32 - 1]])
    with pytest.raises(UnsupportedError, match="arithmetic"):
        solve_exact(huge)
    assert solve_exhaustive(huge).cost == check(huge, solve_exhaustive(huge).assignment).cost


def read_back(instance, path):
    write_model(instance, path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs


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
