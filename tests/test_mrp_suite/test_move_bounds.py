"""The bounds that count moves: those that are forced, and those that a budget allows."""

import itertools
import json
import math

import numpy as np
import pytest

from checker import Certificate, check, cluster_of, read_certificate, verify
from checker.instance import plain
from checker.proof.verifier import proven_bound
from mrp_jit.stopping import stop_after
from mrp_suite import generate, solve
from reference_mip.certified import portfolio
from reference_mip.search_state import SearchState
from tests.commands import mrp, mrp_json
from tests.tables import folder_of, hosts


def feasible_reports(instance):
    everything = itertools.product(range(instance.num_machines), repeat=instance.num_processes)
    return [report for one in everything if (report := check(instance, one)).feasible]


@pytest.mark.parametrize("seed", range(12))
def test_forced_moves_never_prove_more_than_the_optimum(seed):
    sound, rng = generate(seed, processes=5, machines=3), np.random.default_rng(seed)
    capacity = sound.capacity * np.array([[rng.integers(2)], [2], [3]])
    changes = {"original": rng.integers(2, size=5), "transient": [0] * sound.num_resources}
    instance = plain(sound, capacity=capacity, load_weight=[0] * sound.num_resources, balance=[], **changes)
    optimum = min((report.cost.total for report in feasible_reports(instance)), default=math.inf)
    assert proven_bound(instance, Certificate("", 0, 1, [], [], forced_from=[0, 1, 2])) <= optimum


@pytest.mark.parametrize(
    ("settings", "cost"), [({"goal": "repair"}, 302), ({"safety_share": 1, "distance": {"elsewhere": 2}}, 906)]
)
def test_a_plain_drain_is_optimal_without_any_search(settings, cost, tmp_path):
    drained = [0.001 * size for size in range(1, 301)]
    machines, processes, *_ = hosts(drained, [4, 4, 3, 3, 1.5], *[[]] * 400, drained=[0])
    cluster = cluster_of(machines, processes, (), settings)
    result = solve(cluster, certificate=tmp_path / "proof")
    assert (result.status, result.method, result.iterations) == ("optimal", "forced", 0)
    assert verify(cluster, read_certificate(tmp_path / "proof")) == cost * cluster.names.cost_scale


@pytest.mark.parametrize("engine", [portfolio.branch_and_bound, portfolio.branch_and_price, portfolio.lagrangian])
@pytest.mark.parametrize("seed", range(3))
def test_each_engine_certifies_a_bound_for_the_budget(engine, seed):
    instance = generate(seed, processes=6, machines=3)
    reports, gains = feasible_reports(instance), []
    for budget in (1, 2):
        optimum = min(report.cost.total for report in reports if report.moved <= budget)
        state = SearchState(instance, max_moves=budget)
        state.start_from()
        engine(state, 1).search(stop_after(None, None, iterations=20_000).or_when(state.is_closed))
        bound = state.best_bound()
        assert verify(instance, bound.certificate()) == bound.value <= optimum
        assert bound.value == optimum or engine is portfolio.lagrangian
        gains.append(bound.value - min(report.cost.total for report in reports))
    assert max(gains) >= 0


def test_a_bound_for_a_budget_says_so_wherever_it_is_shown(tmp_path):
    folder, proof = folder_of(tmp_path, *hosts([2] * 5, [2] * 5, [], [])), tmp_path / "proof.json"
    solved = mrp("solve", folder, "--max-moves", 1, "--certificate", proof, "-o", tmp_path / "one.csv")
    assert "optimal among the solutions with at most 1 move" in solved.stdout
    assert json.loads(proof.read_text())["version"] == 4
    assert "no feasible solution with at most 1 move costs less" in mrp("verify", folder, proof).stdout
    assert mrp_json("check", folder, tmp_path / "one.csv", "--certificate", proof)["proven_gap"] == 0
    mrp_json("solve", folder, "-o", tmp_path / "two.csv")
    assert "beyond the budget" in mrp("check", folder, tmp_path / "two.csv", "--certificate", proof).stdout
    mrp_json("solve", folder, "--certificate", proof)
    assert read_certificate(proof).max_moves is None, "a higher bound for fewer solutions is no stronger"
