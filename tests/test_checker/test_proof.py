"""No certificate, however it was changed, proves more than the optimum."""

import copy
import json
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import Certificate, CertificateError, read_certificate, verify, write_certificate
from checker.proof.verifier import proven_bound
from mrp_suite import corpus
from reference_mip import lower_bound, solve_exhaustive
from tests.certificates import FREE, mutate
from tests.instances import small


@cache
def proven_cases():
    return [(case, lower_bound(case.instance, "decomposition", threads=1).certificate) for case in corpus()[:20]]


def by_hand(trees, prices=(0, 0, 60, 0), claim=0, scale=1):
    return Certificate(small().digest, claim, scale, list(prices), trees)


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
    case, sound = data.draw(st.sampled_from(proven_cases()))
    forged = copy.deepcopy(sound)._replace(lower_bound=case.optimum + 1)
    lists = [forged.process_prices, *forged.trees, *(n for tree in forged.trees for n in tree if isinstance(n, list))]
    mutate(data, lists)
    if data.draw(st.booleans()):
        forged = forged._replace(scale=data.draw(st.integers(1, 2 * sound.scale)))
    with pytest.raises(CertificateError):
        verify(case.instance, forged)


ROW = st.tuples(*(st.integers(0, most) for most in (10, 2, 3, 20, 20))).map(list)
TREE = st.recursive(
    ROW.map(lambda row: [row]),
    lambda below: st.one_of(
        st.tuples(st.integers(0, 3), below, below).map(lambda parts: [parts[0], *parts[1], *parts[2]]),
        st.tuples(ROW, st.integers(0, 99), below).map(lambda parts: [[*parts[0], parts[1]], *parts[2]]),
    ),
    max_leaves=3,
)


@settings(max_examples=300)
@given(st.lists(TREE, min_size=3, max_size=3), st.lists(st.integers(-20, 200), min_size=4, max_size=4))
def test_no_invented_tree_proves_more_than_the_optimum(trees, prices):
    with pytest.raises(CertificateError):
        verify(small(), by_hand(trees, prices, solve_exhaustive(small()).lower_bound + 1))


def test_prices_past_64_bits_prove_the_same():
    def times(value, factor=2**70):
        return value * factor if isinstance(value, int) else [times(part) for part in value]

    for case, sound in proven_cases():
        trees = [[node if isinstance(node, int) else times(node) for node in tree] for tree in sound.trees]
        large = sound._replace(scale=times(sound.scale), process_prices=times(sound.process_prices), trees=trees)
        large = large._replace(row_prices=times(list(sound.row_prices)))
        assert proven_bound(case.instance, large) == sound.lower_bound


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_files_round_trip_and_damage_is_rejected(tmp_path, name):
    certificate = proven_cases()[0][1]
    write_certificate(tmp_path / name, certificate)
    assert read_certificate(tmp_path / name) == certificate
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
    with pytest.raises(CertificateError, match="damaged"):
        read_certificate(tmp_path / name)


def test_version_1_opens_and_a_later_one_is_named(tmp_path):
    fields = {
        "format": "mrp-certificate",
        "version": 1,
        "instance": small().digest,
        "lower_bound": 7,
        "scale": 1,
        "process_prices": [],
        "trees": [],
    }
    (tmp_path / "proof").write_text(json.dumps(fields))
    assert verify(small(), read_certificate(tmp_path / "proof")) == 7
    (tmp_path / "proof").write_text(json.dumps(fields | {"version": 4}))
    with pytest.raises(CertificateError, match="version '4'"):
        read_certificate(tmp_path / "proof")
