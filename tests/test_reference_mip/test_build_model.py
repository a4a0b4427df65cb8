"""The model in its user's hands, and its parts around a solution, against enumeration by the checker."""

import itertools

import numpy as np
import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from checker import Cost, InputError, UnsupportedError, check
from reference_mip import Model, build_model
from reference_mip.aggregate import worst_cost
from tests.awkward import awkward_instance
from tests.instances import needs_shared, official, small, tiny_instance

OPTIMAL = [0, 2, 2, 1]
SOLVERS = [name for name in pulp.listSolvers(onlyAvailable=True) if name != "GLOP"]  # which solves only LPs


def solved(model, solver=None):
    """Its assignment, or None."""
    model.problem.solve(solver or pulp.HiGHS(msg=False, gapRel=0))
    try:
        return model.assignment()
    except InputError:
        return None


def reports_within(instance, around, processes, machines):
    for targets in itertools.product(*({*machines, around[p]} for p in processes)):
        (other := around.copy())[processes] = targets
        yield check(instance, other)


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_a_part_has_the_optimum_that_enumeration_finds(seed):
    rng = np.random.default_rng(seed)
    instance = awkward_instance(seed, range(2, 9), 1_000) if seed % 2 else tiny_instance(seed % 60)
    assume(worst_cost(instance) < 10**9)
    around = instance.original.copy()
    for _ in range(20):  # a walk that mostly stays feasible
        (other := around.copy())[rng.integers(len(around))] = rng.integers(instance.num_machines)
        around = other if check(instance, other).feasible or rng.random() < 0.03 else around
    processes = rng.permutation(len(around))[: rng.integers(5)]
    machines = rng.permutation(instance.num_machines)[: rng.integers(4)].tolist()
    costs = [one.cost.total for one in reports_within(instance, around, processes, machines) if one.feasible]

    model = build_model(instance, around=around, processes=processes, machines=machines)
    found = solved(model)
    assert (found is None) == (not costs)
    if costs:
        report = check(instance, found)
        assert report.feasible and report.cost.total == min(costs) == round(pulp.value(model.problem.objective))
        assert Cost(**{name: round(pulp.value(term)) for name, term in model.terms.items()}) == report.cost
        assert all(p in processes and found[p] in machines for p in np.flatnonzero(found != around))


def test_without_processes_those_on_the_machines_are_free():
    model = build_model(small(), around=OPTIMAL, machines={1, 0})
    assert isinstance(model, Model) and {p: list(row) for p, row in model.x.items()} == {0: [0, 1], 3: [0, 1]}


@pytest.mark.parametrize("name", SOLVERS)
def test_a_row_of_ones_own_binds_with_every_solver(name):
    solver, instance = pulp.getSolver(name, msg=False), small()
    model = build_model(instance)
    assert solved(model, solver).tolist() == OPTIMAL
    model.problem += pulp.lpSum(model.x[p][home] for p, home in enumerate(instance.original)) >= 3
    with pytest.raises(InputError, match="break the row"):
        model.assignment()
    assert solved(model, solver).tolist() == [0, 1, 1, 0] and round(pulp.value(model.problem.objective)) == 103
    model.problem += model.terms["load"] <= 0
    assert solved(model, solver) is None

    part = build_model(instance, around=[0, 2, 1, 0], processes=[1])
    assert check(instance, solved(part, solver)).cost.total == round(pulp.value(part.problem.objective)) == 102


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(("pair", "is_possible"), [((2, 1), True), ((2, 0), False), ((1, 0), False)])
def test_a_pair_that_is_not_free_is_a_constant(name, pair, is_possible):
    model = build_model(small(), around=[0, 2, 1, 0], processes=[1], machines=[1])
    model.problem += model.x[pair[0]][pair[1]] == 1
    assert (solved(model, pulp.getSolver(name, msg=False)) is not None) == is_possible
    assert list(model.x) == [1]


def test_no_assignment_is_made_up():
    with pytest.raises(InputError, match="problem.solve"):
        build_model(small()).assignment()
    relaxed = build_model(small(), relaxed=True)
    assert solved(relaxed) is None and pulp.value(relaxed.problem.objective) < 98


@pytest.mark.parametrize(
    "arguments",
    [
        {"processes": [0]},
        {"around": [0]},
        *({"around": OPTIMAL, "processes": bad} for bad in ([4], [-1], [0.5], 2, np.ones(4, bool))),
        {"around": OPTIMAL, "machines": [3]},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError, match=r"^(around|processes|machines): "):
        build_model(small(), **arguments)


@needs_shared
def test_a_part_of_b_10_is_solved_and_the_whole_refused():
    instance = official("b_10")
    with pytest.raises(UnsupportedError, match="too large"):
        build_model(instance)
    model = build_model(instance, around=instance.original, machines=range(0, 5_000, 1_250))
    report = check(instance, solved(model))
    assert report.feasible and report.cost.total == round(pulp.value(model.problem.objective))
    assert report.cost.total < report.original_cost.total
