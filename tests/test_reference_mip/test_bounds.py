import threading

import pytest

import heuristic
from checker import InputError, UnsupportedError, aggregate_bound, verify
from checker.proof.verifier import proven_bound
from mrp_suite import corpus, generate
from reference_mip import METHODS, lower_bound, solve_exhaustive
from tests.instances import needs_shared, official, small


@pytest.mark.parametrize("method", METHODS)
def test_every_method_lies_between_the_aggregate_bound_and_the_optimum(method):
    for case in corpus()[:30]:
        bound = lower_bound(case.instance, method, threads=1)
        assert aggregate_bound(case.instance) <= bound.value <= case.optimum, case.name
        if method in ("auto", "mip", "branching"):
            assert bound.value == case.optimum
        if method in ("aggregate", "prices", "decomposition", "branching", "auto"):
            assert verify(case.instance, bound.certificate) == bound.value
        if method in ("lp", "mip"):
            assert bound.certificate is None


def test_the_decomposition_proves_more_than_prices_and_exactly_what_it_claims():
    instance = generate(3, processes=60, machines=12, resources=6)
    prices, trees = (lower_bound(instance, method, time_limit=4) for method in ("prices", "decomposition"))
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
    bound = lower_bound(official("a1_5"), time_limit=30, certified=True, threads=1)
    assert 727_578_302 < verify(official("a1_5"), bound.certificate) <= 727_578_309


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_search_still_gives_a_bound(method):
    stop, instance = threading.Event(), generate(1, processes=50)
    stop.set()
    assert lower_bound(instance, method, stop=stop).value >= aggregate_bound(instance)


def test_certified_bounds_have_a_certificate_or_are_refused():
    assert all(lower_bound(small(), method, certified=True).certificate for method in ("auto", "lp"))
    with pytest.raises(InputError, match="no certificate"):
        lower_bound(small(), "mip", certified=True)


def test_beyond_the_arithmetic_of_the_prices_branching_still_works():
    huge = small(balance=[[0, 1, 2**32 - 1, 2**32 - 1]])
    with pytest.raises(UnsupportedError, match="arithmetic"):
        lower_bound(huge, "prices")
    assert verify(huge, lower_bound(huge).certificate) == solve_exhaustive(huge).cost.total
