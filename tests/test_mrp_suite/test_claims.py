"""A proof holds only for what it is about. test_combinations.py tries the commands together at random."""

from pathlib import Path

import pytest

from checker import CertificateError, check, read_certificate, read_instance, verify, write_certificate
from checker.proof.claim import Claim, Scope
from mrp_suite import assert_solver, exact, solve
from tests.commands import mrp, mrp_json
from tests.instances import small
from tests.tables import folder_of

INSTANCE = small()
OPTIMUM, OPTIMAL = 98, [0, 2, 2, 1]
ONE_MOVE_OPTIMUM, ONE_MOVE = 103, [0, 1, 1, 0]


@pytest.fixture(scope="module")
def proofs(compiled):
    """By budget."""
    return {None: exact(INSTANCE, certified=True).certificate, 1: solve(INSTANCE, max_moves=1, gap=0).certificate}


def stored(path, certificate):
    write_certificate(path, certificate)
    return path


def steps_file(folder, *targets):
    """Process 2 goes to these machines in turn."""
    path = folder / "steps.csv"
    path.write_text("step,process,to\n" + "".join(f"{step},2,{m}\n" for step, m in enumerate(targets, 1)))
    return path


def test_a_claim_gives_its_bound_only_within_its_scope():
    claim = Claim(Scope(INSTANCE, 1), ONE_MOVE_OPTIMUM)
    assert claim.bound_for(Scope(INSTANCE, 0)) == claim.bound_for(Scope(small(), 1)) == ONE_MOVE_OPTIMUM
    for scope in (Scope(INSTANCE), Scope(INSTANCE, 2), Scope(small(service_move_weight=0), 1)):
        with pytest.raises(CertificateError):
            claim.bound_for(scope)
    solutions = ONE_MOVE, INSTANCE.original, OPTIMAL, [0, 0, 0, 0]
    assert [claim.gap_of(check(INSTANCE, one)) for one in solutions] == [0, 50, None, None]


@pytest.mark.parametrize(
    ("first", "second", "implies"),
    [
        ((None, 98), (1, 98), True),
        ((None, 98), (1, 103), False),
        ((1, 103), (None, 98), False),
        ((2, None), (1, 103), True),
        ((2, 102), (1, None), False),
    ],
)
def test_a_claim_implies_another_only_if_it_is_as_high_and_as_wide(first, second, implies):
    claims = [Claim(Scope(INSTANCE, max_moves), bound) for max_moves, bound in (first, second)]
    assert Claim.implies(*claims) == implies


def test_a_budget_on_the_converted_model_says_nothing_of_tables_that_count_moves_otherwise(tmp_path):
    machines = [{"machine": "a", "ram": 20, "ram_safety": 9}, {"machine": "b", "ram": 20, "ram_safety": 20}]
    rows = [("x", 1, "g"), ("y", 2, "g"), ("z", 12, "")]
    processes = [{"process": p, "machine": "a", "ram": need, "together": group} for p, need, group in rows]
    folder = folder_of(tmp_path, machines, processes, (), {"distance.elsewhere": 1})
    model = mrp_json("convert", folder, "--out", tmp_path / "converted")["model"]
    proof = tmp_path / "proof.json"
    converted = mrp_json("solve", model, "--repair", "--max-moves", 1, "--certificate", proof)
    cluster = read_instance(folder)
    one_move = check(cluster, [0, 1])
    assert (one_move.feasible, one_move.moved) == (True, 1) and one_move.cost.total < converted["lower_bound"]
    assert "`together` group" in mrp_json("verify", folder, proof, status=1)["error"]
    assert verify(read_instance(model), read_certificate(proof)) == converted["lower_bound"]


def test_a_report_refuses_the_bound_of_a_budget(proofs, files, tmp_path):
    mrp_json("bench", tmp_path, "--solver", "idle=cp {original} {output}", "--seeds", 1, "--out", tmp_path / "runs")
    done = mrp("report", tmp_path / "runs", "--certificate", stored(tmp_path / "proof", proofs[1]))
    assert done.returncode == 2 and "holds only for the solutions with at most 1 move" in done.stderr


def test_the_optimum_of_a_budget_is_not_taken_for_the_optimum(proofs, files, tmp_path):
    stored(tmp_path / "certificate_small.json", proofs[1])
    with pytest.warns(UserWarning, match="certificate_small.json is not used"):
        assert_solver(lambda _: OPTIMAL, instances=tmp_path, max_gap=0)
        with pytest.raises(AssertionError, match="gap"):
            assert_solver(lambda instance: ONE_MOVE, instances=tmp_path, max_gap=0)


def test_a_weak_certificate_does_not_fail_an_optimal_solver(files, tmp_path):
    mrp_json("bound", *files, "--method", "aggregate", "--certificate", tmp_path / "certificate_small.json")
    assert_solver(lambda _: OPTIMAL, instances=tmp_path, max_gap=0)


def test_parked_moves_count_against_the_budget_of_a_certificate(proofs, files, tmp_path):
    words = "check", *files, steps_file(tmp_path, 1, 0, 1), "--certificate", stored(tmp_path / "proof", proofs[1])
    found = mrp_json(*words)
    assert (found["cost"]["total"], found["proven_gap"], found["optimal"]) == (ONE_MOVE_OPTIMUM, None, False)
    assert "has 3 moves, and so is beyond the budget" in mrp(*words).stdout


def test_solve_names_the_budget_of_its_bound(files):
    found = mrp_json("solve", *files, "--max-moves", 1)
    assert (found["lower_bound"], found["max_moves"]) == (ONE_MOVE_OPTIMUM, 1)
    assert "max_moves" not in mrp_json("solve", *files)


def test_faulty_steps_to_the_optimum_have_no_merit(proofs, files, tmp_path):
    steps = tmp_path / "steps.csv"
    steps.write_text("step,process,to\n1,1,0\n2,1,2\n3,2,2\n4,3,1\n")  # the first move meets a conflict
    words = "check", *files, steps, "--certificate", stored(tmp_path / "proof", proofs[None]), "--claim", OPTIMUM
    found = mrp_json(*words, status=1)
    assert found["cost"]["total"] == OPTIMUM
    assert not any(found[key] for key in ("feasible", "optimal", "claim_holds"))
    assert (found["proven_gap"], found["roadef_lb_score"]) == (None, None)
    assert not any(word in mrp(*words).stdout for word in ("optimal", "is true", "ROADEF_LB"))


@pytest.mark.parametrize("command", ["solve", "steps"])
def test_steps_to_a_cheaper_solution_are_kept(command, files, tmp_path):
    steps = steps_file(tmp_path, 1)
    before = steps.read_text()
    flags = ["--max-moves", 0, "--steps"] if command == "solve" else [files[1], "-o"]
    assert "held a cheaper solution" in mrp(command, *files, *flags, steps).stderr
    assert (tmp_path / f"steps.{ONE_MOVE_OPTIMUM}.csv").read_text() == before != steps.read_text()


@pytest.mark.parametrize(("first", "then", "label"), [(None, 1, "any-moves"), (1, None, "max-moves-1")])
def test_of_two_proofs_that_cannot_be_compared_both_are_kept(proofs, first, then, label, tmp_path):
    path = stored(tmp_path / "proof.json.gz", proofs[first])
    before = path.read_bytes()
    result = solve(INSTANCE, max_moves=then, certificate=path)
    assert result.kept_proof == str(tmp_path / f"proof.{label}.json.gz")
    assert sorted(tmp_path.iterdir()) == sorted([path, Path(result.kept_proof)])
    assert Path(result.kept_proof).read_bytes() == before
    assert verify(INSTANCE, read_certificate(path)) == proofs[then].lower_bound


def test_a_proof_that_tells_all_that_the_run_found_stays_alone(proofs, tmp_path):
    path = stored(tmp_path / "proof.json", proofs[None])
    before = path.read_bytes()
    assert solve(INSTANCE, max_moves=3, certificate=path).kept_proof is None
    assert [one.read_bytes() for one in tmp_path.iterdir()] == [before]


def test_a_proof_for_another_instance_is_kept_each_time(proofs, tmp_path):
    path, others = stored(tmp_path / "proof.json", proofs[None]), [small(service_move_weight=w) for w in (0, 1)]
    kept = [exact(other, certificate=path).kept_proof for other in others]
    assert verify(INSTANCE, read_certificate(kept[0])) == OPTIMUM
    assert read_certificate(kept[1]).instance == others[0].digest


def test_without_moves_the_original_is_optimal_for_its_budget():
    result = solve(INSTANCE, max_moves=0)
    assert (result.status, result.lower_bound) == ("optimal", 153)
    assert verify(INSTANCE, result.certificate) == 153
    for forged in ({"max_moves": 1}, {"max_moves": None}, {"lower_bound": 154}, {"lower_bound": None}):
        with pytest.raises(CertificateError):
            verify(INSTANCE, result.certificate._replace(**forged))


@pytest.mark.parametrize(
    ("start", "fault"), [(OPTIMAL, "has 3 moves"), ([0, 0, 0, 0], "is infeasible"), (ONE_MOVE, "")]
)
def test_a_start_that_the_budget_rules_out_is_not_dropped_in_silence(start, fault):
    caveats = solve(INSTANCE, max_moves=1, start=start).caveats
    assert [fault in caveat for caveat in caveats] == ([True] if fault else [])
