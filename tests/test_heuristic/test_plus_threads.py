"""How the threads of smart-plus share one assignment."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from checker import check
from heuristic import PlusParams, solve
from heuristic.plus.threads.parallel_search import AnnealingStep
from heuristic.plus.threads.partition import Partitioner
from heuristic.problem import lay_out
from tests.searches import LARGE, search_on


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


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_threads_share_out_exactly_the_spare_locations(threads):
    search = search_on(dataclasses.replace(LARGE, spread_min=LARGE.spread_min // 3), 1, None)
    spare = search.state.locations - search.problem.spread_min
    shares = spare - search._reserves(threads)
    assert spare.max() > threads
    assert (shares.sum(axis=0) == spare).all() and np.ptp(shares, axis=0).max() <= 1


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


@pytest.mark.parametrize("params", [PlusParams(), PlusParams(locked_excess=0)], ids=["usual", "hot"])
def test_a_budget_repeats_exactly_on_shared_work(params):
    first, again = (solve(LARGE, iterations=3_000_000, threads=2, seed=4, params=params) for _ in range(2))
    assert first.assignment.tolist() == again.assignment.tolist()
    assert check(LARGE, first.assignment).cost == first.cost


def test_a_local_partition_keeps_each_window_within_a_place_whose_moves_are_cheap():
    location = np.arange(300) % 25
    distance = (location[:, None] != location).astype(int)
    problem = lay_out(dataclasses.replace(LARGE, location=location, machine_move_cost=distance))
    partitioner = Partitioner(problem, np.arange(LARGE.num_processes), 1, np.random.default_rng(0))
    partitions = [partitioner.partition(np.ones(300, bool), LARGE.original, 2, is_local=True) for _ in range(20)]
    assert all(sorted(np.concatenate(partition.machines)) == list(range(300)) for partition in partitions)
    assert sum(all(len(set(location[window])) == 1 for window in partition.machines) for partition in partitions) > 12
    far = lay_out(dataclasses.replace(LARGE, machine_move_cost=1 - np.eye(300, dtype=int)))
    assert not Partitioner(far, np.arange(LARGE.num_processes), 1, np.random.default_rng(0)).local_share
