"""SMaRT's phases, against the thesis's rules."""

import csv
import dataclasses

import numba
import numpy as np
import pytest

from checker import InputError, check
from heuristic import SmartParams, solve
from heuristic.moves import shift_delta, swap_delta
from heuristic.problem import lay_out
from heuristic.rng import new_stream, shuffle_step
from heuristic.smart.annealing import CoolingSchedule, anneal, draw_pool, new_annealer
from heuristic.smart.climbing import improve, new_climber, unload
from heuristic.smart.preprocess import movable, sizes
from heuristic.state import move, new_state, num_violations
from mrp_suite import generate
from reference_mip.aggregate import worst_cost
from tests.awkward import awkward_instance
from tests.commands import mrp, mrp_json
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
    assert improve(problem, state, new_climber(problem, state, np.arange(20), 1000, rng, halt), 10**6, 0) < 10**6
    assert is_worth_improving(instance) and not is_worth_improving(
        dataclasses.replace(instance, original=state.machine)
    )


@numba.njit
def plain_scan(problem, state, processes, machines, pool, rng):
    """The thesis's move, with no screen and no memory: (process, machine, partner), and whether it improves."""
    shift, p, m = 0, -1, -1
    for index in range(len(processes)):
        p = shuffle_step(rng, processes, index)
        for place in range(len(machines)):
            m = shuffle_step(rng, machines, place) if index == 0 else machines[place]
            shift = min(0, shift_delta(problem, state, p, m))
            if shift < 0:
                break
        if shift < 0:
            break
    for index in range(min(pool, len(processes))):
        a = shuffle_step(rng, processes, index)
        for b in processes[:index]:
            swap = swap_delta(problem, state, a, b)
            if swap < 0:
                return (a, state.machine[b], b, True) if swap <= shift else (p, m, -1, True)
    return p, m, -1, shift < 0


def instance_to_climb(seed):
    if seed % 2:
        return awkward_instance(seed, range(2, 30), 10 ** (1 + seed % 7))
    machines = int(np.random.default_rng(seed).choice([4, 33, 100, 260]))
    return generate(seed, processes=machines * (2 + seed % 5), machines=machines)


def test_hc2_makes_the_moves_of_a_plain_scan_and_ends_where_that_does():
    moves = 0
    for seed in range(120):
        instance = instance_to_climb(seed)
        if worst_cost(instance) > 2**59:
            continue
        problem = lay_out(instance, max_moves=[None, None, 12][seed % 3])
        ours, plain = (new_state(problem, instance.original) for _ in range(2))
        if num_violations(plain) or not check(instance, instance.original).feasible:
            continue
        processes, machines, pool = movable(problem), np.arange(instance.num_machines), [1000, 40, 3, 70][seed % 4]
        climber, rng = new_climber(problem, ours, processes, pool, new_stream(seed), np.zeros(1, int)), new_stream(seed)
        improves = True
        while improves:
            *found, improves = plain_scan(problem, plain, processes, machines, pool, rng)
            if improves:
                move(problem, plain, *found)
            assert improve(problem, ours, climber, 1, -1) == improves, seed
            assert (ours.machine == plain.machine).all(), seed
            moves += improves
    assert moves > 5_000


@pytest.mark.parametrize("phases", [["hc1"], ["hc2"], ["sa"], ["sa", "hc1"], ["hc1", "hc2"], ["hc1", "hc2", "sa"]])
def test_the_phases_that_are_asked_for_run_in_their_order(phases):
    seen, params = [], SmartParams(phases=phases)
    instance = generate(1, processes=100, machines=8)
    result = solve(instance, algorithm="smart", params=params, iterations=30_000, on_progress=seen.append)
    assert [at.phase for at in seen if "end" in at.phase] == [f"end of {one.upper()}" for one in sorted(phases)]
    assert result.stopped_by == ("iterations" if "sa" in phases else "stuck")
    assert result.cost.total < check(instance, instance.original).cost.total


@pytest.mark.parametrize("phases", [[], ["hc3"], "hc1 hc2", 2])
def test_other_phases_are_refused(phases):
    with pytest.raises(InputError, match="phases: expected some of hc1, hc2, sa"):
        SmartParams(phases=phases)


def test_the_trace_has_each_reheat_with_its_rise_and_the_end_of_each_phase(tmp_path):
    model = mrp_json("generate", "--processes", 60, "--machines", 6, "--out", tmp_path)["model"]
    (tmp_path / "p.toml").write_text('phases = ["hc1"]\nreheat_after = 20\ncooling_factor = 1\nheat = 0.001')
    words = ["--algorithm", "smart-static", "--params", tmp_path / "p.toml", "--iterations", 150_000]
    mrp_json("solve", model, *words, "--phases", "hc2", "sa", "--trace", tmp_path / "trace.csv")
    rows = list(csv.DictReader((tmp_path / "trace.csv").read_text().splitlines()))
    assert [row["phase"] for row in rows if "end" in row["phase"]] == ["end of HC2", "end of SA"]
    heats = [float(row["temperature"]) for row in rows if row["phase"] == "reheat"]
    assert len(heats) > 4_000 and heats == pytest.approx([0.001 * (1 + count) for count in range(len(heats))])
    seconds = [float(row["seconds"]) for row in rows]
    assert seconds == sorted(seconds)
    assert "--phases is a parameter of smart and" in mrp("solve", model, "--phases", "sa").stderr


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
