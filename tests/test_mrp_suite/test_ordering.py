"""Orders of moves: they are found where one exists, checked from any tool, and explained."""

import itertools

import pytest
from hypothesis import given, settings

from checker import check, cluster_of, read_solution, read_steps, replay, solution_of, write_steps
from mrp_suite import generate, order, solve
from mrp_suite.ordering.reasons import reasons
from tests.commands import mrp, mrp_json
from tests.instances import SHARED, needs_shared, official
from tests.tables import MACHINES, Meaning, compiled, folder_of, hosts, tables


def reachable(meaning):
    found = [meaning.home]
    for at in found:
        for after in itertools.product(*({name, *MACHINES} for name in at)):
            if after not in found and meaning.allows_step(at, after):
                found.append(after)
    return found


@settings(max_examples=80)
@given(tables())
def test_an_order_is_found_just_where_a_search_of_all_states_finds_one(drawn):
    cluster, meaning = compiled(drawn), Meaning(*drawn)
    plans = [at for at in itertools.product(MACHINES, repeat=4) if meaning.allows(at)]
    within_reach = reachable(meaning) if plans else []
    for at in plans[:: 1 + len(plans) // 6]:
        solution = solution_of(cluster, [{"process": f"p{p}", "machine": to} for p, to in enumerate(at)])
        found = order(cluster, solution)
        assert found.found == (at in within_reach) and found.proven
        replayed = replay(cluster, found.moves)
        assert replayed.fault is None
        assert (replayed.solution == solution).all() == found.found == (not found.cycle)
        assert len(reasons(cluster, solution)) == sum(map(str.__ne__, at, meaning.home))


def test_room_is_made_first_and_independent_moves_share_a_step():
    cluster = cluster_of(*hosts([8], [4], [6], [1, 1], [], drained=[0]))
    found = order(cluster, [1, 2, 2, 4, 4])
    assert [(move.step, move.process) for move in found.moves] == [(1, 1), (1, 3), (1, 4), (2, 0)]


def test_of_two_leavers_that_cannot_both_return_one_makes_room():
    machines, processes, *_ = hosts([6], [4, 3], [], drained=[0])
    cluster = cluster_of(machines, [processes[0] | {"requires": "h1"}, *processes[1:]])
    assert reasons(cluster, [1, 2, 2]) == {0: "forced", 1: "makes room", 2: "gains nothing"}


@pytest.mark.parametrize(
    ("contents", "solution", "parked", "moves"),
    [(([6, 4], [5, 4], [5]), [1, 0, 0, 1, 2], 1, 3), (([5, 2, 2], [5, 2, 2], [6]), [1, 0, 0, 0, 1, 1, 2], 2, 6)],
    ids=["a mover", "bystanders"],
)
def test_a_cycle_is_broken_by_parking(contents, solution, parked, moves):
    found = order(cluster_of(*hosts(*contents)), solution)
    assert (found.found, found.parked, len(found.moves)) == (True, parked, moves)


def test_solve_does_without_a_swap_that_has_no_order(tmp_path):
    folder = folder_of(tmp_path, *hosts([5, 5], [4, 4]))
    assert "NO ORDER FOUND" in mrp("solve", folder, "-o", tmp_path / "swap.csv").stdout
    stuck = mrp_json("steps", folder, tmp_path / "swap.csv", "-o", tmp_path / "steps.csv", status=1)
    assert sorted((move["from"], move["to"]) for move in stuck["cycle"]) == [("h0", "h1"), ("h1", "h0")]
    assert not (tmp_path / "steps.csv").exists()
    found = mrp_json("solve", folder, "-t", 8, "--steps", tmp_path / "steps.csv", "-o", tmp_path / "plan.csv")
    assert (found["moved"], found["steps"], found["proven_gap"] > 0) == (0, 0, True)
    assert mrp_json("check", folder, tmp_path / "plan.csv")["moved"] == 0
    assert mrp_json("check", folder, tmp_path / "steps.csv")["feasible"]


def test_solve_names_the_cycle_if_every_plan_has_one(tmp_path):
    folder = folder_of(tmp_path, *hosts([6, 6], [4, 4], safety_share=1))
    done = mrp("solve", folder, "-t", 8, "--steps", tmp_path / "steps.csv")
    assert done.returncode == 1
    assert "wait for each other" in done.stdout and "no third machine" in done.stdout
    assert "shows that these moves have no order" in done.stdout
    assert not (tmp_path / "steps.csv").exists()


def test_solve_finds_a_dearer_plan_that_has_an_order():
    machines, processes, _, options = hosts([6, 6], [4, 4], [8], safety_share=1)
    machines[2]["mem"], processes[4]["move_cost"] = 11, 5
    machines.append({"machine": "h3", "mem": 10, "labels": "big"})
    for row in processes[:4]:
        row["requires"] = "small"
    for row in machines[:3]:
        row["labels"] = "small"
    cluster = cluster_of(machines, processes, (), options)
    result = solve(cluster, time_limit=20, steps=True)
    assert (result.status, result.lower_bound, result.cost.total) == ("feasible", 2, 6)
    assert replay(cluster, result.order.moves).solution.tolist() == result.assignment.tolist()


def test_a_file_from_another_tool_for_a_plain_instance(files, tmp_path):
    (tmp_path / "steps").write_text("To;Step;Process;note\n1.0;7;3;x\n")
    done = mrp("check", *files, tmp_path / "steps")
    assert done.returncode == 1
    assert "step 7: process 3 cannot move to machine 1: resource 1 there would be 33 of 30" in done.stdout
    fault = mrp_json("check", *files, tmp_path / "steps", status=1)["fault"]
    assert (fault["step"], fault["machine"], fault["resource"]) == (7, 1, 1)
    (tmp_path / "steps").write_text("step,process,from,to,version\n1,3,0,2,2\n")
    assert "row 2: format version '2'" in mrp("check", *files, tmp_path / "steps").stderr


def test_steps_of_a_generated_instance_come_back_from_their_file(tmp_path):
    instance = generate(4, processes=400, machines=20, tightness=0.7)
    result = solve(instance, iterations=300_000, steps=tmp_path / "steps.csv")
    assert result.order.steps < len(result.order.moves) / 3
    assert read_steps(tmp_path / "steps.csv", instance) == result.order.moves
    assert (read_solution(tmp_path / "steps.csv", instance) == result.assignment).all()


def test_a_group_and_a_new_process_are_written_by_row(tmp_path):
    machines, processes, *_ = hosts([2, 3], [], drained=[0])
    processes = [row | {"together": "g"} for row in processes] + [{"process": "new", "mem": 1}]
    cluster = cluster_of(machines, processes)
    write_steps(tmp_path / "steps.csv", cluster, order(cluster, [1, 1]).moves)
    assert (tmp_path / "steps.csv").read_text() == "step,process,from,to\n1,p0,h0,h1\n1,p1,h0,h1\n1,new,,h1\n"
    assert replay(cluster, read_steps(tmp_path / "steps.csv", cluster)).feasible


@needs_shared
def test_a_published_solution_with_spreads_and_dependencies_is_ordered():
    instance = official("a1_5")
    solution = read_solution(next(SHARED.glob("solutions/s41_a1_5*")), instance)
    assert replay(instance, order(instance, solution).moves).report.cost == check(instance, solution).cost


@pytest.mark.parametrize("goal", ["safety", "repair", "even"])
def test_no_process_parks_on_a_transient_resource_that_a_leaver_still_holds(goal):
    sizes = {"left": (9, 8), "one": (9, 20), "two": (9, 20), "small": (1, 8)}
    machines = [{"machine": name, "cpu": cpu, "disk": disk} for name, (cpu, disk) in sizes.items()]
    rows = [("a", "left", 1, 8), ("b", "one", 7, 3), ("c", "two", 7, 3)]
    processes = [dict(zip(("process", "machine", "cpu", "disk"), row, strict=True)) for row in rows]
    moves = [(1, 0, 0, 3), (2, 1, 1, 0), (3, 2, 2, 1), (4, 1, 0, 2)]
    plain, transient = (cluster_of(machines, processes, (), {"goal": goal, "transient": one}) for one in ([], ["disk"]))
    assert replay(plain, moves).feasible and order(plain, [3, 2, 1]).found
    fault = replay(transient, moves).fault
    assert fault[:5] == ("capacity", 2, 1, 0, 1) and fault.usage * transient.names.units[1] == 11
    assert not order(transient, [3, 2, 1]).found
