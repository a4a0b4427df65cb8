"""Proofs with a tree for each machine: none proves more than the optimum, or takes too much work."""

import copy
import dataclasses
import tracemalloc
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import Certificate, CertificateError, Instance, verify
from checker.proof import work
from checker.proof.verifier import proven_bound
from mrp_suite import plant
from reference_mip import solve_exhaustive
from tests.certificates import FREE, mutate, priced, proven_cases
from tests.instances import small


def by_hand(trees, prices=(0, 0, 60, 0), claim=0, scale=1):
    return Certificate(small().digest, claim, scale, list(prices), trees)


ROW = st.tuples(*(st.integers(0, most) for most in (10, 2, 3, 20, 20))).map(list)

TREE = st.recursive(
    ROW.map(lambda row: [row]),
    lambda below: st.one_of(
        st.tuples(st.integers(0, 3), below, below).map(lambda parts: [parts[0], *parts[1], *parts[2]]),
        st.tuples(ROW, st.integers(0, 99), below).map(lambda parts: [[*parts[0], parts[1]], *parts[2]]),
    ),
    max_leaves=3,
)


def test_a_certificate_worked_out_by_hand():
    # Process 2 is paid 10. Elsewhere it costs at least 2 * 3 + 5 * 1 = 11, so only its home takes it, at -10.
    assert proven_bound(small(), by_hand([[FREE]] * 3, (0, 0, 10, 0))) == 10 - 10 + 7
    # With load on resource 0 priced at 10 on machine 0, whose limit is 8, processes 0, 2 and 3 each gain nothing
    # at home; but machine 1 would take them for 7 - 60, 11 - 70 and 13 - 40, so the aggregate bound is better.
    assert proven_bound(small(), by_hand([[[10, 0, 0, 0, 0]], [FREE], [FREE]], (60, 0, 70, 40))) == 7
    # At a price of 1 they cost 6, 7 and 4 at home, less than any move: 17 - 8, and 7 for a service move.
    assert verify(small(), by_hand([[[1, 0, 0, 0, 0]], [FREE], [FREE]], (6, 0, 7, 4), claim=16)) == 16


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (by_hand([], claim=8), "claims 8, but proves only 7"),
        (by_hand([])._replace(instance="0"), "another instance"),
        (by_hand([], scale=0), "scale"),
        (by_hand([], claim=1.0), "lower_bound"),
        (by_hand([[FREE]] * 2), "one for each"),
        (by_hand([[FREE]] * 3, prices=(1, 2)), "process_prices"),
        (by_hand([[2, FREE], [FREE], [FREE]]), "machine 0: it ends before"),
        (by_hand([[FREE, FREE], [FREE], [FREE]]), "already complete"),
        (by_hand([[2, 2, FREE, FREE, FREE], [FREE], [FREE]]), "not undecided"),
        (by_hand([[[11, 0, 0, 0, 0]], [FREE], [FREE]]), "above its weight"),
        (by_hand([[[0, 0, 0, -1, 0]], [FREE], [FREE]]), "out of range"),
        (by_hand([[[0, 0, 0, 0.5, 0]], [FREE], [FREE]]), "whole numbers"),
        (by_hand([[[*FREE, 5]], [FREE], [FREE]]), "ends before"),
    ],
)
def test_rejections_give_the_reason(certificate, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(small(), certificate)


@settings(max_examples=600)
@given(st.data())
def test_no_change_proves_more_than_the_optimum(data):
    case, sound = data.draw(st.sampled_from(proven_cases("machine_trees")))
    forged = copy.deepcopy(sound)._replace(lower_bound=case.optimum + 1)
    lists = [forged.process_prices, *forged.trees, *(n for tree in forged.trees for n in tree if isinstance(n, list))]
    mutate(data, lists)
    if data.draw(st.booleans()):
        forged = forged._replace(scale=data.draw(st.integers(1, 2 * sound.scale)))
    with pytest.raises(CertificateError):
        verify(case.instance, forged)


@settings(max_examples=300)
@given(st.lists(TREE, min_size=3, max_size=3), st.lists(st.integers(-20, 200), min_size=4, max_size=4))
def test_no_invented_tree_proves_more_than_the_optimum(trees, prices):
    with pytest.raises(CertificateError):
        verify(small(), by_hand(trees, prices, solve_exhaustive(small()).lower_bound + 1))


def test_prices_past_64_bits_prove_the_same():
    def times(value, factor=2**70):
        return value * factor if isinstance(value, int) else [times(part) for part in value]

    for case, sound in proven_cases("machine_trees"):
        trees = [[node if isinstance(node, int) else times(node) for node in tree] for tree in sound.trees]
        large = sound._replace(scale=times(sound.scale), process_prices=times(sound.process_prices), trees=trees)
        large = large._replace(row_prices=times(list(sound.row_prices)))
        assert proven_bound(case.instance, large) == sound.lower_bound


@settings(max_examples=200)
@given(st.data())
def test_no_change_to_the_services_rows_proves_more_than_the_optimum(data):
    planted = cache(plant)(data.draw(st.integers(0, 5)), processes=40, machines=5)
    forged = copy.deepcopy(planted.certificate)._replace(lower_bound=planted.optimum + 1)
    mutate(data, [forged.row_prices, forged.row_prices, forged.process_prices, *forged.rows])
    with pytest.raises(CertificateError):
        verify(planted.instance, forged)


def test_a_deep_tree_takes_memory_linear_in_its_size():
    count = 3_000
    fields = {field.name: getattr(small(), field.name) for field in dataclasses.fields(Instance)}
    fields |= {"service": range(count), "spread_min": [0] * count, "dependencies": [], "original": [0] * count}
    instance = Instance(**fields | {"requirement": [[0, 0]] * count, "process_move_cost": [1] * count})
    deep = [*range(count), *[FREE] * (count + 1)]
    tracemalloc.start()
    assert verify(instance, Certificate(instance.digest, 0, 1, [0] * count, [deep, [FREE], [FREE]])) == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000 * count, "a copy of the undecided processes at each level would take 12,000 bytes a process"


def test_the_machines_trees_are_metered_and_a_larger_proof_is_allowed_more(monkeypatch):
    monkeypatch.setattr(work, "_FREE_STEPS", 0)
    monotonous = [[*FREE, 1] for _ in range(5_000)]
    varied = [[*FREE, margin] for margin in range(5_000)]
    assert verify(small(), priced([[*varied, FREE], [FREE], [FREE]])) == 0
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(small(), priced([[*monotonous, FREE], [FREE], [FREE]]))
