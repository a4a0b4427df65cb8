"""The searches in `examples/` take the challenge's command line, pass `mrp regress`, and use public names only."""

import ast
import re
import shlex
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from checker import check, read_solution, write_instance
from mrp_suite import generate
from tests.commands import mrp_json
from tests.instances import ROOT

SEARCHES = ("late_acceptance", "large_neighbourhoods", "with_alns")
PACKAGES = ("checker", "reference_mip", "heuristic", "mrp_suite")


def source_of(name):
    return (ROOT / f"examples/{name}.py").read_text()


@pytest.mark.parametrize("name", SEARCHES)
def test_it_passes_regress(name):
    command = shlex.join([sys.executable, str(ROOT / f"examples/{name}.py")])
    assert mrp_json("regress", "--solver", command, "--random", 2, "-t", 2, "--grace", 250)["passed"]


@pytest.mark.parametrize("name", SEARCHES)
def test_it_uses_public_names_only(name):
    used = set(re.findall(rf"\b({'|'.join(PACKAGES)})\.(\w+)", source_of(name)))
    for node in ast.walk(ast.parse(source_of(name))):
        if isinstance(node, ast.ImportFrom) and node.module in PACKAGES:
            used |= {(node.module, alias.name) for alias in node.names}
    assert used and all(one in import_module(package).__all__ for package, one in used)
    assert not re.search(r"\._[a-z]", source_of(name))


def test_the_constraint_of_our_own_binds(files, tmp_path):
    """A clock that gains a second at each look gives as many sub-problems on any machine."""
    instance = generate(1, processes=30, machines=6)
    write_instance(instance, *files)
    code = (
        "import itertools, runpy, time; ticks = itertools.count(); time.monotonic = lambda: next(ticks)\n"
        "runpy.run_path('large_neighbourhoods.py', run_name='__main__')"
    )
    arrivals = []
    for most in (1, 30):
        words = ["-t", 30, "-p", files[0], "-i", files[1], "-o", tmp_path / "out", "--max-arrivals", most]
        subprocess.run([sys.executable, "-c", code, *map(str, words)], cwd=ROOT / "examples", check=True)
        solution = read_solution(tmp_path / "out", instance)
        assert check(instance, solution).feasible
        arrivals.append(np.bincount(solution[solution != instance.original]).max())
    assert arrivals[0] == 1 < arrivals[1]


def test_the_tutorial_quotes_them_truly():
    quoted = re.findall(r"^```py\n(.*?)^```", (ROOT / "docs/tutorial-library.md").read_text(), re.MULTILINE | re.DOTALL)
    assert quoted and all(any(code in source_of(name) for name in SEARCHES) for code in quoted)
