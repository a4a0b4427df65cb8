"""Certified optima, and when a solver's word counts."""

import dataclasses
import threading

import numpy as np
import pulp
import pytest

from checker import InputError, check, verify
from mrp_suite import generate
from mrp_suite.generating.tiny import drawn_instance, wide_instance
from reference_mip import lower_bound, prove, solve_exact, solve_exhaustive
from reference_mip.model import Model
from reference_mip.solvers import backend, trust
from tests.awkward import awkward_instance
from tests.instances import small
from tests.test_checker.test_published_files import without_resources


def agrees_with_exhaustive_search(instance):
    proof, truth = prove(instance, threads=1), solve_exhaustive(instance)
    assert (proof.status, proof.certified) == (truth.status, True)
    assert verify(instance, proof.certificate) == proof.lower_bound == truth.lower_bound
    assert proof.cost is None or check(instance, proof.certificate.solution).cost == proof.cost
    return proof.status


def test_tiny_instances_with_values_up_to_the_limit():
    assert {agrees_with_exhaustive_search(drawn_instance(seed)) for seed in range(100)} == {"optimal"}


def test_infeasible_originals_and_instances():
    statuses = {agrees_with_exhaustive_search(without_resources())}
    for seed in range(40):
        instance = drawn_instance(seed)
        scattered = np.random.default_rng(seed).integers(instance.num_machines, size=instance.num_processes)
        statuses.add(agrees_with_exhaustive_search(dataclasses.replace(instance, original=scattered)))
    assert statuses == {"optimal", "infeasible"}


# Without its guards against drift, the search prices a row twice on the first three, and empties a domain on the next.
@pytest.mark.parametrize("seed", [61, 328, 354, 23, 284, 299, *range(1000, 1030)])
def test_awkward_numbers_give_valid_proofs(seed):
    instance = awkward_instance(seed)
    result = prove(instance, time_limit=1, threads=1)
    assert verify(instance, result.certificate) == result.lower_bound


def test_the_proof_search_and_the_mip_agree_on_25_processes():
    instance = generate(1, processes=25, machines=5)
    assert verify(instance, prove(instance, threads=2).certificate) == solve_exact(instance).cost.total == 8_568_332


def test_a_stopped_search_proves_the_bound_that_it_reached():
    instance = generate(1, processes=80, machines=10)
    result = prove(instance, time_limit=0.5)
    assert result.status == "feasible" and verify(instance, result.certificate) == result.lower_bound


def test_large_values_get_a_certified_bound_and_the_reason(monkeypatch):
    instance = wide_instance(1)
    original = check(instance, instance.original).cost.total
    monkeypatch.setattr(backend, "run", lambda *_: backend.SolverAnswer(original, instance.original.tolist()))
    result = solve_exact(instance)
    assert result.cost == solve_exhaustive(instance).cost and result.cost.total < original
    assert result.certified and "tested up to" in result.caveat
    assert lower_bound(instance, "lp").certificate


def test_only_tested_solvers_and_versions_are_trusted(monkeypatch):
    assert not trust.reason_to_distrust(small(), "HiGHS") and not solve_exact(small()).certified
    assert all(
        "gap of zero" in trust.reason_to_distrust(small(), name) for name in ("SCIP_CMD", "COPT", "MOSEK", "GUROBI_CMD")
    )
    monkeypatch.setattr(trust.metadata, "version", lambda _: "1.15.0")
    assert "HiGHS before 1.16" in solve_exact(small()).caveat


def test_cbc_is_trusted_with_smaller_coefficients_than_highs():
    instance = wide_instance(3, 10**7)
    instance = dataclasses.replace(
        instance, load_weight=0 * instance.load_weight + 1, balance=[], service_move_weight=1
    )
    assert not trust.reason_to_distrust(instance, "HiGHS")
    assert all(
        "tested up to 1,000,000" in trust.reason_to_distrust(instance, name) for name in ("PULP_CBC_CMD", "COIN_CMD")
    )


def test_gurobi_gets_its_gap_under_its_own_name(monkeypatch):
    class Gurobi:
        def __init__(self, msg=False, gapRel=None, **own):
            self.own = own

    monkeypatch.setattr(pulp, "getSolver", lambda *_, **__: Gurobi())
    assert backend._configured("GUROBI", None, False).own["MIPGap"] == 0


def test_an_interrupted_program_is_not_believed_and_an_error_is_one_line(monkeypatch):
    stop, real = threading.Event(), pulp.LpProblem.solve
    monkeypatch.setattr(pulp.LpProblem, "solve", lambda problem, solver: (real(problem, solver), stop.set())[0])
    assert backend._run_other(Model(small()), "HiGHS", float("inf"), False, lambda: False).bound > 0
    assert backend._run_other(Model(small()), "HiGHS", float("inf"), False, stop.is_set).bound == float("-inf")

    def fail(*_):
        raise RuntimeError("no licence\nsee the manual")

    monkeypatch.setattr(pulp.LpProblem, "solve", fail)
    with pytest.raises(InputError, match="^solver HiGHS failed: no licence$"):
        backend._run_other(Model(small()), "HiGHS", float("inf"), False, lambda: False)


def test_exhaustive_search_keeps_its_incumbent_when_stopped():
    stop = threading.Event()
    stop.set()
    assert solve_exhaustive(small(), stop=stop)[::2] == ("feasible", check(small(), small().original).cost)


def test_the_decomposition_prices_spread_and_dependencies():
    instance = generate(3, processes=30, machines=8, services=8, spread=1.0)
    certificate = lower_bound(instance, "decomposition", time_limit=3, threads=1).certificate
    assert certificate.rows and verify(instance, certificate) <= prove(instance).lower_bound
    relaxed = dataclasses.replace(instance, spread_min=[0] * 8, dependencies=[])
    assert certificate.lower_bound > lower_bound(relaxed, "decomposition", time_limit=3, threads=1).value


@pytest.mark.parametrize("method", ["prices", "decomposition", "branching"])
def test_bounds_from_an_infeasible_original(method):
    instance = small(original=[1, 1, 1, 1], transient=[0, 0], load_weight=[0, 0], balance=[])
    bound = lower_bound(instance, method, time_limit=3)
    assert 7 < verify(instance, bound.certificate) <= solve_exhaustive(instance).cost.total
