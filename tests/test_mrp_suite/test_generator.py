from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, check, read_instance
from mrp_suite import corpus, generate
from mrp_suite.generating.relevance import CONSTRAINTS
from reference_mip import solve_exhaustive
from tests.commands import mrp, mrp_json
from tests.instances import tiny_instance
from tests.relevance import deciding_constraints


@settings(max_examples=40)
@given(
    st.integers(0, 2**40),
    st.integers(3, 400),
    st.integers(2, 70),
    st.integers(1, 70),
    st.floats(0.3, 0.9),
    st.sampled_from([50, 2**32 - 1]),
)
def test_the_original_is_feasible_and_a_seed_repeats(seed, processes, machines, places, tightness, magnitude):
    knobs = {
        "processes": processes,
        "machines": machines,
        "locations": places,
        "neighbourhoods": places,
        "tightness": tightness,
        "magnitude": magnitude,
    }
    instance = generate(seed, **knobs)
    report = check(instance, instance.original)
    assert report.feasible and report.cost.total > report.lower_bound
    assert (instance.num_processes, instance.digest) == (processes, generate(seed, **knobs).digest)


def test_like_an_official_instance(tmp_path):
    written = mrp_json("generate", "--like", "b_2", "--transient", 3, "--out", tmp_path / "new")
    instance = read_instance(written["model"], written["original"])
    assert (instance.num_processes, instance.num_machines, instance.num_services) == (5_000, 100, 2_462)
    assert (instance.transient.sum(), len(instance.dependencies)) == (3, 3_617)
    assert np.allclose(instance.requirement.sum(axis=0) / instance.capacity.sum(axis=0), 0.86, atol=0.005)


@pytest.mark.parametrize(
    "knobs",
    [{"tightness": 1.5}, {"transient": 9}, {"services": 1}, {"like": "c_1"}, {"processes": 10**9}],
)
def test_bad_knobs(knobs):
    with pytest.raises(InputError):
        generate(**knobs)


def test_another_instance_is_never_replaced(tmp_path):
    assert [mrp("generate", "-s", seed, "--name", "x", "--out", tmp_path).returncode for seed in (1, 1, 2)] == [0, 0, 2]


def test_tiny_instances_hold_every_legal_corner_and_every_constraint_decides():
    seen = Counter()
    for seed in range(150):
        instance = tiny_instance(seed)
        links, original = [tuple(pair) for pair in instance.dependencies.tolist()], check(instance, instance.original)
        assert original.feasible and (
            original.cost.total == 0 or solve_exhaustive(instance).cost.total < original.cost.total
        )
        corners = {
            "no triples": not len(instance.balance),
            "empty service": len(set(instance.service)) < instance.num_services,
            "self dependency": any(a == b for a, b in links),
            "repeated dependency": len(set(links)) < len(links),
            "cycle": any(a != b and (b, a) in links for a, b in links),
            "gaps": instance.location.max() >= len(set(instance.location)),
            "zero weight": not instance.load_weight.all(),
            "zero cost": original.cost.total == 0,
            "real magnitudes": instance.requirement.max() > 10**6 and 0 < instance.process_move_weight < 3,
        }
        seen.update([name for name, present in corners.items() if present] + deciding_constraints(instance))
    assert all(seen[name] for name in corners) and all(seen[kind] >= 12 for kind in CONSTRAINTS), seen


def test_the_corpus_is_proven_and_has_an_instance_for_each_constraint():
    found, cases = mrp_json("corpus", "--tier", "tiny"), {case.name: case for case in corpus()}
    assert found["proven"] and found["instances"] >= 50
    assert all(deciding_constraints(cases[kind].instance) == [kind] for kind in CONSTRAINTS)
    assert not all(case.reachable for case in cases.values())
