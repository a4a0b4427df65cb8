"""The default lab, measured as a test suite is: by the planted faults that it finds."""

import shlex
import sys

import numpy as np
import pytest

from checker import check
from checker.files.writing import assignment_text, model_text
from heuristic import MoveEvaluator
from mrp_suite import assert_solver, corpus
from mrp_suite.generating.tiny import costly_instance, tiny_instance
from mrp_suite.programs.verdicts import judge_assignment
from mrp_suite.regress import solvers
from mrp_suite.regress.corners import corners_of
from tests import faulty
from tests.commands import mrp, mrp_json

CASES = corpus()


@pytest.fixture(autouse=True)
def without_shrinking(monkeypatch):
    monkeypatch.setattr(solvers, "_SHRINK_SECONDS", 0)


def status(fault, instance):
    problem = faulty.read(b"".join(model_text(instance)), assignment_text(instance.original))
    return judge_assignment(instance, *faulty.Solver(problem, fault).solve()).status


@pytest.mark.parametrize("fault", faulty.FAULTS)
def test_each_planted_fault_is_found(fault):
    assert any(status(fault, case.instance) != "ok" for case in reversed(CASES))


def test_the_correct_solver_passes_and_is_told_if_its_cost_is_not_checked():
    solver = shlex.join([sys.executable, "-S", faulty.__file__, "none", "{model}", "{original}", "{output}"])
    found = mrp_json("regress", "--solver", solver, "-t", 250, "--cost-pattern", r"cost (-?\d+)")
    assert found["claims_checked"] == found["instances"] == len(CASES)
    assert "No claimed cost was checked" in mrp("regress", "--solver", solver, "-t", 250, "--random", 1).stdout


@pytest.mark.parametrize("seed", range(6))
def test_a_costly_instance_is_within_the_official_range(seed):
    instance = costly_instance(seed)
    assert check(instance, instance.original).cost.total > 2**32 and not corners_of(instance)
    assert instance.requirement.max() <= 25_894_064 and instance.capacity.max() <= 224_235_699  # of b_1 and b_8


@pytest.mark.parametrize("random", [None, 4])
def test_a_cost_in_32_bits_is_named(random):
    def solver(instance):
        return instance.original, int(np.int64(check(instance, instance.original).cost.total).astype(np.int32))

    with pytest.raises(AssertionError, match="\nint32_wraparound: "):
        assert_solver(solver, random=random)


def test_a_stale_cost_is_told_from_a_wrong_one():
    def stale(instance):
        current = MoveEvaluator(instance)
        best_cost = current.cost
        current.apply([(0, current.shift_deltas(0).argmax())])
        return current.assignment, best_cost

    with pytest.raises(AssertionError, match="may be another assignment's cost"):
        assert_solver(stale, random=20)
    with pytest.raises(AssertionError, match="none gives the costs that it claims"):
        assert_solver(lambda one: (one.original, check(one, one.original).cost.total + 1), random=20)


@pytest.mark.filterwarnings("error")
def test_a_baseline_without_costly_cases_is_compared_whole(tmp_path):
    costs = ", ".join(f'"{tiny_instance(seed).digest}": 0' for seed in range(4))
    (tmp_path / "old.json").write_text(f'{{"format": "mrp-baseline", "version": 1, "costs": {{{costs}}}}}')
    with pytest.raises(AssertionError, match="4 x worse"):
        assert_solver(lambda instance: instance.original, random=4, baseline=tmp_path / "old.json")
