"""Constraints, costs and scores, against values worked out by hand."""

import numpy as np
import pytest

from checker import (
    CapacityViolation,
    ConflictViolation,
    Cost,
    DependencyViolation,
    InputError,
    Instance,
    SpreadViolation,
    TransientViolation,
    aggregate_bound,
    check,
    read_instance,
    score,
    write_instance,
)
from tests.instances import small, without_resources

TOP = 2**32 - 1

ROOMY = [[99, 99]] * 3


def test_the_original_pays_load_and_balance_only():
    # Machine 0 uses (17, 47): load 10 * 9 + 2 * 27, balance 3 * (2 * 3 - 3).
    assert check(small(), [0, 1, 0, 0]).cost == Cost(144, 9, 0, 0, 0)


def test_every_term_of_a_move():
    # Machine 0 keeps (13, 22): load 10 * 5 + 2 * 2. Machine 2 has (16, 15) free: balance 3 * (32 - 15).
    report = check(small(), [0, 1, 0, 2])
    assert (report.feasible, report.moved, report.cost) == (True, 1, Cost(54, 51, 8, 7, 20))


def test_service_move_cost_takes_the_worst_service_and_the_matrix_is_not_symmetric():
    cost = check(small(capacity=ROOMY), [1, 0, 0, 2]).cost
    assert (cost.service_move, cost.machine_move) == (7 * 2, 5 * (1 + 2 + 4))


def test_an_unmoved_process_pays_the_diagonal():
    assert check(small(machine_move_cost=np.eye(3) * 2), [0, 1, 0, 0]).cost.machine_move == 5 * 2 * 4


@pytest.mark.parametrize(
    ("changes", "solution", "expected"),
    [
        ({}, [0, 1, 0, 1], [CapacityViolation(1, 1, 33, 30, 3, [3])]),
        ({}, [1, 0, 0, 2], [TransientViolation(0, 0, 12, 10, 20, 2, [1], [0, 3])]),
        ({"spread_min": [0, 0, 0]}, [1, 1, 0, 0], [ConflictViolation(0, 1, [0, 1], [0])]),
        ({}, [2, 1, 0, 0], [SpreadViolation(0, 1, 2, [0])]),
        ({}, [0, 1, 2, 0], [DependencyViolation(1, 0, 1, [2], [2], [])]),
        ({"dependencies": [[0, 1]] * 2}, [0, 2, 0, 0], [DependencyViolation(0, 1, 1, [1], [1], [])]),
        ({"dependencies": [[1, 2]]}, [0, 1, 0, 2], [DependencyViolation(1, 2, 0, [2], [], [3])]),
        ({"spread_min": [2, 0, 0, 1]}, [0, 1, 0, 0], [SpreadViolation(3, 0, 1, [])]),
        ({"dependencies": [[1, 1], [1, 2], [2, 1]], "location": [7, TOP, TOP]}, [0, 1, 0, 0], []),
        ({}, [0, 1, 1, 0], []),  # machine 1 is filled exactly
    ],
)
def test_violations_name_their_cause(changes, solution, expected):
    assert check(small(**changes), solution).violations == expected


def test_all_violations_are_reported():
    kinds = [violation.kind for violation in check(small(), [1, 1, 2, 1]).violations]
    assert kinds == ["capacity", "capacity", "transient", "conflict", "spread", "dependency"]


def test_dependencies_across_more_neighbourhoods_than_a_word_has_bits():
    many = {"neighbourhood": range(200), "location": range(200), "machine_move_cost": np.zeros((200, 200))}
    instance = small(**many, capacity=[[99, 99]] * 200, safety_capacity=[[99, 99]] * 200)
    for m in (62, 63, 64, 125, 126, 199):
        assert [v.neighbourhood for v in check(instance, [0, 1, m, 0]).violations] == [m]
        assert check(instance, [m, 1, m, 0]).feasible


def test_costs_past_64_bits_are_exact():
    instance = small(
        capacity=[[TOP, 50]] * 3, balance=[[0, 1, TOP, TOP]], machine_move_cost=[[TOP] * 3] * 3, machine_move_weight=TOP
    )
    report = check(instance, instance.original)
    assert report.cost.balance == TOP * (TOP * (3 * TOP - 22) - (150 - 55)) == report.lower_bound > 2**96
    assert report.cost.machine_move == 4 * TOP * TOP


def test_no_term_of_the_aggregate_bound_is_negative():
    assert aggregate_bound(small()) == 0
    assert aggregate_bound(small(safety_capacity=[[5, 99]] * 3)) == 10 * (22 - 15)


def test_scores():
    assert score(150, 100, 400) == 12.5
    assert score(5, 0, 0) == 0
    assert check(small(), [0, 1, 0, 2]).roadef_lb_score == 100 * 140 / 153
    assert check(small(), [0, 1, 0, 1]).roadef_lb_score is None


def test_an_infeasible_original_is_reported():
    report = check(small(original=[0, 1, 0, 1]), [0, 1, 0, 2])
    assert report.feasible and not report.original_feasible


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ([0, 1, 0], "3 machines given"),
        ([0, 1, 0, 1.5], r"solution\[3\].*fraction"),
        ([0, 1, 0, -1], "negative"),
        ([0, 1, 0, 3], "out of range"),
        ([0, 1, 0, 2**70], "out of range"),
        ([1, 2, 1, 3], "numbered from 1"),
        ([0, 1, 0, float("nan")], "finite"),
        ([0, 1, 0, "2"], "not a number"),
        ([0, 1, 0, None], "not a number"),
        ([[0, 1], [0, 2]], "shape"),
        ([[0, 1], [0]], "differ in length"),
        ([True] * 4, "booleans"),
    ],
)
def test_lists_are_validated_like_files(solution, cause):
    with pytest.raises(InputError, match=cause):
        check(small(), solution)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint64, np.int32, np.float64])
def test_any_numeric_array_will_do(dtype):
    assert check(small(), np.array([0, 1, 0, 2], dtype)).cost.total == 140


@pytest.mark.parametrize(
    "changes", [{"service": [0, 0, 1, 3]}, {"balance": [[0, 2, 1, 1]]}, {"capacity": [[1, 2]]}, {"transient": [2, 0]}]
)
def test_instances_are_validated(changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        small(**changes)


def test_an_instance_does_not_follow_its_callers_arrays():
    capacity = np.array(ROOMY)
    instance = small(capacity=capacity)
    capacity[:] = 0
    assert check(instance, instance.original).feasible


def test_a_model_without_resources(files):
    write_instance(without_resources(), *files)
    assert check(read_instance(*files), [0, 1, 0, 0]).cost == (0, 0, 4, 7, 5)


def test_dependencies_across_many_neighbourhoods():
    count = 200  # several sets of 63
    instance = Instance(
        transient=[], load_weight=[], neighbourhood=range(count), location=[0] * count, capacity=[[]] * count,
        safety_capacity=[[]] * count, machine_move_cost=[[0] * count] * count, spread_min=[0, 0], dependencies=[[0, 1]],
        service=[0] * 3 + [1] * 3, requirement=[[]] * 6, process_move_cost=[0] * 6, balance=[], process_move_weight=0,
        service_move_weight=0, machine_move_weight=0, original=[0, 63, 199] * 2,
    )  # fmt: skip
    assert check(instance, instance.original).feasible
    assert [v.neighbourhood for v in check(instance, [0, 63, 199, 0, 126, 198]).violations] == [63, 199]
