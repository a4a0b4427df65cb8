"""smart-plus: repair, windows, the LP start, and the medium tier."""

import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, check, verify
from heuristic import ALGORITHMS, NoSolutionError, PlusParams, solve
from heuristic.conflicts import has_conflict, separate
from heuristic.plus.kernels.domains import find_domains
from heuristic.plus.schedule.selection import RoundSelector
from heuristic.plus.schedule.temperatures import temperatures
from heuristic.plus.threads.parallel_search import AnnealingStep
from heuristic.plus.threads.partition import Partitioner
from heuristic.plus.threads.portfolio import Portfolio
from heuristic.problem import lay_out
from heuristic.setup import Setup
from mrp_suite import assert_solver, corpus, generate, plant
from reference_mip import prove
from tests.instances import small
from tests.test_checker.test_published_files import without_resources

LARGE = generate(2, processes=15_000, machines=300, services=3_000, resources=4)


def search_on(instance, threads, pool):
    setup = Setup(instance, None, repair=False)
    return Portfolio(setup.problem, setup.monitor, PlusParams(), 0, threads, pool).leader


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 40))
def test_a_retreat_makes_any_assignment_feasible(seed, moved):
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


def test_threads_share_one_assignment_that_stays_true():
    with ThreadPoolExecutor(3) as pool:
        search = search_on(LARGE, 3, pool)
        assert search.threads == 3
        search.penalties.forbid()
        for _ in range(10):
            search.anneal(AnnealingStep("strict", search.scales.typical_size / 100, is_strict=True), 100_000)
            report = check(LARGE, search.state.machine)
            assert report.feasible and report.cost.total == search.cost
    assert report.moved > 500


def test_in_the_heat_a_process_may_go_home_to_another_thread_and_nowhere_else_there():
    with ThreadPoolExecutor(3) as pool:
        search, sent_home = search_on(LARGE, 3, pool), 0
        for _ in range(10):
            before = search.state.machine.copy()
            search.anneal(AnnealingStep("priced", search.scales.typical_size, is_hot=True), 100_000)
            owner, after = np.argmax([worker.draws.is_own for worker in search._workers], axis=0), search.state.machine
            crossed = owner[before] != owner[after]
            assert (after[crossed] == LARGE.original[crossed]).all()
            sent_home += crossed.sum()
            report = check(LARGE, after)
            assert "conflict" not in {violation.kind for violation in report.violations}
            assert report.cost.total == search.cost
    assert sent_home > 100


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


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_threads_share_out_exactly_the_spare_locations(threads):
    search = search_on(dataclasses.replace(LARGE, spread_min=LARGE.spread_min // 3), 1, None)
    spare = search.state.locations - search.problem.spread_min
    shares = spare - search._reserves(threads)
    assert spare.max() > threads
    assert (shares.sum(axis=0) == spare).all() and np.ptp(shares, axis=0).max() <= 1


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


@pytest.mark.parametrize("threads", [2, 3])
def test_as_many_neighbourhoods_as_threads_do_not_fix_the_parts(threads):
    places = np.arange(300) % threads
    problem = lay_out(dataclasses.replace(LARGE, neighbourhood=places, location=places))
    partitioner = Partitioner(problem, np.arange(LARGE.num_processes), 0, np.random.default_rng(0))
    owners = np.array([partitioner.partition(np.ones(300, bool), LARGE.original, threads).owner for _ in range(200)])
    assert 0 < (owners[:, 0] == owners[:, 1]).mean() < (owners[:, 0] == owners[:, threads]).mean()


def test_every_drawn_machine_and_its_processes_are_in_one_window():
    search = search_on(LARGE, 1, None)
    is_drawn = np.arange(300) % 7 > 0
    partition = Partitioner(search.problem, search.scales.by_size, 0, search.rng).partition(is_drawn, LARGE.original, 2)
    assert sorted(np.concatenate(partition.machines)) == np.flatnonzero(is_drawn).tolist()
    for thread, windows in enumerate(partition.windows):
        for w in windows:
            assert set(partition.owner[partition.machines[w]]) == {thread}
            assert (
                sorted(partition.processes[w])
                == np.flatnonzero(np.isin(LARGE.original, partition.machines[w])).tolist()
            )


@pytest.mark.parametrize("params", [PlusParams(), PlusParams(locked_waste=0)], ids=["usual", "hot"])
def test_a_budget_repeats_exactly_on_shared_work(params):
    first, again = (solve(LARGE, iterations=3_000_000, threads=2, seed=4, params=params) for _ in range(2))
    assert first.assignment.tolist() == again.assignment.tolist()
    assert check(LARGE, first.assignment).cost == first.cost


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


def test_lagrangian_rounds_pay_where_moves_are_dear():
    planted = plant(1, processes=1_500, machines=40)
    costs = [
        solve(planted.instance, iterations=30_000_000, threads=1, params=PlusParams(rounding_share=share)).cost.total
        for share in (0.7, 0)
    ]
    assert planted.optimum <= costs[0] < 1.06 * planted.optimum < costs[1]


def test_a_local_deal_keeps_each_window_within_a_place_whose_moves_are_cheap():
    location = np.arange(300) % 25
    distance = (location[:, None] != location).astype(int)
    problem = lay_out(dataclasses.replace(LARGE, location=location, machine_move_cost=distance))
    partitioner = Partitioner(problem, np.arange(LARGE.num_processes), 1, np.random.default_rng(0))
    deals = [partitioner.partition(np.ones(300, bool), LARGE.original, 2, is_local=True) for _ in range(20)]
    assert all(sorted(np.concatenate(partition.machines)) == list(range(300)) for partition in deals)
    assert sum(all(len(set(location[window])) == 1 for window in partition.machines) for partition in deals) > 12
    far = lay_out(dataclasses.replace(LARGE, machine_move_cost=1 - np.eye(300, dtype=int)))
    assert not Partitioner(far, np.arange(LARGE.num_processes), 1, np.random.default_rng(0)).local_share


def test_the_parameters_are_validated_and_loaded(tmp_path):
    (tmp_path / "p.toml").write_text("pushes = 0\nfocus = 3")
    assert PlusParams.from_toml(tmp_path / "p.toml") == PlusParams(pushes=0, focus=3)
    with pytest.raises(InputError, match="priced_share: expected a number of at least 0 and at most 0.99"):
        PlusParams(priced_share=1)


def solver(algorithm, iterations, params=None):
    optima = {case.instance.digest: case.optimum for case in corpus("medium")}

    def monitor(instance):
        options = {"algorithm": algorithm, "iterations": iterations, "threads": 1, "params": params}
        return solve(instance, bound=optima.get(instance.digest, 0), **options).assignment

    return monitor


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


@pytest.mark.parametrize("case", corpus("medium")[::4], ids=lambda case: case.name)
def test_a_stored_medium_optimum_is_certified(case):
    assert verify(case.instance, prove(case.instance, start=case.solution).certificate) == case.optimum


def test_without_pushes_it_fails_against_its_own_baseline(tmp_path):
    baseline = tmp_path / "baseline.json"
    assert_solver(solver("smart-plus", 1_000_000), tier="medium", save_baseline=baseline)
    with pytest.raises(AssertionError, match="worse than the baseline"):
        assert_solver(solver("smart-plus", 1_000_000, PlusParams(pushes=0)), tier="medium", baseline=baseline)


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


def first_rounds(iterations, **params):
    """The schedule's first three choices while the waste stays as it is."""
    setup = Setup(generate(1, processes=300, machines=20), None, repair=False)
    setup.monitor.set_limits(0, math.inf, iterations, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(**params), 0, 1, None)
    rounds = RoundSelector(portfolio).improving(setup.monitor.best)
    return temperatures(portfolio.leader.scales, portfolio.leader.params), list(islice(rounds, 3))


def test_hot_rounds_wait_for_a_warm_trial_that_leaves_the_waste_locked():
    heat, rounds = first_rounds(10**8, locked_waste=0)
    assert [plan.temperature for plan in rounds] == [heat.cool, heat.warm, heat.hottest]
    _, rounds = first_rounds(10**8, locked_waste=0, trial_share=0)
    assert [plan.temperature for plan in rounds] == [heat.cool, heat.hottest, heat.hottest]
    _, rounds = first_rounds(10**8, locked_waste=1e30)
    assert rounds[1].temperature <= heat.warm


@pytest.mark.parametrize(("iterations", "is_priced"), [(10**6, False), (10**8, True)])
def test_a_hurried_probe_keeps_to_feasible_solutions(iterations, is_priced):
    _, (probe, *_) = first_rounds(iterations)
    assert (probe.penalised_share > 0) == is_priced


@pytest.mark.parametrize("farthest", [254, 255, 256, 10**9])
def test_distances_beyond_a_byte_are_counted_in_full(farthest):
    instance = generate(1, processes=60, machines=9)
    distance = np.where(np.eye(9), 0, farthest - np.arange(9) % 3)
    instance = dataclasses.replace(instance, machine_move_cost=distance, machine_move_weight=3)
    search, moved = search_on(instance, 1, None), (instance.original + 1) % 9
    search.go_to(moved)
    assert search.state.totals.distance_cost == 3 * distance[instance.original, moved].sum()


@pytest.mark.parametrize(("share_of_moves", "is_thrifty"), [(0, True), (0.5, True), (100, False)])
def test_any_waste_that_a_descent_has_cleared_leads_to_a_thrifty_round(monkeypatch, share_of_moves, is_thrifty):
    location = np.arange(300) % 25
    distance = (location[:, None] != location).astype(int)
    setup = Setup(dataclasses.replace(LARGE, location=location, machine_move_cost=distance), None, repair=True)
    setup.monitor.set_limits(0, math.inf, 10**9, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(), 0, 1, None)
    monkeypatch.setattr(portfolio.leader, "move_costs", lambda: 10**6)
    monkeypatch.setattr(portfolio.leader, "waste", lambda: np.array([share_of_moves * 10**6]))
    first = next(RoundSelector(portfolio).improving(LARGE.original))
    assert (first.is_local and first.start is LARGE.original) == is_thrifty
