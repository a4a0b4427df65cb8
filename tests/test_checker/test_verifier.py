"""Version 2 of the certificate: every check of the verifier is needed, and no proof proves too much."""

import ast
import copy
import dataclasses
import itertools
import traceback
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import Certificate, CertificateError, Instance, check, read_certificate, verify, write_certificate
from checker.proof import assignment_tree, machine_trees, rows, verifier, work
from checker.proof.certificate import EVALUATE, FILTER, LEAF
from mrp_suite import corpus, generate, plant
from reference_mip import prove
from tests.instances import small

FREE = [0] * 5
NOTHING = [LEAF, 1]  # proves a claim of 0


def branching(tree, claim=0, rows=(), **fields):
    return Certificate(small().digest, claim, 1, [], [], rows=list(rows), assignment_tree=tree, **fields)


def priced(trees=([FREE],) * 3, **fields):
    return Certificate(small().digest, 0, 1, [0] * 4, list(trees))._replace(**fields)


FORGERIES = {
    "another instance": branching([NOTHING])._replace(instance="0"),
    "rows: expected a list": branching([NOTHING])._replace(rows="load"),
    "lower_bound: expected 1 whole": priced(lower_bound=None),
    "solution: expected 4": branching([NOTHING], solution=[0]),
    "solution: it is not feasible": branching([NOTHING], solution=[0, 0, 0, 0]),
    "proves only 7": priced(lower_bound=8),
    "scale: a number is out of range": priced(scale=0),
    "process_prices": priced(process_prices=[0]),
    "row_prices: a number is out of range": priced(rows=[["conflict", 0, 0]], row_prices=[-1]),
    "one for each": priced([[FREE]]),
    "priced in its tree": priced(rows=[["load", 0, 0]], row_prices=[1]),
    "row_prices: the price of a moves row": priced(rows=[["moves", 0], ["moves", 1]], row_prices=[4, 4]),
    "machine 0: expected a list": priced([1, [FREE], [FREE]]),
    "machine 0, node 1: the tree is already": priced([[FREE, FREE], [FREE], [FREE]]),
    "not undecided": priced([[2, 2, FREE, FREE, FREE], [FREE], [FREE]]),
    "more than 3 branches are open": priced([[0, 2, 3, FREE, FREE, FREE, FREE], [FREE], [FREE]]),
    "machine 0, node 0: a number is out of range": priced([[[0, 0, 0, -1, 0]], [FREE], [FREE]]),
    "balance price is above": priced([[[11, 0, 0, 0, 0]], [FREE], [FREE]]),
    "machine 0: it ends before": priced([[2, FREE], [FREE], [FREE]]),
    "row 0: expected a list": branching([NOTHING], rows=[["__init__"]]),
    "row 0: a number is out of range": branching([NOTHING], rows=[["load", -1, 0]]),
    "an index is out of range": branching([NOTHING], rows=[["load", 3, 0]]),
    "coefficients": branching([NOTHING], rows=[["load", 0, 0]] * 21),
    "does not depend": branching([NOTHING], rows=[["dependency", 0, 1, 0]]),
    "rows x processes x machines": branching([NOTHING], rows=[["conflict", 2, 0]] * 30),
    "assignment_tree, node 1: the tree is already": branching([NOTHING, NOTHING]),
    "more than 200 nodes": branching([0] * 201),
    "steps to verify": branching([[FILTER, 1]] * 199 + [NOTHING]),
    "no pair": branching([12, NOTHING, NOTHING]),
    "do not prove the claim": branching([NOTHING], claim=1),
    "assignment_tree: it ends before": branching([0, NOTHING]),
    "more than one assignment": branching([[EVALUATE]]),
    "feasible, and costs 153": branching([0, 4, 6, 9, [EVALUATE]], claim=154),
    "expected a branch": branching([[7, 1]]),
    "node 0: a number is out of range": branching([[LEAF, 1, 0, -1]], rows=[["conflict", 0, 0]]),
    "not listed": branching([[LEAF, 1, 0, 1]]),
    "twice": branching([[LEAF, 1, 0, 1, 0, 1]], rows=[["conflict", 0, 0]]),
    "scale must be 0": branching([NOTHING], claim=None),
    "node 0: the price of a load row": branching([[FILTER, 1, 0, 11]], rows=[["load", 0, 0]]),
}


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(machine_trees, "_DEEPEST", 3)
    monkeypatch.setattr(rows, "_MOST_COEFFICIENTS", 100)
    monkeypatch.setattr(assignment_tree, "MOST_TABLE_ENTRIES", 300)
    monkeypatch.setattr(assignment_tree, "MOST_LISTS", 100)
    monkeypatch.setattr(work, "_FREE_STEPS", 0)
    monkeypatch.setattr(work, "_STEPS_PER_BYTE", 1)


@pytest.mark.usefixtures("low_limits")
def test_each_check_rejects_a_forgery_and_no_check_lacks_one():
    reached = set()
    for reason, forgery in FORGERIES.items():
        with pytest.raises(CertificateError, match=reason) as caught:
            verify(small(), forgery)
        reached |= {(Path(frame.filename).name, frame.lineno) for frame in traceback.extract_tb(caught.tb)}
    for path in Path(verifier.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())) if path.name != "file.py" else ():
            calls_check = isinstance(node, ast.Call) and getattr(node.func, "id", "").startswith("require_")
            if isinstance(node, ast.Raise) or calls_check:
                assert (path.name, node.lineno) in reached, f"no forgery stops at {path.name}:{node.lineno}"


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


NUMBERS = st.one_of(st.integers(-3, 12), st.integers(-(2**40), 2**40), st.sampled_from([2**62, 2**63, 2**90]))


def mutate(data, lists):
    for _ in range(data.draw(st.integers(0, 4))):
        if target := data.draw(st.sampled_from(lists)):
            at, edit = data.draw(st.integers(0, len(target) - 1)), data.draw(st.sampled_from("++=*x2"))
            if edit == "x":
                del target[at]
            elif edit == "2":
                target.insert(at, target[at])
            elif edit == "=" or not isinstance(target[at], int):
                target[at] = data.draw(st.one_of(NUMBERS, st.just([EVALUATE])))
            else:
                target[at] = target[at] + data.draw(NUMBERS) if edit == "+" else target[at] * data.draw(NUMBERS)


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
    costly = [FILTER, 2**200, *itertools.chain(*((k, 2**200) for k in range(40)))]
    forged = Certificate(instance.digest, 0, 1, [], [], rows, (), [*(list(costly) for _ in range(5_000)), NOTHING])
    monkeypatch.delattr(assignment_tree._Table, "price")
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(instance, forged)


def test_the_machines_trees_are_metered_and_a_larger_proof_is_allowed_more(monkeypatch):
    monkeypatch.setattr(work, "_FREE_STEPS", 0)
    monotonous = [[*FREE, 1] for _ in range(5_000)]
    varied = [[*FREE, margin] for margin in range(5_000)]
    assert verify(small(), priced([[*varied, FREE], [FREE], [FREE]])) == 0
    with pytest.raises(CertificateError, match="limit for its size"):
        verify(small(), priced([[*monotonous, FREE], [FREE], [FREE]]))
