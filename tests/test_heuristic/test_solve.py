import dataclasses
import threading

import numba
import numpy as np
import pytest

from checker import InputError, UnsupportedError, check
from heuristic import ALGORITHMS, SmartParams, solve
from heuristic.problem import lay_out
from heuristic.rng import new_stream
from heuristic.smart.annealing import CoolingSchedule, anneal, draw_pool, new_annealer
from heuristic.smart.climbing import improve, unload
from heuristic.state import new_state
from mrp_suite import corpus, generate
from mrp_suite.cross_validation import ITERATIONS
from tests.instances import small

MEDIUM = generate(5, processes=300, machines=20, resources=5, transient=2)
MISSED_BY_SMART = {"t30"}  # reachable, but not reached within the budget
BUDGET = {"smart": 5_000, "smart-static": 5_000, "smart-plus": 3_000_000}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_exactly_and_the_checker_agrees(algorithm):
    runs = [
        solve(MEDIUM, algorithm=algorithm, iterations=BUDGET[algorithm], seed=seed, threads=2) for seed in (1, 1, 2)
    ]
    assert runs[0].assignment.tolist() == runs[1].assignment.tolist() != runs[2].assignment.tolist()
    report = check(MEDIUM, runs[0].assignment)
    assert report.feasible and report.cost == runs[0].cost and report.cost.total < report.original_cost.total
    assert runs[0].stopped_by == "iterations"


@pytest.mark.parametrize("case", corpus(), ids=lambda case: case.name)
def test_the_corpus_optima(case):
    def cost(algorithm):
        budget = {"iterations": ITERATIONS[algorithm], "threads": 1, "bound": case.optimum}
        return solve(case.instance, algorithm=algorithm, **budget).cost.total

    assert cost("smart-plus") == case.optimum
    # SMaRT visits feasible solutions only, so an optimum that no feasible moves lead to is beyond it.
    assert (cost("smart") == case.optimum) == (case.reachable and case.name not in MISSED_BY_SMART)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_start_is_never_made_worse(algorithm):
    good = solve(MEDIUM, iterations=3_000_000, threads=1)
    assert solve(MEDIUM, algorithm=algorithm, iterations=50, start=good.assignment).cost.total <= good.cost.total


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_it_stops_on_request_at_a_bound_and_on_time(algorithm):
    stop = threading.Event()
    assert (
        solve(MEDIUM, algorithm=algorithm, time_limit=200, stop=stop, on_progress=lambda _: stop.set()).stopped_by
        == "interrupt"
    )
    assert solve(small(), algorithm=algorithm, time_limit=200, bound=140).stopped_by == "bound"
    assert solve(MEDIUM, algorithm=algorithm, time_limit=0.05).stopped_by == "time"


def test_scaling_all_weights_scales_the_result_of_smart_plus():
    weights = {
        name: getattr(MEDIUM, name) * 1024
        for name in ("load_weight", "process_move_weight", "service_move_weight", "machine_move_weight")
    }
    scaled = dataclasses.replace(MEDIUM, balance=MEDIUM.balance * [1, 1, 1, 1024], **weights)
    plain, large = (solve(instance, iterations=3_000_000, threads=1) for instance in (MEDIUM, scaled))
    assert large.cost.total == 1024 * plain.cost.total


def test_the_estimates_compile_to_vector_instructions():
    import numba

    from heuristic.plus.kernels.estimates import exchange
    from tests.test_heuristic.test_plus import search_on

    probe = numba.njit(lambda estimates, m: exchange(estimates, m, 0, 1, m + 1, 2, 3))
    probe(search_on(MEDIUM, 1, None)._lead.estimates, 0)
    assert "fmul <8 x float>" in probe.inspect_llvm(probe.signatures[0])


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


def test_refusals():
    with pytest.raises(InputError, match="original assignment is infeasible"):
        solve(small(original=[0, 0, 0, 2]), iterations=1)
    with pytest.raises(InputError, match="starting solution is infeasible"):
        solve(small(), start=[0, 1, 0, 1], iterations=1)
    with pytest.raises(UnsupportedError, match="64-bit"):
        solve(small(balance=[[0, 1, 2**32 - 1, 2**32 - 1]]), iterations=1)
    for arguments in (
        {},
        {"time_limit": float("nan")},
        {"iterations": 1, "seed": -1},
        {"iterations": 1, "params": SmartParams()},
    ):
        with pytest.raises(InputError):
            solve(small(), **arguments)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_parameters_from_toml(tmp_path, encoding):
    (tmp_path / "p.toml").write_text("version = 1  # café\rheat = 5\r\nmax_machines = 2\n", encoding)
    assert SmartParams.from_toml(tmp_path / "p.toml") == SmartParams(heat=5, max_machines=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("heet = 1", "'heet' is no parameter"),
        ("cooling_factor = 2", "at most 1"),
        ("max_machines = 1.5", "whole"),
        ("version = 2", "version"),
        ("heat =", "line 1|end of"),
    ],
)
def test_bad_parameters_name_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=f"p.toml: .*({cause})"):
        SmartParams.from_toml(tmp_path / "p.toml")


def test_a_swap_pool_holds_neighbours_in_size_and_leaves_no_process_out():
    by_size, pool, rng, seen = np.arange(100, 130), np.zeros(7, np.int64), new_stream(0), set()
    draw = numba.njit(lambda by_size, pool, rng: draw_pool(by_size, pool, rng))
    for _ in range(200):
        draw(by_size, pool, rng)
        assert np.diff(pool).tolist() == [1] * 6
        seen.update(pool.tolist())
    assert seen == set(by_size.tolist())
