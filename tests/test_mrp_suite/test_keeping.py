"""We remove only what we wrote, and publish nothing of a user's command line."""

import json
import shutil
import stat
import sys

import pytest

from checker.files.atomic import replacing
from tests.commands import mrp, mrp_json, script
from tests.instances import ROOT
from tests.tables import folder_of, hosts


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("flag", ["-o", "--steps", "--certificate"])
@pytest.mark.parametrize("content", ["0 1 2 3 4 5 6", "0 1 0 1", "my notes"])
def test_what_is_no_result_for_this_instance_is_kept_with_its_mode(files, tmp_path, flag, content):
    out = tmp_path / "out.txt"
    out.write_text(content)
    out.chmod(0o600)
    assert mrp("solve", *files, "-t", 60, flag, out).returncode == 0
    (kept,) = tmp_path.glob("out.*.txt")
    assert (kept.name, kept.read_text(), mode_of(kept), mode_of(out)) == ("out.other.txt", content, 0o600, 0o600)


@pytest.mark.parametrize("content", ["", "0 1 0 0"])
def test_nothing_and_a_dearer_solution_are_dropped(files, tmp_path, content):
    (tmp_path / "out.txt").write_text(content)
    assert mrp_json("solve", *files, "-t", 60, "-o", tmp_path / "out.txt")["kept"] is None


def test_a_draft_is_as_private_as_its_file(tmp_path):
    (tmp_path / "file").touch(0o600)
    with replacing(tmp_path / "file") as draft:
        assert mode_of(draft) == 0o600


def test_a_plan_for_another_goal_is_kept_and_the_same_plan_is_not(tmp_path):
    folder = folder_of(tmp_path, *hosts([2] * 4, [], [1], drained=[2]))
    plan = tmp_path / "plan.csv"
    assert mrp_json("solve", folder, "--goal", "even", "-o", plan)["kept"] is None
    for_even = plan.read_text()
    kept = mrp_json("solve", folder, "--goal", "repair", "-o", plan)["kept"]
    assert (tmp_path / kept).read_text() == for_even != plan.read_text()
    assert mrp_json("solve", folder, "--goal", "repair", "-o", plan)["kept"] is None


def test_a_report_removes_its_own_figures_alone(tmp_path):
    out = shutil.copytree(ROOT / "tests/released/f8ccc68/campaign", tmp_path / "campaign")
    mrp("report", out, "--temperatures")
    mine = {"figures/curves_paper.pdf": "mine", "figures/boxes.svg": "edited", "report.tex": "edited too"}
    for name, text in mine.items():
        (out / name).write_text(text)
    mrp("report", out)
    assert not list(out.glob("figures/temperatures*"))
    kept = ["figures/curves_paper.pdf", "figures/boxes.other.svg", "report.other.tex"]
    assert [(out / name).read_text() for name in kept] == list(mine.values())
    assert len(list(out.rglob("*.other.*"))) == 2


def test_regress_keeps_a_users_files_and_the_baselines_other_entries(tmp_path):
    out = tmp_path / "out"
    options = ["--random", 1, "-t", 250, "--shrink-time", 0, "--out", out]
    assert mrp("regress", "--solver", "false", *options).returncode == 1
    (out / "failures/model_mine.txt").write_text("mine")
    for seed in (1, 2):
        assert mrp("regress", "--solver", "cp {original} {output}", "-s", seed, *options).returncode == 0
    assert [path.name for path in (out / "failures").iterdir()] == ["model_mine.txt"]
    assert len(json.loads((out / "baseline.json").read_text())["costs"]) == 2


def test_nothing_for_publishing_has_a_command_line_or_a_path(files, tmp_path):
    solver = script(tmp_path, "sys.exit(' '.join(sys.argv))") + " --token s3cr3t --key=hunter22"
    (tmp_path / "p.toml").write_text("heat = 5\n")
    ours = f"hot=smart --iterations 9 --params {tmp_path}/p.toml"
    mrp("bench", tmp_path, "--solver", f"mine={solver}", "--solver", ours, "--threads", 1, "--out", tmp_path / "c")
    mrp("report", tmp_path / "c")
    mrp("regress", "--solver", solver, "--random", 1, "--junit", tmp_path / "c/junit.xml")
    names = ["report.md", "report.tex", "report.html", "results.csv", "junit.xml"]
    texts = [(tmp_path / "c" / name).read_text() for name in names]
    assert not [word for word in ("s3cr3t", "hunter22", tmp_path.name, sys.prefix) if word in "".join(texts)]
    assert "mine, build " in texts[0] and "smart --iterations 9 --params p.toml" in texts[0]
    assert 'name="solver.py, build ' in texts[-1] and ">it exited with status 1" in texts[-1]
