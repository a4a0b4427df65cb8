"""What a newcomer relies on, beyond the import rules of pyproject.toml."""

import ast
import inspect
import re
import subprocess
import sys
from collections import Counter
from importlib import import_module

import pytest

from mrp_suite.cli.helping import COMMANDS
from tests.instances import ROOT

PUBLIC = ("checker", "reference_mip", "heuristic", "mrp_suite")


def test_no_two_classes_share_a_name_but_the_released_ones():
    paths = [path for package in (*PUBLIC, "mrp_jit") for path in (ROOT / package).rglob("*.py")]
    nodes = [node for path in paths for node in ast.parse(path.read_text()).body]
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert {name for name, times in names.items() if times > 1} == {"Progress", "Result"}


@pytest.mark.parametrize("package", PUBLIC)
def test_every_public_function_and_class_has_a_docstring(package):
    module = import_module(package)
    things = [getattr(module, name) for name in module.__all__]
    written = [inspect.unwrap(one) for one in things if callable(one)]
    assert [one for one in written if not ast.get_docstring(ast.parse(inspect.getsource(one)).body[0])] == []


def test_no_test_module_imports_another():
    assert [path for path in (ROOT / "tests").rglob("*.py") if re.search(r"from tests\.test_", path.read_text())] == []


def test_no_command_and_no_test_of_the_checker_loads_the_compiler_by_its_imports():
    modules = [f"mrp_suite.cli.{name}" for name in COMMANDS]
    modules += [f"tests.test_checker.{path.stem}" for path in (ROOT / "tests/test_checker").glob("test_*.py")]
    code = f"import sys, {', '.join(modules)}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_the_suite_takes_a_verified_bound_only_from_a_claim():
    """`verify` gives a bare number, which does not know what it holds for."""
    paths = (ROOT / "mrp_suite").rglob("*.py")
    assert [path for path in paths if re.search(r"\bverify\(|certificate\.lower_bound", path.read_text())] == []


@pytest.mark.parametrize("module", ["constraints", "costs", "report", "instance", "placement", "scores"])
def test_the_rules_have_no_word_of_clusters(module):
    assert not re.search(
        r"(?i)cluster|together|\bhosts?\b|polic|\btables\b", (ROOT / f"checker/{module}.py").read_text()
    )
