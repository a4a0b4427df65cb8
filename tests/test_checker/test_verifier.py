"""Version 2 of the certificate: its rows hold, no proof proves too much, and none takes too much work."""

import copy
import dataclasses
import itertools
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import Certificate, CertificateError, Instance, check, read_certificate, verify, write_certificate
from checker.proof import assignment_tree, rows, work
from checker.proof.certificate import FIXING
from mrp_suite import corpus, generate, plant
from reference_mip import prove
from tests.certificates import FREE, NOTHING, mutate, priced
from tests.instances import small


@cache
def proofs():
    return [(case, prove(case.instance, threads=1).certificate) for case in corpus()[:30]]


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
    listed = rows.read_rows(instance, all_rows(instance), work.Meter(instance, priced()))
    assignments = itertools.product(range(instance.num_machines), repeat=instance.num_processes)
    feasible = ((at, report) for at in assignments if (report := check(instance, at)).feasible)
    for at, report in itertools.islice(feasible, 12):
        paid = {}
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
    case, sound = data.draw(st.sampled_from(proofs()))
    forged = copy.deepcopy(sound)._replace(lower_bound=data.draw(st.sampled_from([case.optimum + 1, None])))
    mutate(data, [forged.assignment_tree, forged.rows, *(n for n in forged.assignment_tree if isinstance(n, list))])
    mutate(data, forged.rows or [[]])
    with pytest.raises(CertificateError):
        verify(case.instance, forged)


@settings(max_examples=200)
@given(st.data())
def test_no_change_to_the_services_rows_proves_more_than_the_optimum(data):
    planted = cache(plant)(data.draw(st.integers(0, 5)), processes=40, machines=5)
    forged = copy.deepcopy(planted.certificate)._replace(lower_bound=planted.optimum + 1)
    mutate(data, [forged.row_prices, forged.row_prices, forged.process_prices, *forged.rows])
    with pytest.raises(CertificateError):
        verify(planted.instance, forged)


def test_prices_past_64_bits_prove_the_same():
    for case, sound in proofs():
        tree = copy.deepcopy(sound.assignment_tree)
        for node in (node for node in tree if isinstance(node, list)):
            node[1::2] = [number << 70 for number in node[1::2]]
        assert verify(case.instance, sound._replace(assignment_tree=tree or ())) == case.optimum


def test_infeasibility_is_proven_and_stored(tmp_path):
    instance = small(spread_min=[3, 0, 0])
    write_certificate(tmp_path / "proof", prove(instance).certificate)
    assert '"version":2' in (tmp_path / "proof").read_text()
    assert verify(instance, read_certificate(tmp_path / "proof")) is None


def test_an_infeasible_original_does_not_cap_the_bound():
    instance = small(original=[0, 0, 0, 0], load_weight=[0, 0], balance=[])
    assert check(instance, instance.original).cost.total == 0
    assert verify(instance, Certificate(instance.digest, 7, 1, [], [])) == 7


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


def test_a_file_of_empty_lists_is_refused_before_it_is_parsed(tmp_path):
    (tmp_path / "proof").write_text("[" + "[]," * 2**21 + "oops")
    with pytest.raises(CertificateError, match="more than 2,097,152 lists"):
        read_certificate(tmp_path / "proof")


def test_a_small_proof_that_asks_for_minutes_of_work_is_refused_before_any(monkeypatch):
    instance = generate(1, processes=500, machines=40)
    rows = [["load", m, 0] for m in range(40)]
    costly = [FIXING, 2**200, *itertools.chain(*((k, 2**200) for k in range(40)))]
    forged = Certificate(instance.digest, 0, 1, [], [], rows, (), [*(list(costly) for _ in range(5_000)), NOTHING])
    monkeypatch.delattr(assignment_tree._PriceTable, "price")
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(instance, forged)


def test_the_machines_trees_are_metered_and_a_larger_proof_is_allowed_more(monkeypatch):
    monkeypatch.setattr(work, "_FREE_STEPS", 0)
    monotonous = [[*FREE, 1] for _ in range(5_000)]
    varied = [[*FREE, margin] for margin in range(5_000)]
    assert verify(small(), priced([[*varied, FREE], [FREE], [FREE]])) == 0
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(small(), priced([[*monotonous, FREE], [FREE], [FREE]]))
