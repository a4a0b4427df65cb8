"""The bounds that count moves: those that are forced, and those that a budget allows."""

import itertools
import math

import numpy as np
import pytest

from checker import Certificate, check, cluster_of, read_certificate, verify
from checker.instance import plain
from checker.proof.verifier import proven_bound
from mrp_suite import generate, solve
from tests.tables import hosts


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
