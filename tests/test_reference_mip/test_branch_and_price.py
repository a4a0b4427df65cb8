"""Branch and price by counts: it finds what repeats, agrees with exhaustive search, and closes clusters."""

import dataclasses

import numpy as np
import pytest

from checker import InputError, check, cluster_of, read_instance, verify
from mrp_jit.stopping import stop_after
from mrp_suite import bound, exact, generate, plant, solve
from mrp_suite.generating.tiny import twin_instance
from mrp_suite.solving.trace import column
from reference_mip import lower_bound, solve_exhaustive
from reference_mip.certified.branch_and_price import sampling
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.machine_tree import solve_tasks
from reference_mip.certified.branch_and_price.pricing import Pricer
from reference_mip.certified.branch_and_price.repetition import has_few_types
from tests.instances import SHARED, cluster, needs_shared, official, reference_rows, tiny_instance


def aggregation_of(instance):
    return Aggregation(instance, np.zeros(instance.num_services, bool))


@pytest.mark.parametrize("seed", range(0, 120, 20))
def test_twins_and_near_twins_are_proven_as_exhaustive_search_finds(seed):
    for instance in map(twin_instance, range(seed, seed + 20)):
        result = bound(instance, method="branch-and-price", threads=1)
        assert verify(instance, result.certificate) == solve_exhaustive(instance).lower_bound
    assert len(solve_tasks.signatures) == 1, "no instance makes the kernel compile again during its run"


def test_a_single_number_tells_twins_apart():
    machines = [{"machine": m, "cpu": 9} for m in range(3)]
    same = cluster_of(machines, [{"process": p, "machine": p % 3, "cpu": 2} for p in range(6)])

    def groups(name, place):
        values = getattr(same, name).copy()
        values[place] += 1
        found = aggregation_of(dataclasses.replace(same, **{name: values}))
        return found.num_types, len(found.demand), len(found.representative)

    assert groups("service", []) == (1, 1, 1)
    assert groups("requirement", (0, 0)) == (2, 2, 2)
    assert groups("process_move_cost", 0) == (1, 2, 2)
    assert groups("capacity", (0, 0)) == groups("safety_capacity", (0, 0)) == (1, 1, 2)


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(cluster(), id="drained"),
        pytest.param(cluster(drained=0, safety_share=0.7), id="overloaded"),
        pytest.param(cluster(odd=lambda p: {"pinned": "yes" if p > 30 and p % 7 == 0 else ""}), id="pins"),
        pytest.param(cluster(odd=lambda p: {"service": p % 40 if p % 40 < 3 else ""}), id="services"),
        pytest.param(cluster(odd=lambda p: {"cpu": 1} if p % 50 == 0 else {}), id="odd sizes"),
        pytest.param(cluster(odd=lambda p: {"move_cost": 1 + p % 3}), id="move costs"),
        pytest.param(cluster(16, 1, distance={"same_location": 1, "same_neighbourhood": 3}), id="racks"),
    ],
)
def test_solve_proves_a_cluster_optimal_unasked(instance):
    result = solve(instance, time_limit=60)
    assert (result.status, result.stopped_by) == ("optimal", "bound")
    assert verify(instance, result.certificate) == check(instance, result.assignment).cost.total


def test_the_trace_ends_at_the_solution_that_the_patterns_gave(tmp_path):
    result = solve(cluster(), time_limit=60, trace=tmp_path / "trace.csv")
    assert column((tmp_path / "trace.csv").read_text(), "best_cost")[-1] == result.cost.total


def test_a_packing_that_fails_only_by_counts_is_proven_infeasible():
    machines = [{"machine": m, "cpu": 10, "state": "drain" if m == 0 else ""} for m in range(30)]
    instance = cluster_of(machines, [{"process": p, "machine": p // 2, "cpu": 4} for p in range(59)])
    result = exact(instance, time_limit=60, certified=True)
    assert result.status == "infeasible"
    assert verify(instance, result.certificate) is None


def test_sizes_are_drawn_as_asked():
    instance = generate(3, processes=300, machines=30, sizes=6)
    assert len(np.unique(instance.requirement, axis=0)) == 6
    assert len(np.unique(instance.capacity, axis=0)) <= 3
    assert check(instance, instance.original).feasible
    assert has_few_types(instance)
    assert not has_few_types(generate(3, processes=300, machines=30))
    with pytest.raises(InputError, match="sizes"):
        plant(sizes=3)


@needs_shared
def test_the_official_instances_do_not_repeat_enough_to_pay_for_patterns():
    names = [row["instance"] for row in reference_rows() if row["instance"].startswith("a")]
    assert [name for name in names if has_few_types(official(name))] == []


@needs_shared
def test_a_real_cluster_is_proven_optimal():
    result = solve(read_instance(SHARED / "cluster"), time_limit=60)
    assert (result.status, result.lower_bound) == ("optimal", 154_019_685)


def test_tiny_instances_without_twins_are_proven_too():
    for instance in map(tiny_instance, range(25)):
        assert lower_bound(instance, "branch-and-price", threads=1).value == solve_exhaustive(instance).lower_bound


def test_a_large_cluster_starts_from_samples_and_is_proven_optimal(monkeypatch):
    instance = cluster(1_500, drained=20, odd=lambda p: {"move_cost": 1 + p % 2})
    solve_sample, samples = sampling._solve, []
    monkeypatch.setattr(sampling, "_solve", lambda *given: samples.append(given[1]) or solve_sample(*given))
    result = bound(instance, method="branch-and-price", time_limit=None, threads=1)
    assert len(samples) >= 3
    assert sum(node.per_group.sum() for node in samples) == instance.num_machines
    assert result.status == "optimal"
    assert verify(instance, result.certificate) == check(instance, result.assignment).cost.total


def test_pricing_that_is_stopped_among_groups_that_need_no_pattern_gives_nothing(monkeypatch):
    calls, price = [], Pricer.price
    monkeypatch.setattr(Pricer, "price", lambda *given: calls.append(given) or price(*given))
    bound(cluster(), method="branch-and-price", time_limit=None, threads=1)
    pricer, request, _ = calls[0]
    unwanted = request._replace(cutoff=np.full_like(request.cutoff, -np.inf))
    assert price(pricer, unwanted, stop_after(0, None)) is None


@pytest.mark.parametrize(("seed", "optimum"), [(7, 536), (9, 936)])
def test_dear_moves_between_locations_are_proven_necessary(seed, optimum):
    instance = generate(seed, sizes=4, processes=120, machines=14, tightness=0.9)
    found = lower_bound(instance, "branch-and-price", time_limit=None, iterations=1_000_000, threads=1)
    assert verify(instance, found.certificate) == optimum
