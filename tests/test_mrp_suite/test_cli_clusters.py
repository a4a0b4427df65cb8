"""What the commands say about a cluster."""

import json
import re
import shutil

from tests.commands import mrp, mrp_json
from tests.instances import ROOT
from tests.tables import folder_of, hosts


def test_repair_makes_only_the_forced_move_and_is_pointed_to(tmp_path):
    folder = folder_of(tmp_path, *hosts([1], [5, 5], [5, 5], [], [], drained=[0]))
    shown = mrp("solve", folder).stdout
    assert re.search(r"cost 3\n3 moves in \d steps?: 1 forced, .*lowers? the load", shown)
    assert "--goal repair" in shown
    assert "ROADEF" not in shown + mrp("info", folder).stdout
    found = mrp_json("solve", folder, "--goal", "repair", "-o", tmp_path / "plan.csv")
    assert (found["cost"], found["reasons"]) == (1, {"forced": 1})
    assert "cost 1 " in mrp("check", folder, tmp_path / "plan.csv", "--goal", "repair").stdout


def test_an_idle_machine_draws_a_hint(tmp_path):
    shown = mrp("solve", folder_of(tmp_path, *hosts([4, 4], []))).stdout
    assert "from 0% to 80%, but no machine is above its safety line; --goal even" in shown


def test_the_nearest_assignment_places_what_fits(tmp_path):
    machines, *others = hosts([6] * 4, [], [], [], drained=[0])
    machines[0]["mem"] = 0
    found = mrp_json("solve", folder_of(tmp_path, machines, *others), status=1)
    assert (found["placed"], found["left"]) == (3, 1)


def test_no_share_is_given_of_a_capacity_of_0(tmp_path):
    machines, *others = hosts([3], [], drained=[0])
    machines[0]["mem"] = 0
    assert "0% -> 30%" in mrp("solve", folder_of(tmp_path, machines, *others)).stdout


def test_no_name_reaches_the_terminal_raw(tmp_path):
    machines, processes, *others = hosts([6, 6], [])
    for row in machines + processes:
        row |= {key: row[key] + "\x1b[2J\u202e" for key in ("machine", "process") if key in row}
        row["mem\x1b[2J"] = row.pop("mem")
    folder, plan = folder_of(tmp_path, machines, processes, *others), tmp_path / "plan.csv"
    plan.write_text("process,machine\n")
    for words in (["info"], ["check", plan], ["check", plan, plan], ["steps", plan], ["solve"]):
        done = mrp(words[0], folder, *words[1:])
        assert "\\x1b[2J" in done.stdout
        assert not {"\x1b", "\u202e"} & set(done.stdout + done.stderr)


def test_convert_and_generate_replace_no_other_instance_or_solution(tmp_path):
    folder, out = folder_of(tmp_path, *hosts([1], [])), tmp_path / "out"
    mrp_json("convert", folder, "--out", out)
    mrp_json("convert", folder, "--out", out)
    assert "holds another instance" in mrp("convert", folder, "--out", out, "--goal", "repair").stderr
    planted = ["generate", "--planted", "--processes", 20, "--out", out, "--name", "x"]
    mrp_json(*planted)
    (out / "assignment_x.txt").unlink()  # as if it had been interrupted
    mrp_json(*planted)
    (out / "solution_x.txt").write_text("mine")
    assert "holds another solution" in mrp(*planted).stderr
    assert (out / "solution_x.txt").read_text() == "mine"


def test_a_cluster_from_tables_to_a_checked_plan_and_the_challenges_format(tmp_path):
    folder, plan = shutil.copytree(ROOT / "examples/cluster", tmp_path / "ours"), tmp_path / "plan.csv"
    solved = mrp("solve", folder, "-o", plan, "-t", 250)
    assert "web_2" in solved.stdout and "memory_gb" in solved.stdout and "optimal, certified" in solved.stdout
    cost = mrp_json("check", folder, plan)["cost"]["total"]
    assert mrp_json("exact", mrp_json("convert", folder, "--out", tmp_path)["model"])["cost"] == cost
    assert json.loads((tmp_path / "names_ours.json").read_text())["machines"][2] == "pm_3"
    assert mrp_json("info", folder)["defaults"]["safety_share"] == "0.9"
    plan.write_text("process,machine\nweb_2,pm_4\n")
    (violation,) = mrp_json("check", folder, plan, status=1)["violations"]
    assert violation == {"kind": "drain", "machine": "pm_3", "processes": ["db_2"]}
    assert "is also an input" in mrp("solve", folder, "-o", folder / "processes.csv").stderr
    (folder / "machines.csv").write_text((folder / "machines.csv").read_text().replace("64,\n", "64,drain\n"))
    assert "db_1 is pinned to pm_2, which is drained" in mrp_json("solve", folder, status=1)["obstacles"]


def test_a_new_process_is_no_load_before_it_is_placed(tmp_path):
    machines, processes, *others = hosts([2], [])
    folder = folder_of(tmp_path, machines, [*processes, {"process": "new", "machine": "", "mem": 5}], *others)
    (folder / "plan.csv").write_text("process,machine\nnew,h1\n")
    shown = mrp("check", folder, folder / "plan.csv").stdout
    assert re.search(r"load +0 +0 *\n", shown) and re.search(r"total +0 +1 +\+1", shown)


def test_a_spent_budget_is_named_as_the_cause(tmp_path):
    shown = mrp("solve", folder_of(tmp_path, *hosts([5, 5], [], [1], drained=[2])), "--max-moves", 1).stdout
    assert "the budget of --max-moves is spent" in shown and "gains more" not in shown


def test_a_move_that_repair_could_do_without_is_not_called_needed(tmp_path):
    found = mrp_json("solve", folder_of(tmp_path, *hosts([2] * 4, [6.9], [3], drained=[2])))
    assert found["reasons"] == {"forced": 1, "lowers the load": 1}


def test_an_amount_of_many_places_is_rounded(tmp_path):
    machines, processes, *others = hosts(["5.5GiB", "3.3MiB"])
    shown = mrp("solve", folder_of(tmp_path, [machines[0] | {"mem": "8GiB"}], processes, *others)).stdout
    assert "about 5.5032GiB of 8GiB" in shown


def test_a_drained_host_is_no_capacity_in_json_either(tmp_path):
    (resource,) = mrp_json("info", folder_of(tmp_path, *hosts([2], [3], [], drained=[0])))["by_resource"]
    assert (resource["demand"], resource["capacity"], resource["safety_capacity"]) == (5, 20, 18)
