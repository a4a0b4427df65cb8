"""The incremental state against the checker."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import check
from heuristic.jit import kernel
from heuristic.moves import INFEASIBLE, shift_delta, swap_delta
from heuristic.problem import lay_out
from heuristic.state import current_cost, move, new_state, num_violations, terms
from mrp_suite import generate
from tests.instances import tiny_instance

INSTANCES = st.one_of(
    st.integers(0, 999).map(tiny_instance),
    st.integers(0, 999).map(
        lambda seed: generate(seed, processes=40, machines=8, resources=1 + seed % 7, tightness=0.5, services=15)
    ),
)


@kernel
def delta_of(problem, state, p, m, q):
    return shift_delta(problem, state, p, m) if q < 0 else swap_delta(problem, state, p, q)


def random_moves(instance, state, seed, count):
    """(p, machine, partner or -1, the assignment after the move)"""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        p, q = (
            int(rng.integers(instance.num_processes)),
            int(rng.integers(instance.num_processes)) if rng.random() < 0.5 else -1,
        )
        m = int(rng.integers(instance.num_machines) if q < 0 else state.machine[q])
        if m != state.machine[p]:
            after = state.machine.copy()
            after[p] = m
            if q >= 0:
                after[q] = state.machine[p]
            yield p, m, q, after


@settings(max_examples=12)
@given(INSTANCES, st.integers(0, 99))
def test_each_judged_move_equals_the_checker(instance, seed):
    problem = lay_out(instance)
    state = new_state(problem, instance.original)
    for p, m, q, after in random_moves(instance, state, seed, 2_000):
        report, delta = check(instance, after), delta_of(problem, state, p, m, q)
        assert delta == (report.cost.total - current_cost(problem, state) if report.feasible else INFEASIBLE)
        if report.feasible:
            move(problem, state, p, m, q)
            assert terms(instance, problem, state) == report.cost and num_violations(state) == 0
    assert check(instance, state.best).cost.total == state.totals.best_cost


@settings(max_examples=6)
@given(INSTANCES, st.integers(0, 99))
def test_the_state_stays_true_through_infeasible_assignments(instance, seed):
    problem = lay_out(instance)
    state = new_state(problem, instance.original)
    for p, m, q, after in random_moves(instance, state, seed, 2_000):
        report = check(instance, after)
        if all(violation.kind != "conflict" for violation in report.violations):
            move(problem, state, p, m, q)
            assert (terms(instance, problem, state), num_violations(state) == 0) == (report.cost, report.feasible)
    assert check(instance, state.best).feasible
