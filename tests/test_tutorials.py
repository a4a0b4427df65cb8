"""The tutorials show real output. Each command of a `console` block is run, and each `diff` block is applied."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.commands import mrp
from tests.instances import ROOT

LEFT_OUT = "..."


def output_of(command, folder):
    program, *words = shlex.split(command)
    if program == "mrp":
        return mrp(*words, cwd=folder).stdout
    words = [sys.executable if program == "python" else program, *words]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True).stdout


def is_shown_by(output, shown):
    pattern = "".join(r"(.*\n)*" if line == LEFT_OUT else re.escape(unpadded(line)) for line in shown)
    return re.fullmatch(pattern, "".join(map(unpadded, output.splitlines())))


def unpadded(line):
    """The versions of rich pad their tables differently."""
    return re.sub(r"([ \u2500])\1+", r"\1", line).rstrip() + "\n"


def apply(diff, folder):
    name, old, new = diff.splitlines()
    path = folder / name.removeprefix("--- ")
    assert path.read_text().count(old[1:]) == 1
    path.write_text(path.read_text().replace(old[1:], new[1:]))


@pytest.mark.parametrize("name", ["solver", "cluster"])
def test_the_output_is_as_shown(name, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    page = (ROOT / f"docs/tutorial-{name}.md").read_text()
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert {kind for kind, _ in blocks} == {"console", "diff"}
    for kind, text in blocks:
        if kind == "diff":
            apply(text, tmp_path)
            continue
        for command, *shown in map(str.splitlines, re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
            output = output_of(command, tmp_path)
            assert is_shown_by(output, shown), f"$ {command}\n{output}"
    if name == "cluster":
        picture_of = runpy.run_path(ROOT / "scripts/plan_picture.py")["picture_of"]
        assert picture_of((tmp_path / "plan.html").read_text()) == (ROOT / "docs/plan.svg").read_text()
