"""Parameter tuning."""

import json
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest

from checker import InputError
from heuristic import SmartParams
from mrp_suite.tuning.space import read_space
from mrp_suite.tuning.study import Design, Study
from tests.commands import command, mrp, mrp_json, wait_until

# Only x = 3 finds the cheaper solution; x = 0 crashes, and x = 1 is infeasible. Seeds above 2 hang while `hold` exists.
SOLVER = """
import os, sys, time
x, seed, output, folder = int(sys.argv[1]), int(sys.argv[2]), *sys.argv[3:]
print(x, seed, file=open(folder + "/starts", "a"), flush=True)
while seed > 2 and os.path.exists(folder + "/hold"): time.sleep(0.02)
open(output, "w").write({1: "0 0 0 0", 3: "0 1 0 2"}.get(x, "0 1 0 0"))
sys.exit(x == 0)
"""


@pytest.fixture
def tune(files, tmp_path):
    (tmp_path / "space.toml").write_text("version = 1\n[parameters]\nx = { low = 0, high = 15, default = 5 }\n")
    solver = shlex.join([sys.executable, "-S", "-c", SOLVER.replace("{1", "{ 1")])
    solver += f" {{x}} {{seed}} {{output}} {tmp_path}"
    return ["tune", tmp_path, "--solver", solver, "--space", tmp_path / "space.toml", "--out", tmp_path / "study"]


def test_a_planted_best_is_found_and_a_killed_study_resumes(tune, tmp_path):
    def starts():
        return (tmp_path / "starts").read_text().splitlines() if (tmp_path / "starts").exists() else []

    (tmp_path / "hold").touch()
    with subprocess.Popen(command(*tune, "--trials", 14, "-t", 200), stderr=subprocess.DEVNULL) as study:
        wait_until(lambda: any(line.endswith(" 3") for line in starts()))
        study.kill()
    (tmp_path / "hold").unlink()
    tried = json.loads((tmp_path / "study/study.json").read_text())["settings"]
    found = mrp_json(*tune, "--trials", 16, "-t", 200)
    assert (found["best"], found["trials"], found["test"]["gain_is_significant"]) == ({"x": 3}, 16, True)
    assert json.loads((tmp_path / "study/study.json").read_text())["settings"][:14] == tried
    assert found["dropped"] and len({setting["x"] for setting in tried}) == 14
    assert len(starts()) - len(set(starts())) == 1, "only the run in flight was made again"
    assert "differs in its instances or seeds" in mrp(*tune, "--trials", 16, "-t", 200, "--seeds", 3).stderr


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("heat = { low = 5, hihg = 9 }", "nearest is 'high'"),
        ("heat = { low = 9, high = 5 }", "low must be below high"),
        ("heat = { low = 0, high = 5, log = true }", "low above 0"),
        ("heat = { values = [] }", "at least one value"),
        ("heat = 5", "expected { low"),
        ("heet = { values = [1] }", "nearest is '--heat'"),
        ("max_machines = { low = 1.0, high = 9.0 }", "whole number"),
        ("cooling_factor = { low = 0.5, high = 2.0 }", "at most 1"),
    ],
)
def test_a_bad_space_is_refused_before_any_run(tune, tmp_path, entry, cause):
    (tmp_path / "space.toml").write_text(f"[parameters]\n{entry}\n")
    done = mrp(*tune, "--trials", 2, "--solver", "smart")
    assert done.returncode == 2 and "space.toml" in done.stderr and cause in done.stderr
    assert not (tmp_path / "study").exists()


def test_each_setting_is_tried_once_and_two_instances_are_too_few(tune, tmp_path):
    (tmp_path / "space.toml").write_text("[parameters]\nx = { values = [2, 3, 4, 5], default = 5 }\n")
    for kind in ("model", "assignment"):
        (tmp_path / f"{kind}_twin.txt").write_text((tmp_path / f"{kind}_small.txt").read_text())
    found = mrp_json(*tune, "--trials", 9, "-t", 200, "--seeds", 1)
    tried = json.loads((tmp_path / "study/study.json").read_text())["settings"]
    assert sorted(setting["x"] for setting in tried) == [2, 3, 4, 5]
    assert found["test"]["finding"].startswith("too few instances") and not found["test"]["gain_is_significant"]


def test_the_thesis_grid_gives_a_file_for_params(files, tmp_path):
    options = ["--trials", 2, "--seeds", 1, "--test-seeds", 1, "--out", tmp_path / "study"]
    found = mrp_json("tune", tmp_path, "--solver", "smart --iterations 50", *options)
    assert SmartParams.from_toml(found["params"]) == SmartParams(**found["best"]) and len(found["best"]) == 7


@pytest.mark.parametrize("levels", [(0, 50, 50, 50), (50, 50, 50, 0), (0, 90, 5, 70)])
def test_poor_settings_are_dropped_whatever_the_order_of_the_instances(tmp_path, levels):
    def scores(settings, cases):
        """The settings differ only from the second instance on, and those after the third are the worst."""
        return [[levels[k] + (k > 0) * len(study.settings) for k in range(len(cases))] for _ in settings]

    (tmp_path / "space.toml").write_text("version = 1\n[parameters]\nx = { low = 0, high = 99 }\n")
    campaign = SimpleNamespace(store=SimpleNamespace(folder=tmp_path), workers=SimpleNamespace(cores=1))
    design = Design("solver", 1, read_space(tmp_path / "space.toml"), [(name, 1) for name in "abcd"], 0)
    study = Study(campaign, design, print)
    study.scores = scores
    study.search(8)
    assert study.dropped == 5


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("", "at least one entry"),
        ("x = 3", "x: expected { low"),
        ("x = { values = [] }", "at least one value"),
        ("x = { low = 0, high = inf }", "is not a finite number"),
    ],
)
def test_a_space_that_cannot_be_searched(tmp_path, entry, words):
    (tmp_path / "space.toml").write_text(f"version = 1\n[parameters]\n{entry}\n")
    with pytest.raises(InputError, match=words):
        read_space(tmp_path / "space.toml")
