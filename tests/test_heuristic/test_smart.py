"""SMaRT's phases, against the thesis's rules."""

import dataclasses

import numba
import numpy as np
import pytest

from heuristic.problem import lay_out
from heuristic.rng import new_stream
from heuristic.smart.annealing import CoolingSchedule, anneal, draw_pool, new_annealer
from heuristic.smart.climbing import improve, unload
from heuristic.smart.preprocess import movable, sizes
from heuristic.state import new_state
from mrp_suite import generate
from tests.instances import small


def test_hc1_moves_the_best_of_the_largest_processes_off_the_costliest_machine():
    problem = lay_out(small())
    for by_size, most, expected in (([3, 2, 0, 1], 1, [0, 1, 0, 2]), ([3, 2, 0, 1], 3, [0, 1, 1, 0])):
        state = new_state(problem, small().original)
        assert unload(problem, state, np.array(by_size), 16, most)
        assert state.machine.tolist() == expected


def test_hc2_ends_where_no_shift_or_swap_improves():
    from mrp_suite.generating.generator import is_worth_improving

    instance = generate(1, processes=20, machines=5, transient=0, move_costs=0)
    problem, rng, halt = lay_out(instance), new_stream(0), np.zeros(1, np.int64)
    state = new_state(problem, instance.original)
    while improve(problem, state, np.arange(20), np.arange(5), 1000, rng, halt):
        pass
    assert is_worth_improving(instance) and not is_worth_improving(
        dataclasses.replace(instance, original=state.machine)
    )


@pytest.mark.parametrize(("adaptive", "first"), [(True, 8.0 * 100**2), (False, 8.0)])
def test_the_temperature_follows_the_published_rules(adaptive, first):
    problem = lay_out(small())
    schedule = CoolingSchedule(8.0, 10**9, 5, 0.5, adaptive, bound=0, original_cost=153)
    annealer = new_annealer(schedule, np.arange(4), problem, 1000, new_stream(0), np.zeros(1, np.int64))
    assert anneal(problem, new_state(problem, small().original), annealer, 12) == 12
    assert annealer.clock.temperature == first / 4


def test_a_swap_pool_holds_neighbours_in_size_and_leaves_no_process_out():
    by_size, pool, rng, seen = np.arange(100, 130), np.zeros(7, np.int64), new_stream(0), set()
    draw = numba.njit(lambda by_size, pool, rng: draw_pool(by_size, pool, rng))
    for _ in range(200):
        draw(by_size, pool, rng)
        assert np.diff(pool).tolist() == [1] * 6
        seen.update(pool.tolist())
    assert seen == set(by_size.tolist())


def test_fixing_a_process_takes_its_machine_from_its_service():
    # Process 0 fits nowhere else. Process 1 fits only on machine 0, which process 0 then takes.
    instance = small(capacity=[[30, 50], [5, 30], [4, 40]])
    assert movable(lay_out(instance)).tolist() == [3]


def test_sizes_weigh_resources_by_scarcity():
    assert np.isclose(sizes(small())[0], 6 * 22 / 52 + 10 * 55 / 120)
