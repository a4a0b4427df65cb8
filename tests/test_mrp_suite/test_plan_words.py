"""Each figure and each reason that is shown of a cluster's plan is true, and in the terms of its goal."""

import re

import pytest

from checker import InputError, cluster_of, read_solution, write_plan
from mrp_suite import order
from mrp_suite.ordering.greedy_repair import displaced, place_what_fits
from mrp_suite.ordering.reasons import reasons
from tests.commands import mrp, mrp_json
from tests.tables import folder_of, hosts


def plan_in(folder, **targets):
    path = folder / "hand.csv"
    path.write_text("process,machine\n" + "".join(f"{process},{to}\n" for process, to in targets.items()))
    return path


@pytest.mark.parametrize(
    ("contents", "plan", "expected"),
    [
        (([5], [5]), [0, 0], {1: "raises the load"}),
        (([2], [2]), [0, 0], {1: "gains nothing"}),
        (([8], [8]), [1, 0], {0: "gains nothing", 1: "gains nothing"}),
        (([5, 5], [4, 4]), [1, 0, 0, 1], {0: "lowers the load", 2: "lowers the load"}),
        (([5, 4], [4, 5]), [0, 1, 1, 0], {1: "raises the load", 3: "raises the load"}),
        (([6, 2, 2], []), [0, 1, 1], {1: "lowers the load", 2: "gains nothing"}),
    ],
    ids=["raises", "idle", "idle swap", "good swap", "bad swap", "one is enough"],
)
def test_a_move_s_reason(contents, plan, expected):
    assert reasons(cluster_of(*hosts(*contents)), plan) == expected


@pytest.mark.parametrize("goal", ["safety", "repair", "even"])
def test_as_many_are_placed_under_every_goal(goal):
    cluster = cluster_of(*hosts([0.5, 0.5, 2.5, 7], [7.5], [9.5], [9.5], drained=[0], goal=goal))
    assert displaced(cluster, place_what_fits(cluster, cluster.original)).tolist() == [0, 0, 0, 1, 0, 0, 0]


def test_narrow_steps_begin_with_the_forced_moves_and_what_those_wait_for():
    cluster = cluster_of(*hosts([1, 1, 1], [], [9], [], [2], [2], drained=[4, 5]))
    moves = order(cluster, [1, 1, 0, 3, 1, 2], moves_per_step=1).moves
    assert [move.process for move in moves[:3]] == [4, 3, 5]


def test_under_even_levels_and_drains_are_shown_and_safety_is_not(tmp_path):
    folder = folder_of(tmp_path, *hosts([2] * 4, [], [2, 2], drained=[2], goal="even"))
    plan, page = tmp_path / "plan.csv", tmp_path / "page.html"
    solved = mrp("solve", folder, "-o", plan).stdout
    checked = mrp("check", folder, plan, "--html", page).stdout
    info = mrp("info", folder).stdout
    for text in (solved, checked):
        assert re.search(r"mem +12 of 20 +60% +0% -> 60% +80% -> 60%", text)
    assert re.search(r"mem +12 +60.0% +60% +0% +80%", info)
    assert all(part in page.read_text() for part in ("level 60%", "emptiest 60%, fullest 60%", "h2, drained"))
    for text in (solved, checked, info, page.read_text()):
        assert "Drained, and not counted as capacity: h2" in text
        assert not any(words in text for words in ("safety", "service move", "lower bound 0", "load.mem"))


def test_under_repair_nothing_is_said_of_what_it_does_not_use(tmp_path):
    folder = folder_of(tmp_path, *hosts([9.6], [], [4], drained=[2], goal="repair"))
    solved = mrp("solve", folder).stdout
    assert re.search(r"mem +13.6 of 20 +96% -> 96% *\n", solved) and "safety" not in solved
    assert set(mrp_json("info", folder)["defaults"]) == {"transient", "location", "neighbourhood", "service"}


def test_the_verdict_names_the_goal(tmp_path):
    folder = folder_of(tmp_path, *hosts([2] * 4, []))
    plan = plan_in(tmp_path, p0="h1", p1="h1")
    done = mrp("check", folder, plan)
    assert "The goal is safety" in done.stdout and not done.stderr
    assert "The goal is even" in mrp("check", folder, plan, plan, "--goal", "even").stdout


def test_a_process_that_is_larger_than_its_new_host_gets_a_warning(tmp_path):
    folder = folder_of(tmp_path, *hosts([12, 10], [], drained=[0]))
    (folder / "settings.toml").write_text("[overcommit]\nmem = 3\n")
    plan = tmp_path / "plan.csv"
    for words in (["solve", folder, "-o", plan], ["check", folder, plan], ["steps", folder, plan]):
        assert "p0 needs 12 of mem, and goes to h1, which has only 10 without overcommit. If" in mrp(*words).stderr


def test_quoted_names_get_a_notice_and_verbatim_writes_them_as_they_are(tmp_path):
    machines = [{"machine": "10.1.1.1", "mem": 8, "state": "drain"}, {"machine": "Zürich", "mem": 8, "state": ""}]
    folder = folder_of(tmp_path, machines, [{"process": "2.5", "machine": "10.1.1.1", "mem": 1}], (), {})
    plan, steps = tmp_path / "plan.csv", tmp_path / "steps.csv"
    assert mrp("solve", folder, "-o", plan, "--steps", steps).stderr.count("2 names with a leading quote") == 2
    assert "quote" not in mrp("solve", folder, "-o", plan, "--steps", steps, "--verbatim").stderr
    assert plan.read_bytes().decode() == "process,machine,from\n2.5,Zürich,10.1.1.1\n"
    assert "--verbatim" in mrp("steps", folder, plan, "-o", steps).stderr
    mrp("steps", folder, plan, "-o", steps, "--verbatim")
    assert steps.read_bytes().decode() == "step,process,from,to\n1,2.5,10.1.1.1,Zürich\n"
    assert mrp("check", folder, steps).returncode == 0


def test_verbatim_refuses_names_that_would_be_read_as_each_other(tmp_path):
    cluster = cluster_of([{"machine": "'1.5"}, {"machine": "1.5"}], [{"process": "p", "machine": "'1.5"}])
    with pytest.raises(InputError, match="would be read as"):
        write_plan(tmp_path / "plan.csv", cluster, [0], verbatim=True)
    write_plan(tmp_path / "plan.csv", cluster, [0])
    assert read_solution(tmp_path / "plan.csv", cluster).tolist() == [0]


def test_steps_that_were_half_carried_out_are_resumed(tmp_path):
    machines, processes, *others = hosts([3, 3], [7], [4], drained=[0])
    steps, rest = tmp_path / "steps.csv", tmp_path / "rest.csv"
    mrp("solve", folder_of(tmp_path, machines, processes, *others), "--steps", steps, "--moves-per-step", 1)
    _, first, *later = (line.split(",") for line in steps.read_text().splitlines())
    processes[int(first[1][1:])]["machine"] = first[3]
    mrp("steps", folder_of(tmp_path, machines, processes, *others), steps, "-o", rest)
    assert later and [line.split(",")[1:] for line in rest.read_text().splitlines()[1:]] == [row[1:] for row in later]
