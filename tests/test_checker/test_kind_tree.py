"""Version 3 of the certificate, which counts identical processes: no proof proves too much."""

import copy
import itertools
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import CertificateError, check, read_certificate, verify, write_certificate
from checker.proof.kind_tree.branches import cost_step
from checker.proof.verifier import proven_bound
from mrp_suite.generating.tiny import twin_instance
from reference_mip import solve_exhaustive
from tests.certificates import FREE, PROVEN_INSTANCES, counting, leaf, mutate, split, stored_proofs
from tests.instances import small


@cache
def proofs():
    """Each with its instance. A bound that the aggregate one reaches needs no tree."""
    found = zip(PROVEN_INSTANCES["kind_tree"](), stored_proofs("kind_tree"), strict=True)
    return [(instance, proof) for instance, proof in found if proof.kind_tree]


def lists_in(value):
    parts = list(value.values()) if isinstance(value, dict) else value
    nested = [inner for part in parts if isinstance(part, list | dict) for inner in lists_in(part)]
    return [value, *nested] if isinstance(value, list) else nested


def test_the_sample_has_optima_branches_rows_and_shared_trees():
    assert all(proof.lower_bound == solve_exhaustive(instance).lower_bound for instance, proof in proofs())
    assert sum(len(proof.kind_tree) > 1 for _, proof in proofs()) >= 3
    assert sum(bool(proof.rows) for _, proof in proofs()) >= 3
    assert sum(len(proof.sizes) < instance.num_processes for instance, proof in proofs()) >= 3


def test_a_proof_by_counts_worked_out_by_hand():
    # Machine 0 prices its load on resource 0 at 1, so its processes cost 6, 7 and 4 at home, less than any move.
    # With those as their prices nobody gains anywhere: 17, less the limit of 8, and 7 for a service move.
    node = leaf(kind_prices=[6, 0, 7, 4], trees=[[[1, 0, 0, 0, 0]], [FREE]], tree_of=[0, 1, 1])
    assert proven_bound(small(), counting([node])) == 16
    # A side of a branch that asks for two of process 0 on machine 1 is empty, and the other side is everything.
    empty = leaf(scale=0, branch_prices=[1])
    assert proven_bound(small(), counting([split(count=1), node | {"branch_prices": [0]}, empty])) == 16
    assert proven_bound(small(), counting([split(count=0), node | {"branch_prices": [0]}, empty])) == 7


def test_machines_that_share_a_tree_but_differ_in_a_number_are_each_evaluated():
    def bound(safety):
        instance = small(
            original=[2] * 4,
            service=range(4),
            spread_min=[0] * 4,
            dependencies=[],
            capacity=[[30, 60]] * 3,
            safety_capacity=[[1, 60], [safety, 60], [0, 60]],
            machine_move_weight=0,
            process_move_weight=1,
            balance=[],
        )
        node = leaf(kind_prices=[60, 50, 70, 40], trees=[[[10, 0, 0, 0]]])
        return proven_bound(instance, counting([node], instance))

    assert (bound(safety=1), bound(safety=2)) == (207, 197)


@settings(max_examples=600)
@given(st.data())
def test_no_change_proves_more_than_the_optimum(data):
    instance, sound = data.draw(st.sampled_from(proofs()))
    forged = copy.deepcopy(sound)._replace(lower_bound=data.draw(st.sampled_from([sound.lower_bound + 1, None])))
    node = data.draw(st.sampled_from(forged.kind_tree))
    node["count" if "count" in node else "scale"] += data.draw(st.sampled_from([0, 0, -1, 1]))
    mutate(data, lists_in([forged.kinds, forged.sizes, list(forged.rows), forged.kind_tree]))
    with pytest.raises(CertificateError):
        verify(instance, forged)


def test_prices_past_64_bits_prove_the_same():
    def times(prices):
        return [price << 70 for price in prices]

    for instance, sound in proofs():
        large = copy.deepcopy(sound)
        for node in (node for node in large.kind_tree if "scale" in node):
            node["scale"] <<= 70
            node |= {key: times(node[key]) for key in ("kind_prices", "row_prices", "branch_prices")}
            node["trees"] = [[one if isinstance(one, int) else times(one) for one in tree] for tree in node["trees"]]
        assert proven_bound(instance, large) == sound.lower_bound


def test_every_feasible_cost_is_a_multiple_of_the_grain():
    coarse = [instance for instance in map(twin_instance, range(150)) if cost_step(instance) > 1]
    assert len(coarse) > 20
    for instance in coarse:
        assignments = itertools.product(range(instance.num_machines), repeat=instance.num_processes)
        for report in (check(instance, at) for at in itertools.islice(assignments, 0, 400, 7)):
            assert not report.feasible or report.cost.total % cost_step(instance) == 0


def test_it_is_stored(tmp_path):
    instance, proof = proofs()[0]
    write_certificate(tmp_path / "proof", proof)
    assert '"version":4' in (tmp_path / "proof").read_text()
    assert verify(instance, read_certificate(tmp_path / "proof")) == proof.lower_bound
