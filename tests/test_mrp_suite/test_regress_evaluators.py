"""Faults that are planted in an evaluator are caught, shrunk and named."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from checker import check, read_instance, read_solution, write_solution
from mrp_suite import assert_evaluator
from mrp_suite.programs.misreadings import MISREADINGS, MisreadCost, explanations
from mrp_suite.regress.probes import after
from tests.commands import mrp, mrp_json, script
from tests.evaluators import evaluator
from tests.instances import SHARED, needs_shared, official, small

SOLUTION = [2, 1, 0, 2]  # infeasible, which a cost function need not know

# Worked out by hand for small(): usage (7, 12), (5, 8), (10, 35); machine 0 still holds 10 of resource 0.
BY_HAND = {
    "": 10 + 0 + 10 + 7 + 40 + 45,
    "transient_as_load": 112 + 90,
    "service_moves_summed": 112 + 7,
    "move_matrix_transposed": 112 + 10,
    "process_move_unweighted": 112 - 5,
    "balance_left_out": 112 - 45,
    "balance_without_max": 112 - 3 * 12 - 3 * 8,
}


def delta(slips=()):
    return lambda i, at, move: MisreadCost(i, after(at, move)).total(slips) - MisreadCost(i, at).total(slips)


def transient_by(instance, step):
    return {"capacity": (instance.capacity + step * instance.transient).clip(0)}


FAULTS = {
    **{f"{kind} dropped": (evaluator(ignored=kind), f"breaks {kind}") for kind in ("capacity", "transient")},
    **{f"{kind} dropped": (evaluator(ignored=kind), f"breaks {kind}") for kind in ("conflict", "spread", "dependency")},
    "capacity lax": (evaluator(belief=lambda i: {"capacity": i.capacity + ~i.transient}), "breaks capacity"),
    "capacity strict": (evaluator(belief=lambda i: {"capacity": (i.capacity - ~i.transient).clip(0)}), "rejects"),
    "transient lax": (evaluator(belief=lambda i: transient_by(i, 1)), "1 too much"),
    "transient strict": (evaluator(belief=lambda i: transient_by(i, -1)), "rejects"),
    "spread lax": (evaluator(belief=lambda i: {"spread_min": (i.spread_min - 1).clip(0)}), "breaks spread"),
    "spread strict": (evaluator(belief=lambda i: {"spread_min": i.spread_min + (i.spread_min > 0)}), "rejects"),
    "last dependency lost": (evaluator(belief=lambda i: {"dependencies": i.dependencies[:-1]}), "breaks dependency"),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_misread_costs_by_hand(name):
    assert MisreadCost(small(), SOLUTION).total(name.split()) == BY_HAND[name]


def test_pairs_are_tried_only_if_no_single_one_fits_and_nothing_is_guessed():
    assert explanations(small(), SOLUTION, 112 + 90) == ["transient_as_usage"]
    assert "transient_as_usage + move_matrix_transposed" in explanations(small(), SOLUTION, 112 + 90 + 10)
    assert explanations(small(), SOLUTION, 112) == explanations(small(), SOLUTION, 987_654) == []


def test_the_arithmetic_is_numpys():
    instance = small(load_weight=[2**31 + 12_345, 2**29 + 1])
    reader, true = MisreadCost(instance, instance.original), check(instance, instance.original).cost.total
    assert reader.total(["float32_rounding"]) == int(np.float32(true)) != true
    assert reader.total(["int32_wraparound"]) == np.array(true).astype(np.int32) != true
    assert reader.total(["six_digits"]) == float(f"{true:g}")


def test_a_negated_cost_and_one_that_wrapped_without_a_sign_are_named():
    assert explanations(small(), SOLUTION, -check(small(), SOLUTION).cost.total) == ["negated"]
    most = 2**32 - 1
    instance = small(process_move_cost=[most - 2**29] * 4, process_move_weight=most)
    true = check(instance, SOLUTION).cost.total
    assert true > 2**64 and true % 2**64 >= 2**63
    assert "uint64_wraparound" in explanations(instance, SOLUTION, true % 2**64)


@needs_shared
def test_the_public_claims():
    found = []
    for line in (SHARED / "solutions/public_claims.csv").read_text().split()[1:]:
        name, claim = line.split(",")
        solution = read_solution(next(SHARED.glob(f"solutions/public_*{name}*")), official(name))
        found += explanations(official(name), solution, int(claim))
    assert found == ["transient_as_usage"] * 6


def test_check_explains_a_claim(files, tmp_path):
    write_solution(tmp_path / "solution", [0, 1, 0, 2])
    claim = ["check", *files, tmp_path / "solution", "--claim"]
    assert "move_matrix_transposed" in mrp_json(*claim, 145, status=1)["claim_explained_by"]
    assert "would give exactly this if it transposed" in mrp(*claim, 145).stdout
    assert mrp_json(*claim, "1.4e+02")["claim_explained_by"] == mrp_json(*claim, "140.0")["claim_explained_by"] == []
    assert mrp(*claim, "140.00000000000000001").returncode == 2


def test_sound_functions_pass():
    assert_evaluator(evaluator())
    assert_evaluator(lambda i, at: report.cost if (report := check(i, at)).feasible else None, delta=delta(), random=6)


@pytest.mark.parametrize("name", [name for name in MISREADINGS if "int64_wraparound" not in name])
def test_every_misreading_is_caught_and_named(name, monkeypatch):
    monkeypatch.setattr("mrp_suite.regress.evaluators._SHRINK_SECONDS", 0)
    named = {"transient_as_load": "transient_as_", "float32_terms": "float32_", "int32_terms": "int32_"}.get(name, name)
    with pytest.raises(AssertionError, match=rf"(?s)our terms: load.*\n{named}"):
        assert_evaluator(evaluator([name]))


@pytest.mark.parametrize("fault", FAULTS)
def test_every_constraint_dropped_or_off_by_one_is_caught_and_shrunk(fault, tmp_path):
    evaluate, words = FAULTS[fault]
    with pytest.raises(AssertionError, match=words):
        assert_evaluator(evaluate, out=tmp_path)
    (model,) = tmp_path.glob("model_*")
    assert read_instance(model).num_processes <= 4


def test_a_wrong_cost_difference_and_a_crash():
    with pytest.raises(AssertionError, match=r"(?s)for the move \[\(.*after the move.*service_moves_summed"):
        assert_evaluator(delta=delta(["service_moves_summed"]), random=6)
    with pytest.raises(AssertionError, match=r"ZeroDivisionError.*test_regress_\w+.py, line \d+"):
        assert_evaluator(lambda instance, assignment: 1 / 0, random=1)


def test_a_program(tmp_path):
    """That a sound one passes is an example of docs/lab.md."""
    lenient = script(tmp_path, "print('Solution is valid. Total objective cost is 0')")
    found = mrp_json("regress", "--checker", lenient, "--random", 2, "--out", tmp_path / "out", status=1)
    assert {row["status"] for row in found["results"]} == {"accepts", "cost"}
    assert read_instance(found["shrunk"]).num_processes <= 3
    kind = found["kinds"][0]
    assert subprocess.check_output(kind["repeat"], shell=True, text=True).strip() == Path(kind["output"]).read_text()


def test_a_cause_must_fit_the_right_answers_too():
    """Each wrong delta here is what leaving out the service move cost gives. The right ones are not."""

    def never_falling(instance, at, move):
        old, new = check(instance, at).cost, check(instance, after(at, move)).cost
        return new.total - old.total - min(0, new.service_move - old.service_move)

    with pytest.raises(AssertionError, match="none gives all its costs") as caught:
        assert_evaluator(delta=never_falling, random=12)
    assert "it would give" not in str(caught.value)
    with pytest.raises(AssertionError, match="service_move_left_out: it would give exactly"):
        assert_evaluator(delta=delta(["service_move_left_out"]), random=12)
