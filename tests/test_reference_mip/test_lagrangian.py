"""The Lagrangian bounds."""

import dataclasses

import pytest

import heuristic
from checker import UnsupportedError, aggregate_bound, verify
from checker.proof.verifier import proven_bound
from mrp_suite import generate
from reference_mip import lower_bound, prove, solve_exhaustive
from tests.instances import needs_shared, official, small


def test_the_decomposition_proves_more_than_prices_and_exactly_what_it_claims():
    instance = generate(3, processes=60, machines=12, resources=6)
    prices, trees = (
        lower_bound(instance, method, time_limit=None, iterations=30_000) for method in ("prices", "decomposition")
    )
    assert aggregate_bound(instance) < prices.value < trees.value == proven_bound(instance, trees.certificate)
    assert trees.value <= heuristic.solve(instance, iterations=2_000_000).cost.total
    lengths = {len(node) for tree in trees.certificate.trees for node in tree if isinstance(node, list)}
    assert lengths == {13, 14}, "both leaves and filters were checked"


def test_prices_reach_the_lp_where_services_do_not_matter():
    instance = generate(2, processes=80, machines=10, services=80, spread=0, dependencies=0, resources=5)
    assert (
        lower_bound(instance, "prices").value >= 0.999 * lower_bound(instance, "lp").value > aggregate_bound(instance)
    )


@needs_shared
def test_move_costs_are_bounded_where_load_and_balance_are_tight():
    bound = lower_bound(official("a1_5"), time_limit=None, iterations=15_000, certified=True, threads=1)
    assert 727_578_302 < verify(official("a1_5"), bound.certificate) <= 727_578_309


def test_beyond_the_arithmetic_of_the_prices_branching_still_works():
    huge = small(balance=[[0, 1, 2**32 - 1, 2**32 - 1]])
    with pytest.raises(UnsupportedError, match="arithmetic"):
        lower_bound(huge, "prices")
    assert verify(huge, lower_bound(huge).certificate) == solve_exhaustive(huge).cost.total


def test_the_decomposition_prices_spread_and_dependencies():
    instance = generate(3, processes=30, machines=8, services=8, spread=1.0)
    certificate = lower_bound(instance, "decomposition", time_limit=None, iterations=20_000).certificate
    assert certificate.rows and verify(instance, certificate) <= prove(instance).lower_bound
    relaxed = dataclasses.replace(instance, spread_min=[0] * 8, dependencies=[])
    assert certificate.lower_bound > lower_bound(relaxed, "decomposition", time_limit=None, iterations=20_000).value
