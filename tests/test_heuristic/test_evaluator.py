"""`MoveEvaluator` against the checker, on long walks through feasible and infeasible assignments."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from checker import InputError, UnsupportedError, check
from checker.placement import Placement
from heuristic import MoveEvaluator, problem
from mrp_suite import assert_evaluator, generate
from mrp_suite.regress.probes import after
from tests.awkward import awkward_instance
from tests.instances import needs_shared, official, small, tiny_instance, without_resources


def assert_agrees(evaluator):
    instance, at = evaluator.instance, Placement(evaluator.instance, evaluator.assignment)
    report = check(instance, evaluator)
    assert (evaluator.cost, evaluator.terms, evaluator.feasible) == (report.cost.total, report.cost, report.feasible)
    assert np.array_equal(evaluator.usage, at.usage) and np.array_equal(evaluator.held, at.held * instance.transient)


def assert_judged(evaluator, judged, moves):
    reports = [check(evaluator.instance, after(evaluator.assignment, move)) for move in moves]
    assert judged.data.tolist() == [report.cost.total - evaluator.cost for report in reports]
    assert judged.mask.tolist() == [not report.feasible for report in reports]


def walk(instance, rng, steps):
    """It comes back to feasible assignments by undoing its moves, and goes on from there."""
    evaluator, undoing = MoveEvaluator(instance), []
    processes, machines = instance.num_processes, instance.num_machines
    for step in range(steps):
        length = rng.choice([0, 1, 1, 1, 1, 2, 2, 3, 40])
        move = list(zip(rng.integers(processes, size=length), rng.integers(machines, size=length), strict=True))
        before, report = evaluator.assignment, check(instance, after(evaluator.assignment, move))
        assert (evaluator.delta(move), evaluator.allows(move)) == (report.cost.total - evaluator.cost, report.feasible)
        undoing.append((evaluator.apply(move), before))
        undoing = [] if evaluator.feasible else undoing
        if rng.random() < 0.6:
            for undo, earlier in reversed(undoing):
                evaluator.apply(undo)
                assert np.array_equal(evaluator.assignment, earlier)
            undoing = []
        assert_agrees(evaluator)
        if step % 10 == 0 and processes <= 60:
            p, at = int(rng.integers(processes)), evaluator.assignment
            assert_judged(evaluator, evaluator.shift_deltas(p), [[(p, m)] for m in range(machines)])
            assert_judged(evaluator, evaluator.swap_deltas(p), [[(p, at[q]), (q, at[p])] for q in range(processes)])
            evaluator = evaluator.copy()


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_a_long_walk_agrees_with_the_checker(seed):
    instance = awkward_instance(seed) if seed % 3 else tiny_instance(seed % 60)
    try:
        problem.require_supported(instance)
    except UnsupportedError:
        assume(False)
    walk(instance, np.random.default_rng(seed), 120)


@pytest.mark.parametrize("is_tabled", [True, False])
def test_with_many_services_and_dependencies(is_tabled, monkeypatch):
    monkeypatch.setattr(problem, "_SMALL_TABLE", 2**28 * is_tabled)
    walk(
        generate(2, processes=60, machines=9, services=30, dependencies=25, tightness=0.5),
        np.random.default_rng(0),
        600,
    )


def test_without_resources():
    walk(without_resources(), np.random.default_rng(0), 100)


@needs_shared
def test_an_official_instance():
    instance = official("a2_3")
    walk(instance, np.random.default_rng(0), 200)
    evaluator = MoveEvaluator(instance)
    assert_judged(evaluator, evaluator.shift_deltas(7), [[(7, m)] for m in range(instance.num_machines)])


def test_it_passes_the_test_of_evaluators():
    def evaluate(instance, assignment):
        evaluator = MoveEvaluator(instance, assignment)
        return evaluator.terms if evaluator.feasible else None

    assert_evaluator(evaluate, delta=lambda i, at, move: MoveEvaluator(i, at).delta(move), random=6, official_only=True)


@pytest.mark.parametrize("method", ["delta", "allows", "apply"])
@pytest.mark.parametrize(
    ("move", "words"),
    [
        ([(2, 1), (4, 0)], "no process 4; they are 0 to 3"),
        ([(2, 1), (0, -1)], "no machine -1"),
        ([(2, 1), (0, 2**70)], "no machine"),
        *((bad, "expected a list") for bad in ((2, 1), [(2, 1), (1.5, 0)], [(2, 1, 0)], [("2", 1)], None)),
    ],
)
def test_a_bad_move_is_named_and_changes_nothing(method, move, words):
    evaluator = MoveEvaluator(small())
    with pytest.raises(InputError, match=f"^move: .*{words}"):
        getattr(evaluator, method)(move)
    assert evaluator.assignment.tolist() == [0, 1, 0, 0]
    assert_agrees(evaluator)


@pytest.mark.parametrize("p", [4, -1, 1.0, None])
def test_a_bad_process_is_named(p):
    for method in (MoveEvaluator.shift_deltas, MoveEvaluator.swap_deltas):
        with pytest.raises(InputError, match=r"^p: "):
            method(MoveEvaluator(small()), p)


def test_a_move_may_be_made_by_code_that_asks_the_evaluator():
    evaluator = MoveEvaluator(small())
    evaluator.apply((p, m) for p, m in [(2, 1), (1, 2)] if evaluator.delta([(3, 2)]) is not None)
    assert evaluator.assignment.tolist() == [0, 2, 1, 0]


@pytest.mark.parametrize(
    "twin", [MoveEvaluator.copy, copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))]
)
def test_neither_a_copy_nor_a_kept_assignment_follows_a_move(twin):
    evaluator = MoveEvaluator(small(), [0, 1, 1, 0])
    other, kept = twin(evaluator), evaluator.assignment
    evaluator.apply([(0, 1)])
    assert kept.tolist() == other.assignment.tolist() == [0, 1, 1, 0] and other.allows([])
    assert_agrees(other)
    assert_agrees(evaluator)


def test_the_masked_arrays_work_as_numpys_do():
    deltas = MoveEvaluator(small()).shift_deltas(2)
    assert type(deltas) is np.ma.MaskedArray and deltas.tolist() == [0, -50, None]
    assert (deltas.argmin(), deltas.min(), deltas.count(), (2 * deltas).filled(7).tolist()) == (1, -50, 2, [0, -100, 7])
    deltas[1] = np.ma.masked
    assert deltas.compressed().tolist() == [0] and "--" in repr(deltas)
