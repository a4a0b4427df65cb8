import dataclasses

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import check, read_instance, read_solution, verify
from mrp_suite import corpus, plant
from reference_mip import prove, solve_exact
from tests.commands import mrp_json

KNOBS = st.fixed_dictionaries(
    {
        "processes": st.integers(20, 150),
        "machines": st.integers(2, 20),
        "resources": st.integers(1, 6),
        "transient": st.integers(0, 1),
        "balance": st.integers(0, 3),
        "locations": st.integers(1, 6),
        "neighbourhoods": st.integers(1, 4),
        "spread": st.sampled_from([0, 0.6, 1]),
        "dependencies": st.sampled_from([None, 0, 50]),
        "magnitude": st.sampled_from([100, 10**6, 2**32 - 1]),
        "move_costs": st.integers(0, 2),
    }
)


@settings(max_examples=80)
@given(st.integers(0, 999), KNOBS)
def test_any_knobs_give_a_certified_optimum(seed, knobs):
    instance, solution, optimum, certificate = plant(seed, **knobs)
    report = check(instance, solution)
    assert report.feasible and report.original_feasible
    assert verify(instance, certificate) == optimum == report.cost.total


def test_the_mip_and_the_proof_search_find_the_same_optimum():
    for seed in range(4):
        planted = plant(seed, processes=24, machines=5)
        assert solve_exact(planted.instance).cost.total == prove(planted.instance).cost.total == planted.optimum


def test_every_rule_is_present_and_in_the_way():
    instance, solution, _, certificate = plant(1, processes=1_000, machines=40, services=300)
    binding = {row[0] for row, price in zip(certificate.rows, certificate.row_prices, strict=True) if price}
    assert binding == {"conflict", "spread", "dependency", "moves"}
    assert any(any(leaf[-instance.num_resources :]) for (leaf,) in certificate.trees), "a transient capacity binds"
    report = check(instance, solution)
    assert all(report.cost) and 0.2 < report.moved / 1_000 < 0.8
    assert not check(dataclasses.replace(instance, spread_min=instance.spread_min + 1), solution).feasible


def test_no_order_gives_the_answer_away():
    instance, solution, _, _ = plant(2, processes=4_000, machines=50)
    for numbers in (np.arange(4_000), instance.service):
        for answer in (solution, solution != instance.original):
            assert abs(np.corrcoef(numbers, answer)[0, 1]) < 0.06


def test_the_large_tier_is_the_same_everywhere():
    assert [(case.instance.digest[:8], case.optimum) for case in corpus("large")] == [
        ("53d22b8c", 81000811),
        ("94852672", 213445621),
        ("bc0d9829", 908820604),
        ("15e3288d", 1499459641),
        ("22e9cff5", 2909498813),
    ]


def test_the_command_and_a_folder_of_own_instances(tmp_path):
    found = mrp_json("generate", "--planted", "--processes", 300, "--out", tmp_path, "--name", "planted")
    instance = read_instance(found["model"])
    assert check(instance, read_solution(found["solution"], instance)).cost.total == found["optimum"]
    assert mrp_json("verify", found["model"], found["certificate"])["optimal"]
    mrp_json("generate", "--processes", 20, "--out", tmp_path, "--name", "random")
    results = mrp_json("regress", "--solver", "smart --iterations 100", "--instances", tmp_path)["results"]
    assert results[0]["optimum"] == found["optimum"] and results[1]["optimum"] == results[1]["lower_bound"] > 0
