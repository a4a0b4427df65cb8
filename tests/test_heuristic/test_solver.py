"""What `heuristic.solve` promises of every algorithm."""

import dataclasses
import threading

import numpy as np
import pytest

from checker import InputError, UnsupportedError, check
from heuristic import ALGORITHMS, NoSolutionError, PlusParams, SmartParams, solve
from mrp_suite import assert_solver, corpus, generate
from mrp_suite.cross_validation import ITERATIONS
from tests.instances import small, without_resources
from tests.searches import MEDIUM

MISSED_BY_SMART = {"t30"}  # reachable, but not reached within the budget

BUDGET = {"smart": 5_000, "smart-static": 5_000, "smart-plus": 3_000_000}


def solver(algorithm, iterations, params=None):
    optima = {case.instance.digest: case.optimum for case in corpus("medium")}

    def monitor(instance):
        options = {"algorithm": algorithm, "iterations": iterations, "threads": 1, "params": params}
        return solve(instance, bound=optima.get(instance.digest, 0), **options).assignment

    return monitor


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_exactly_and_the_checker_agrees(algorithm):
    runs = [
        solve(MEDIUM, algorithm=algorithm, iterations=BUDGET[algorithm], seed=seed, threads=2) for seed in (1, 1, 2)
    ]
    assert runs[0].assignment.tolist() == runs[1].assignment.tolist() != runs[2].assignment.tolist()
    report = check(MEDIUM, runs[0].assignment)
    assert report.feasible and report.cost == runs[0].cost and report.cost.total < report.original_cost.total
    assert runs[0].stopped_by == "iterations"


@pytest.mark.parametrize("case", corpus(), ids=lambda case: case.name)
def test_the_corpus_optima(case):
    def cost(algorithm):
        budget = {"iterations": ITERATIONS[algorithm], "threads": 1, "bound": case.optimum}
        return solve(case.instance, algorithm=algorithm, **budget).cost.total

    assert cost("smart-plus") == case.optimum
    # SMaRT visits feasible solutions only, so an optimum that no feasible moves lead to is beyond it.
    assert (cost("smart") == case.optimum) == (case.reachable and case.name not in MISSED_BY_SMART)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_start_is_never_made_worse(algorithm):
    good = solve(MEDIUM, iterations=3_000_000, threads=1)
    assert solve(MEDIUM, algorithm=algorithm, iterations=50, start=good.assignment).cost.total <= good.cost.total


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_it_stops_on_request_at_a_bound_and_on_time(algorithm):
    stop = threading.Event()
    assert (
        solve(MEDIUM, algorithm=algorithm, time_limit=200, stop=stop, on_progress=lambda _: stop.set()).stopped_by
        == "interrupt"
    )
    assert solve(small(), algorithm=algorithm, time_limit=200, bound=140).stopped_by == "bound"
    assert solve(MEDIUM, algorithm=algorithm, time_limit=0.05).stopped_by == "time"


def test_scaling_all_weights_scales_the_result_of_smart_plus():
    weights = {
        name: getattr(MEDIUM, name) * 1024
        for name in ("load_weight", "process_move_weight", "service_move_weight", "machine_move_weight")
    }
    scaled = dataclasses.replace(MEDIUM, balance=MEDIUM.balance * [1, 1, 1, 1024], **weights)
    plain, large = (solve(instance, iterations=3_000_000, threads=1) for instance in (MEDIUM, scaled))
    assert large.cost.total == 1024 * plain.cost.total


def test_refusals():
    with pytest.raises(InputError, match="original assignment is infeasible"):
        solve(small(original=[0, 0, 0, 2]), iterations=1)
    with pytest.raises(InputError, match="starting solution is infeasible"):
        solve(small(), start=[0, 1, 0, 1], iterations=1)
    with pytest.raises(UnsupportedError, match="64-bit"):
        solve(small(balance=[[0, 1, 2**32 - 1, 2**32 - 1]]), iterations=1)
    for arguments in (
        {},
        {"time_limit": float("nan")},
        {"iterations": 1, "seed": -1},
        {"iterations": 1, "params": SmartParams()},
    ):
        with pytest.raises(InputError):
            solve(small(), **arguments)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_repair_from_an_infeasible_original_or_start(algorithm):
    instance = generate(1, processes=200, machines=12, transient=0)
    heaped = dataclasses.replace(instance, original=instance.original // 3)
    assert {v.kind for v in check(heaped, heaped.original).violations} >= {"capacity", "conflict", "spread"}
    budget = {"algorithm": algorithm, "iterations": 3_000_000 if algorithm == "smart-plus" else 100, "repair": True}
    assert check(heaped, solve(heaped, **budget).assignment).feasible
    assert check(instance, solve(instance, start=heaped.original, **budget).assignment).feasible
    with pytest.raises(InputError, match="repair=True"):
        solve(heaped, iterations=1)


@pytest.mark.parametrize(
    ("change", "kind"), [({"spread_min": [3, 0, 0]}, "spread"), ({"service": [0] * 4}, "conflict")]
)
def test_a_repair_that_fails_hands_back_the_nearest_assignment(change, kind):
    with pytest.raises(NoSolutionError) as caught:
        solve(small(**change), iterations=100_000, repair=True)
    assert {violation.kind for violation in check(small(**change), caught.value.assignment).violations} == {kind}


def test_no_resources():
    assert solve(without_resources(), iterations=100_000, repair=True).cost.total == 14


@pytest.mark.parametrize(
    ("algorithm", "iterations", "optima", "mean_gap"), [("smart-plus", 8_000_000, 18, 0.3), ("smart", 100_000, 2, 3.5)]
)
def test_the_medium_optima(algorithm, iterations, optima, mean_gap):
    monitor, gaps = solver(algorithm, iterations), []
    for case in corpus("medium"):
        report = check(case.instance, monitor(case.instance))
        assert report.feasible and report.cost.total >= case.optimum
        gaps.append(100 * (report.cost.total - case.optimum) / report.original_cost.total)
    assert gaps.count(0) >= optima and np.mean(gaps) <= mean_gap


def test_without_ejection_chains_it_fails_against_its_own_baseline(tmp_path):
    baseline = tmp_path / "baseline.json"
    assert_solver(solver("smart-plus", 1_000_000), tier="medium", save_baseline=baseline)
    with pytest.raises(AssertionError, match="worse than the baseline"):
        assert_solver(solver("smart-plus", 1_000_000, PlusParams(ejection_chains=0)), tier="medium", baseline=baseline)
