"""Proofs that branch on the assignment: their rows hold, none proves too much, and none takes too much work."""

import copy
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import Certificate, CertificateError, check, read_certificate, verify, write_certificate
from checker.proof import assignment_tree, rows, work
from checker.proof.certificate import FIXING
from mrp_suite import corpus, generate
from reference_mip.evaluation import Evaluator
from tests.certificates import NOTHING, mutate, priced, proven_cases, stored_proofs
from tests.instances import small


def all_rows(instance):
    machines, services = range(instance.num_machines), range(instance.num_services)
    names = [[kind, m, r] for kind in ("load", "capacity") for m in machines for r in range(instance.num_resources)]
    names += [["balance", m, b] for m in machines for b in range(len(instance.balance))]
    names += [["conflict", s, m] for s in services for m in machines] + [["moves", s] for s in services]
    subsets = [some for size in range(4) for some in itertools.combinations_with_replacement(range(4), size)]
    names += [["spread", s, *some] for s in services for some in subsets]
    for a, b in instance.dependencies.tolist():
        names += [["dependency", p, b, n] for p in np.flatnonzero(instance.service == a).tolist() for n in range(4)]
    return names


@pytest.mark.parametrize("case", corpus()[:12], ids=lambda case: case.name)
def test_every_row_holds_on_every_feasible_assignment(case):
    instance = case.instance
    listed = rows.read_rows(instance, priced(rows=all_rows(instance)), work.Meter(instance, priced()))
    assignments = itertools.product(range(instance.num_machines), repeat=instance.num_processes)
    for at in itertools.islice(filter(Evaluator(instance).cost, assignments), 12):  # which is quicker than the checker
        report, paid = check(instance, at), {}
        assert report.feasible
        for row in listed:
            value = -row.limit
            for place, processes, coefficients in row.terms:
                inside = [place in rows.places_of(instance, at[p]) for p in processes]
                value += sum(np.broadcast_to(coefficients, len(inside))[inside].tolist())
            assert row.cost or value <= 0, row
            paid[row.cost] = max(paid.get(row.cost, 0), value * row.weight)
        assert sum(paid.values()) == report.cost.load + report.cost.balance + report.cost.service_move


@settings(max_examples=600)
@given(st.data())
def test_no_change_to_a_tree_proves_more_than_the_optimum(data):
    case, sound = data.draw(st.sampled_from(proven_cases("assignment_tree")))
    forged = copy.deepcopy(sound)._replace(lower_bound=data.draw(st.sampled_from([case.optimum + 1, None])))
    mutate(data, [forged.assignment_tree, forged.rows, *(n for n in forged.assignment_tree if isinstance(n, list))])
    mutate(data, forged.rows or [[]])
    with pytest.raises(CertificateError):
        verify(case.instance, forged)


def test_prices_past_64_bits_prove_the_same():
    for case, sound in proven_cases("assignment_tree"):
        tree = copy.deepcopy(sound.assignment_tree)
        for node in (node for node in tree if isinstance(node, list)):
            node[1::2] = [number << 70 for number in node[1::2]]
        assert verify(case.instance, sound._replace(assignment_tree=tree or ())) == case.optimum


def test_infeasibility_is_proven_and_stored(tmp_path):
    instance = small(spread_min=[3, 0, 0])
    write_certificate(tmp_path / "proof", stored_proofs("infeasibility")[0])
    assert '"version":4' in (tmp_path / "proof").read_text()
    assert verify(instance, read_certificate(tmp_path / "proof")) is None


def test_an_infeasible_original_does_not_cap_the_bound():
    instance = small(original=[0, 0, 0, 0], load_weight=[0, 0], balance=[])
    assert check(instance, instance.original).cost.total == 0
    assert verify(instance, Certificate(instance.digest, 7, 1, [], [])) == 7


def test_a_small_proof_that_asks_for_minutes_of_work_is_refused_before_any(monkeypatch):
    instance = generate(1, processes=500, machines=40)
    rows = [["load", m, 0] for m in range(40)]
    costly = [FIXING, 2**200, *itertools.chain(*((k, 2**200) for k in range(40)))]
    forged = Certificate(instance.digest, 0, 1, [], [], rows, (), [*(list(costly) for _ in range(5_000)), NOTHING])
    monkeypatch.delattr(assignment_tree._PriceTable, "price")
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(instance, forged)
