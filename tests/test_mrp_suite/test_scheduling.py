"""Steps that an operator would run: narrow where asked, with no needless peak, and with no needless parking."""

from collections import Counter

import pytest

from checker import InputError, cluster_of, replay
from checker.instance import plain
from mrp_suite import generate, order, solve
from mrp_suite.ordering import scheduling
from tests.commands import mrp, mrp_json
from tests.tables import folder_of, hosts, rows_on_hosts


@pytest.mark.parametrize(("per_step", "per_machine"), [(1, None), (7, None), (None, 1), (5, 2)])
def test_no_step_is_wider_than_asked(per_step, per_machine):
    instance = plain(generate(4, processes=200, machines=12, tightness=0.7), dependencies=[])
    solution = solve(instance, iterations=100_000).assignment
    found = order(instance, solution, moves_per_step=per_step, moves_per_machine=per_machine)
    assert found.found and replay(instance, found.moves).feasible
    by_step = Counter(move.step for move in found.moves)
    by_machine = Counter((move.step, m) for move in found.moves for m in (move.source, move.target))
    assert max(by_step.values()) == per_step or not per_step
    assert max(by_machine.values()) == per_machine or not per_machine


def test_a_group_that_is_wider_than_a_step_is_named(tmp_path):
    machines, processes, *others = hosts([1, 1, 1], [], drained=[0])
    folder = folder_of(tmp_path, machines, [row | {"together": "g"} for row in processes], *others)
    done = mrp("solve", folder, "--steps", tmp_path / "steps.csv", "--moves-per-step", 2)
    assert done.returncode == 1 and "only if they share a step" in done.stdout and "p2 (h0 -> h1)" in done.stdout
    assert mrp_json("solve", folder, "--steps", tmp_path / "steps.csv", "--moves-per-machine", 3)["steps"] == 1
    assert "need --steps" in mrp("solve", folder, "--moves-per-step", 2).stderr
    with pytest.raises(InputError, match="moves_per_machine"):
        order(cluster_of(*hosts([1], [])), [1], moves_per_machine=0)


def test_an_arrival_waits_for_a_leaver_and_a_peak_is_shown(tmp_path):
    folder, plan = folder_of(tmp_path, *hosts([4, 2], [3, 4], [])), tmp_path / "plan.csv"
    plan.write_text("process,machine\np1,h1\np3,h2\n")
    found = mrp_json("steps", folder, plan)
    assert (found["steps"], found["peak"]) == (2, None)
    plan.write_text("step,process,to\n1,p1,h1\n1,p3,h2\n")
    assert (
        "step 1: h1 has 90.0% of its mem in use, against 70.0% before and 50.0% after"
        in mrp("check", folder, plan).stdout
    )


def test_of_a_swap_only_the_emptier_machine_passes_its_level():
    found = order(cluster_of(*hosts([1, 6], [1, 2])), [1, 0, 0, 1])
    assert [(move.step, move.target) for move in found.moves] == [(1, 1), (2, 0)]


def test_independent_cycles_are_broken_at_once():
    pairs = [{"service": f"s{p // 2}", "machine": f"h{p}"} for p in range(20)]
    cluster = rows_on_hosts(pairs, [{}] * 21)
    found = order(cluster, cluster.original ^ 1)
    assert (found.parked, len(found.moves)) == (10, 30) and found.steps <= 5


@pytest.mark.parametrize("steps", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_of_plans_of_equal_cost_one_is_taken_that_needs_no_parking(steps, seed):
    cluster = cluster_of(*hosts([2, 3.5], [7, 6], [6], goal="repair"))
    result = solve(cluster, steps=steps, seed=seed, start=[0, 1, 0, 1, 2])
    assert (result.status, len(order(cluster, result.assignment).moves)) == ("optimal", 2)


def test_the_cause_is_named_where_a_label_forbids_parking(tmp_path):
    machines, processes, *others = hosts([6], [6], [])
    processes = [row | {"requires": label} for row, label in zip(processes, ("h1", "h0"), strict=True)]
    shown = mrp("solve", folder_of(tmp_path, machines, processes, *others)).stdout
    assert "because of the column `requires`" in shown and "room" not in shown
    assert "It is optimal" not in shown


def test_a_swap_that_keeps_a_spread_goes_by_a_third_location_if_a_step_has_one_move():
    machines = [{"location": name} for name in "xyxyz"]
    processes = [{"service": f"s{p // 2}", "machine": f"h{p % 2}", "cpu": 0.1} for p in range(20)]
    cluster = rows_on_hosts(processes, machines, services=[{"service": f"s{s}", "spread": 2} for s in range(10)])
    plan = 3 - cluster.original
    assert (order(cluster, plan).parked, order(cluster, plan, moves_per_step=1).parked) == (0, 10)


def test_a_long_chain_is_not_searched_for_cycles_at_every_step(monkeypatch):
    looks = []
    awaited_by = scheduling._Scheduler._awaited_by
    monkeypatch.setattr(scheduling._Scheduler, "_awaited_by", lambda *given: looks.append(1) or awaited_by(*given))
    cluster = cluster_of(*hosts(*[[4]] * 600, []))
    assert order(cluster, cluster.original + 1, moves_per_step=1).steps == 600
    assert len(looks) < 100 * 600
