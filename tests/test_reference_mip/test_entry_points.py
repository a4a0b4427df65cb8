"""What the public functions promise, whatever the method."""

import dataclasses
import itertools
import threading
import time
from functools import partial

import numpy as np
import pytest

import heuristic
from checker import InputError, UnsupportedError, aggregate_bound, check, verify
from mrp_suite import corpus, generate
from reference_mip import METHODS, lower_bound, solve_exact, solve_exhaustive
from tests.instances import cluster, small


@pytest.mark.parametrize("method", METHODS)
def test_every_method_lies_between_the_aggregate_bound_and_the_optimum(method):
    for case in corpus()[:30]:
        bound = lower_bound(case.instance, method, threads=1)
        assert aggregate_bound(case.instance) <= bound.value <= case.optimum, case.name
        if method in ("auto", "mip", "branch-and-bound"):
            assert bound.value == case.optimum
        if method in ("aggregate", "prices", "decomposition", "branch-and-bound", "auto"):
            assert verify(case.instance, bound.certificate) == bound.value
        if method in ("lp", "mip"):
            assert bound.certificate is None


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_search_still_gives_a_bound(method):
    stop, instance = threading.Event(), generate(1, processes=50)
    stop.set()
    assert lower_bound(instance, method, stop=stop).value >= aggregate_bound(instance)


def test_certified_bounds_have_a_certificate_or_are_refused():
    assert all(lower_bound(small(), method, certified=True).certificate for method in ("auto", "lp"))
    with pytest.raises(InputError, match="no certificate"):
        lower_bound(small(), "mip", certified=True)


def test_a_stopped_run_gives_its_incumbent_and_bound():
    instance = generate(1, processes=150, machines=12)
    result = solve_exact(instance, time_limit=0)
    assert result.status == "feasible" and result.lower_bound < result.cost.total
    assert check(instance, result.assignment).feasible


def test_a_start_is_kept_or_refused():
    assert solve_exact(small(), start=[0, 1, 0, 2], time_limit=0).cost.total == 140
    with pytest.raises(InputError, match="infeasible"):
        solve_exact(small(), start=[0, 1, 0, 1])


@pytest.mark.parametrize("solve", [solve_exact, solve_exhaustive])
def test_an_infeasible_original_may_or_may_not_be_mended(solve):
    assert solve(small(original=[0, 1, 0, 1])).status == "optimal"
    for changes in ({"spread_min": [3, 0, 0]}, {"capacity": [[3, 50]] * 3}, {"spread_min": [2, 0, 0, 1]}):
        assert solve(small(**changes))[:4] == ("infeasible", None, None, None)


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


@pytest.mark.parametrize("method", ["prices", "decomposition", "branch-and-bound"])
def test_bounds_from_an_infeasible_original(method):
    instance = small(original=[1, 1, 1, 1], transient=[0, 0], load_weight=[0, 0], balance=[])
    bound = lower_bound(instance, method, time_limit=None, iterations=5_000)
    assert 7 < verify(instance, bound.certificate) <= solve_exhaustive(instance).cost.total


@pytest.mark.parametrize("method", ["auto", "prices", "decomposition", "branch-and-bound", "branch-and-price"])
def test_a_number_of_iterations_gives_the_same_proof_on_a_clock_of_any_speed(method, monkeypatch):
    instance, proofs = (
        cluster(30, drained=2) if method == "branch-and-price" else generate(1, processes=60, machines=8),
        [],
    )
    for tick in (1e-9, 1e3):
        monkeypatch.setattr(time, "monotonic", partial(next, itertools.count(0, tick)))
        proofs.append(lower_bound(instance, method, time_limit=None, iterations=3_000, threads=1).certificate)
    assert proofs[0] == proofs[1]
    attained = heuristic.solve(instance, iterations=10**6, repair=True).cost.total
    assert aggregate_bound(instance) < verify(instance, proofs[0]) <= attained


def test_progress_is_told_of_each_better_bound():
    told = []
    best = lower_bound(small(), on_progress=lambda value, method: told.append((value, method)))
    assert told[-1] == (best.value, best.method)
    assert all(before[0] < after[0] for before, after in itertools.pairwise(told))


@pytest.mark.parametrize("limit", [{"time_limit": -1}, {"iterations": 0.5}])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match=next(iter(limit))):
        lower_bound(small(), **limit)


def test_a_bound_by_iterations_repeats_wherever_its_arrays_lie_in_memory():
    instance, values, padding = generate(2, processes=300, machines=20), set(), []
    for run in range(4):
        padding += [np.ones(37 * run + size) for size in range(50 * run)][::2]
        values.add(lower_bound(instance, "decomposition", iterations=20_000, threads=1, time_limit=None).value)
    assert len(values) == 1
