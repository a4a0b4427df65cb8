"""The examples of the README and the docs run as printed, in a folder that holds only `examples`.

Every block marked `sh` or `python` runs, in the order of its page. A block that needs the official files, another
program or a cluster is marked `text`.
"""

import re
import shlex
import shutil

import pytest

from tests.commands import Forked
from tests.instances import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SPEED = 8  # of the examples' clock, so that their time limits pass sooner


def blocks(page):
    found = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [(kind, text) for kind, text in found if "python3 -m venv" not in text]  # those two run this test


def assert_succeeds(*words, **options):
    with Forked(*words, clock_speed=SPEED, **options) as process:
        done = process.finish()
    assert done.returncode == 0, (words, options, done.stdout, done.stderr)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for kind, text in blocks(page):
        if kind == "python":
            assert_succeeds(code=text, cwd=tmp_path)
        else:
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                assert program == "mrp"
                assert_succeeds(*words, cwd=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], (
            anchor
        )
