"""Certified optima by branch and bound."""

import dataclasses

import numpy as np
import pytest

from checker import check, verify
from mrp_suite import corpus, generate
from mrp_suite.generating.tiny import drawn_instance
from reference_mip import prove, solve_exact, solve_exhaustive
from tests.awkward import awkward_instance
from tests.instances import without_resources


def agrees_with_exhaustive_search(instance):
    proof, truth = prove(instance, threads=1), solve_exhaustive(instance)
    assert (proof.status, proof.certified) == (truth.status, True)
    assert verify(instance, proof.certificate) == proof.lower_bound == truth.lower_bound
    assert proof.cost is None or check(instance, proof.certificate.solution).cost == proof.cost
    return proof.status


@pytest.mark.parametrize("case", corpus("medium")[::4], ids=lambda case: case.name)
def test_a_stored_medium_optimum_is_certified(case):
    assert verify(case.instance, prove(case.instance, start=case.solution).certificate) == case.optimum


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
    result = prove(instance, iterations=20_000, threads=1)
    assert verify(instance, result.certificate) == result.lower_bound


def test_the_proof_search_and_the_mip_agree_on_25_processes():
    instance = generate(1, processes=25, machines=5)
    assert verify(instance, prove(instance, threads=2).certificate) == solve_exact(instance).cost.total == 8_568_332


def test_a_stopped_search_proves_the_bound_that_it_reached():
    instance = generate(1, processes=80, machines=10)
    result = prove(instance, iterations=300)
    assert result.status == "feasible" and verify(instance, result.certificate) == result.lower_bound
