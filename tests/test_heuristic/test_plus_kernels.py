"""The compiled loops of smart-plus."""

import dataclasses

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import check
from heuristic.conflicts import has_conflict, separate
from heuristic.plus.kernels.domains import find_domains
from heuristic.plus.kernels.estimates import exchange
from heuristic.plus.threads.parallel_search import AnnealingStep
from heuristic.problem import lay_out
from mrp_suite import generate
from tests.searches import MEDIUM, search_on


def test_the_estimates_compile_to_vector_instructions():

    probe = numba.njit(lambda estimates, m: exchange(estimates, m, 0, 1, m + 1, 2, 3))
    probe(search_on(MEDIUM, 1, None)._lead.estimates, 0)
    assert "fmul <8 x float>" in probe.inspect_llvm(probe.signatures[0])


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 40))
def test_a_rollback_makes_any_assignment_feasible(seed, moved):
    instance, rng = generate(seed, processes=60, machines=9, services=20), np.random.default_rng(seed)
    search, wild = search_on(instance, 1, None), instance.original.copy()
    wild[rng.integers(60, size=moved)] = rng.integers(9, size=moved)
    wild = separate(search.problem, wild)
    search.go_to(wild)
    was_feasible = search.is_feasible
    search.roll_back()
    report = check(instance, search.state.machine)
    assert report.feasible and report.cost.total == search.cost
    assert (search.state.machine == wild).all() == was_feasible


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 40))
def test_a_merge_takes_back_only_moves_of_services_in_conflict(seed, moved):
    instance, rng = generate(seed, processes=60, machines=9, services=20), np.random.default_rng(seed)
    worker, wild = search_on(instance, 1, None)._lead, instance.original.copy()
    wild[rng.integers(60, size=moved)] = rng.integers(9, size=moved)
    worker.undo_conflicts(mended := wild.copy(), instance.original.copy())
    worker.follow(mended)
    merged, taken_back = worker.state.machine, worker.state.machine != wild
    assert not has_conflict(worker.problem, merged)
    assert (merged[taken_back] == instance.original[taken_back]).all()
    for service in instance.service[taken_back]:
        machines = wild[instance.service == service]
        assert len(set(machines)) < len(machines)


def test_a_window_lists_each_small_domain_within_itself():
    instance = generate(3, processes=120, machines=20, resources=3, transient=3)
    search, lists = search_on(instance, 1, None), 0
    draws = search._lead.draws
    for is_drawn in (np.arange(20) < 10, np.arange(20) >= 10):
        is_listed = draws.domains.is_small & is_drawn[search.state.machine]
        search.anneal(AnnealingStep("strict", 1.0, is_strict=True), 1, is_drawn)
        assert ((draws.target_spans[:, 1] > 0) == is_listed).all()
        for p in np.flatnonzero(is_listed):
            first, count = draws.target_spans[p]
            others = [m for m in np.flatnonzero(is_drawn) if draws.domains.bits[p, 0] >> m & 1]
            assert sorted(draws.targets[first : first + count]) == sorted([instance.original[p], *others])
            lists += 1
    assert lists > 1


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_small_domains_list_exactly_the_machines_that_a_process_fits_on(share):
    instance = generate(3, processes=120, machines=20, resources=3, transient=3)
    room = instance.capacity.copy()
    np.subtract.at(room, instance.original, instance.requirement)
    fits = (instance.requirement[:, None] <= room).all(axis=2)
    fits[np.arange(120), instance.original] = True
    assert fits.sum(axis=1).min() <= 6 < fits.sum(axis=1).max()
    domains = find_domains(lay_out(instance), share, np.zeros(1, np.int64))
    assert (domains.is_small == (fits.sum(axis=1) <= 20 * share)).all()
    for p in np.flatnonzero(domains.is_small):
        others = [m for m in range(20) if domains.bits[p, 0] >> m & 1]
        assert sorted([*others, instance.original[p]]) == np.flatnonzero(fits[p]).tolist()


@pytest.mark.parametrize("farthest", [254, 255, 256, 10**9])
def test_distances_beyond_a_byte_are_counted_in_full(farthest):
    instance = generate(1, processes=60, machines=9)
    distance = np.where(np.eye(9), 0, farthest - np.arange(9) % 3)
    instance = dataclasses.replace(instance, machine_move_cost=distance, machine_move_weight=3)
    search, moved = search_on(instance, 1, None), (instance.original + 1) % 9
    search.go_to(moved)
    assert search.state.totals.distance_cost == 3 * distance[instance.original, moved].sum()
