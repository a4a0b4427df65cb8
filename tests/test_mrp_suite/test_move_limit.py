"""A budget of moves, against exhaustive search and against HiGHS with one more row."""

import itertools
import math

import pulp
import pytest

from checker import InputError, check, cluster_of, replay, verify
from mrp_suite import corpus, generate, solve
from reference_mip.model import Model
from reference_mip.solvers import backend
from tests.commands import mrp, mrp_json
from tests.instances import tiny_instance
from tests.tables import folder_of, hosts


def best_within(instance, budget):
    reports = []
    for movers in itertools.combinations(range(instance.num_processes), budget):
        for targets in itertools.product(range(instance.num_machines), repeat=budget):
            (solution := instance.original.copy())[list(movers)] = targets
            reports.append(check(instance, solution))
    return min(report.cost.total for report in reports if report.feasible)


def test_tiny_optima_are_reached_and_bounded():
    for case, budget in itertools.product(corpus()[:16], (0, 1, 2)):
        result = solve(case.instance, iterations=300_000, gap=0, max_moves=budget, threads=1)
        assert check(case.instance, result.assignment).moved <= budget
        assert result.cost.total == best_within(case.instance, budget), (case.name, budget)
        assert verify(case.instance, result.certificate) == result.lower_bound <= result.cost.total


@pytest.mark.parametrize("seed", range(3))
def test_medium_optima_are_those_of_highs_with_one_more_row(seed):
    instance = generate(seed, processes=50, machines=8, magnitude=1_000)
    model = Model(instance)
    staying = [(model.x[p][home], 1) for p, home in enumerate(instance.original.tolist())]
    model.row("budget", staying, pulp.LpConstraintGE, instance.num_processes - 5)
    optimum = check(instance, backend.run(model, backend.HIGHS, math.inf, None, lambda: False).assignment)
    found = check(instance, solve(instance, iterations=5_000_000, max_moves=5, threads=1).assignment)
    assert max(found.moved, optimum.moved) <= 5
    assert optimum.cost.total <= found.cost.total <= 1.01 * optimum.cost.total


@pytest.mark.parametrize("algorithm", ["smart", "smart-plus"])
def test_each_algorithm_uses_the_budget_and_keeps_to_it(algorithm):
    instance = generate(2, processes=400, machines=20)
    iterations = 2_000 if algorithm == "smart" else 2_000_000
    result = solve(instance, iterations=iterations, algorithm=algorithm, max_moves=12)
    assert check(instance, result.assignment).moved == 12


def test_more_forced_moves_are_counted(tmp_path):
    folder = folder_of(tmp_path, *hosts([8], [4], [6], drained=[0]))
    found = mrp_json("solve", folder, "--max-moves", 1, "-o", tmp_path / "plan.csv", status=1)
    assert (found["forced_moves"], found["fewest_moves"]) == (2, 2)
    assert "INFEASIBLE  at least 2 moves forced" in mrp("solve", folder, "--max-moves", 1).stdout
    assert not (tmp_path / "plan.csv").exists()
    assert mrp_json("solve", folder, "--max-moves", 2, "-t", 5)["moved"] == 2


def test_parked_moves_count():
    machines, processes, *others = hosts([5, 5], [4, 4], [5])
    processes[4]["pinned"], machines[2]["mem_safety"] = "yes", 5
    cluster = cluster_of(machines, processes, *others)
    orders = [solve(cluster, iterations=200_000, steps=True, max_moves=budget).order for budget in (3, 2)]
    assert [(len(found.moves), found.parked) for found in orders] == [(3, 1), (0, 0)]
    assert all(replay(cluster, found.moves).feasible for found in orders)


def test_a_start_beyond_the_budget_is_not_taken_and_a_bad_budget_is_refused():
    instance = tiny_instance(3)
    best = solve(instance, iterations=100_000).assignment
    assert (solve(instance, iterations=10, start=best, max_moves=0).assignment == instance.original).all()
    with pytest.raises(InputError, match="max_moves"):
        solve(instance, iterations=1, max_moves=-1)
