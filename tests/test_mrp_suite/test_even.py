"""The goal `even`, against what its user means: the fullest machine, by enumeration."""

import numpy as np
import pytest

from checker import InputError, check, cluster_of, read_solution
from mrp_suite import exact, solve
from mrp_suite.solving.ties import more_even
from reference_mip import build_model
from tests.tables import hosts
from tests.uneven import NEAR, cheapest, costs_of, misses, tiny


def test_the_cheapest_plan_is_never_fuller_and_nearly_always_the_most_even_and_final():
    counts = misses(range(200))
    assert counts["fuller than before"] == 0
    assert counts["too full"] <= 6 and counts["left again"] <= 6


@pytest.mark.parametrize("limits", [{}, {"iterations": 10_000}, {"max_moves": 1}])
def test_the_fullest_does_not_rise_by_one_part_in_ten_million(limits):
    machines = [{"machine": name, "cpu": 10**7, "mem": 10**7} for name in "ab"]
    rows = [("a", 9 * 10**6, 1, "yes"), ("b", 1, 4 * 10**6, ""), ("b", 1, 4 * 10**6, "")]
    columns = ("process", "machine", "cpu", "mem", "pinned")
    processes = [dict(zip(columns, (f"p{p}", *row), strict=True)) for p, row in enumerate(rows)]
    cluster = cluster_of(machines, processes, (), {"goal": "even"})
    assert check(cluster, [0, 0, 1]).cost.total < check(cluster, cluster.original).cost.total
    assert solve(cluster, **limits).assignment.tolist() == [0, 1, 1]


def test_the_costs_stay_within_what_the_integer_program_takes():
    for seed in range(60):
        assert build_model(tiny(seed).cluster()).problem.objective is not None


@pytest.mark.parametrize("seed", range(8))
def test_solve_finds_that_plan_and_under_a_budget_the_least_fullest(seed):
    drawn, plans, best = cheapest(seed)
    assert solve(drawn.cluster()).assignment.tolist() in best.tolist()
    moves = (plans != drawn.home).sum(axis=1)
    budget = int(moves.min()) + 1
    least = drawn.shares(plans[moves <= budget]).max(axis=(1, 2)).min()
    result = solve(drawn.cluster(), max_moves=budget)
    assert drawn.fullest(result.assignment) <= least + NEAR and result.stopped_by == "bound"


def two_resources(rows, **settings):
    machines = [{"machine": f"h{m}", "cpu": 50, "mem": 200} for m in range(len(rows))]
    needs = [(m, *need) for m, own in enumerate(rows) for need in own]
    processes = [{"process": f"p{p}", "machine": f"h{m}", "cpu": c, "mem": g} for p, (m, c, g) in enumerate(needs)]
    return cluster_of(machines, processes, (), {"goal": "even"} | settings)


def test_a_tight_resource_is_not_filled_to_even_out_a_slack_one():
    cluster = two_resources([[(1, 130), (9, 20), (9, 20)], [(1, 170)], [(1, 170)]])
    assert check(cluster, solve(cluster).assignment).moved == 0


def test_the_setting_even_names_the_resources():
    rows = [[(20, 50), (20, 50)], [(1, 50), (1, 50)]]
    for names, moves in (["cpu", "MEM"], 2), (["mem"], 0):
        cluster = two_resources(rows, even=names)
        assert check(cluster, solve(cluster).assignment).moved == moves
    with pytest.raises(InputError, match="even: there is no resource 'men'"):
        two_resources(rows, even=["men"])
    with pytest.raises(InputError, match="even: expected at least one"):
        two_resources(rows, even=[])
    assert "does not use even" in two_resources(rows, even=["mem"], goal="repair").warnings[0]


@pytest.mark.parametrize("run", [solve, exact])
def test_tables_with_nothing_to_even_out_are_refused(run):
    cluster = cluster_of([{"machine": "a"}, {"machine": "b"}], [{"process": "p", "machine": "a"}], (), {"goal": "even"})
    with pytest.raises(InputError, match="add a column"):
        run(cluster)


@pytest.mark.parametrize("run", [solve, exact])
def test_a_new_host_is_filled_from_all_donors_alike(run, tmp_path):
    cluster = cluster_of(*hosts(*[[0.25] * 24] * 6, [], goal="even", tolerance=0.15))
    result = run(cluster, output=tmp_path / "plan.csv")
    assert result.status == "optimal"
    assert sorted(np.bincount(result.assignment).tolist()) == [13, 21, 22, 22, 22, 22, 22]
    assert read_solution(tmp_path / "plan.csv", cluster).tolist() == result.assignment.tolist()


def test_ties_go_to_the_more_even_plan():
    improvable = 0
    improved = 0
    for seed in range(100):
        drawn = tiny(seed)
        machines, processes, services, settings = drawn.tables()
        cluster = cluster_of(machines, processes, services, settings | {"tolerance": 0.15})
        plans = drawn.plans()
        costs = costs_of(cluster, plans)
        ties = plans[costs == costs.min()]
        moves = (ties != drawn.home).sum(axis=1)
        ranks = {tuple(plan): sorted(-drawn.shares(plan[None]).ravel()) for plan in ties[moves == moves[0]]}
        found = tuple(more_even(cluster, ties[0], lambda: False))
        assert ranks[found] >= ranks[tuple(ties[0])]
        if ranks[tuple(ties[0])] < max(ranks.values()):
            improvable += 1
            improved += ranks[found] == max(ranks.values())
    assert improved >= 0.8 * improvable > 10


def test_a_budget_goes_to_the_fullest_machine_however_small_and_the_run_ends():
    machines, processes, _, options = hosts([1.9] * 5, [100] * 9, [], goal="even")
    machines = [row | {"mem": size} for row, size in zip(machines, (10, 1000, 1000), strict=True)]
    result = solve(cluster_of(machines, processes, (), options), max_moves=1, time_limit=200)
    assert np.bincount(result.assignment).tolist() == [4, 9, 1]
    assert (result.stopped_by, result.ceiling, result.ceiling_bound) == ("bound", 0.9, result.cost.total)
    assert result.status == "feasible" and result.lower_bound < result.cost.total
