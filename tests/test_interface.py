"""The Python interface, as it is met in a notebook or an editor."""

import dataclasses
import inspect
import pickle
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest

import checker
import heuristic
import mrp_suite
import reference_mip
from checker import InputError, Instance, check
from tests.instances import ROOT, cluster, small

PACKAGES = [import_module(name) for name in ("checker", "reference_mip", "heuristic", "mrp_suite")]
PUBLIC = {f"{package.__name__}.{name}": getattr(package, name) for package in PACKAGES for name in package.__all__}
FUNCTIONS = [name for name, one in PUBLIC.items() if inspect.isroutine(one) or one is Instance]


@pytest.fixture(scope="module")
def large(compiled):
    return mrp_suite.plant(1, processes=900, machines=30)


@pytest.fixture(scope="module")
def results(large):
    """All that hold a solution."""
    instance, progress = large.instance, []
    found = heuristic.solve(instance, iterations=10_000, on_progress=progress.append)
    order = mrp_suite.order(instance, large.instance.original)
    exact = reference_mip.prove(instance, iterations=1)
    ours = mrp_suite.solve(instance, iterations=10_000, steps=True)
    return [large, found, progress[-1], order, checker.replay(instance, order.moves), exact, exact.certificate, ours]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_dir_shows_the_public_names(package):
    assert set(package.__all__) <= set(dir(package))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_in_the_signature_and_in_the_docstring(name):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    assert not [one for one in parameters if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    section = inspect.getdoc(PUBLIC[name]).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    entries = [word for line in section.splitlines() if not line.startswith(" ") for word in line.split(", ")]
    assert sorted(entries) == sorted(one.name for one in parameters)


def test_differences_of_move_costs_may_be_negative():
    cost = small(machine_move_cost=[[0, 2, 200], [2, 0, 3], [5, 6, 0]]).machine_move_cost
    assert 100 * (cost[0, 0] - cost[0, 1]) == -200
    assert (100 * (cost[0, 0] - cost[0])).tolist() == [0, -200, -20_000]


def test_every_public_array_is_int64(large, results):
    for instance in (large.instance, cluster(), pickle.loads(pickle.dumps(large.instance))):
        arrays = {one.name: getattr(instance, one.name) for one in dataclasses.fields(Instance)}
        kinds = {name: one.dtype for name, one in arrays.items() if isinstance(one, np.ndarray)}
        assert {name for name, kind in kinds.items() if kind != np.int64} == {"transient"}
        assert not instance.machine_move_cost.flags.writeable
    assert {one.dtype for result in results for one in result if isinstance(one, np.ndarray)} == {np.dtype(np.int64)}


@pytest.mark.parametrize("options", [{"max_moves": 40, "steps": True}, {"gap": 0}])
def test_our_own_code_does_without_the_wide_matrix(options, tmp_path):
    tables = cluster(distance={"elsewhere": 1})
    result = mrp_suite.solve(tables, time_limit=1, certificate=tmp_path / "proof", **options)
    checker.write_instance(tables, tmp_path / "model", tmp_path / "original")
    assert check(tables, result).feasible and "machine_move_cost" not in vars(tables)


def test_a_repr_is_short(large, results):
    assert repr(small()) == "<Instance: processes=4, machines=3, resources=2, services=3>"
    infeasible = check(large.instance, np.zeros(900, int))
    bound = reference_mip.lower_bound(large.instance, "prices", iterations=1)
    for one in (*results, cluster(), infeasible, bound, mrp_suite.corpus()[0]):
        assert len(repr(one)) < 1_000 and "\n" not in repr(one), repr(one)


def test_whatever_takes_a_solution_takes_a_result(large, results, tmp_path):
    instance = large.instance
    for result in results:
        cost = check(instance, result).cost.total
        checker.write_solution(tmp_path / "solution", result)
        assert check(instance, checker.read_solution(tmp_path / "solution", instance)).cost.total == cost
        assert mrp_suite.explain(instance, result) == []
        assert heuristic.solve(instance, iterations=0, start=result).cost.total == cost
    tables = cluster()
    result = mrp_suite.solve(tables, iterations=10_000)
    assert tables.plan(result) == tables.plan(mrp_suite.order(tables, result))
    with pytest.raises(InputError, match="this Result holds no solution"):
        check(small(), mrp_suite.exact(small(spread_min=[3, 0, 0])))


@pytest.mark.parametrize("solver", [reference_mip.solve_exhaustive, mrp_suite.solve])
def test_our_own_solvers_pass_as_they_are(solver):
    mrp_suite.assert_solver(solver, random=3, max_gap=0)


def test_a_printed_failure_can_be_pasted_back():
    failed = []

    def evaluate(instance, assignment):
        failed.append(instance.digest)
        return -1

    with pytest.raises(AssertionError) as caught:
        mrp_suite.assert_evaluator(evaluate, random=2)
    printed = re.findall(r"Instance\(.*\)", str(caught.value))
    assert any("=[]" in code for code in printed)
    assert all(eval(code, {"Instance": Instance}).digest in failed for code in printed)


@pytest.mark.skipif(not find_spec("mypy"), reason="mypy comes with the extra 'lint'")
def test_a_type_checker_passes_the_manual_and_catches_a_misspelt_name(tmp_path):
    for page in (ROOT / "docs").glob("*.md"):
        for number, code in enumerate(re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S)):
            (tmp_path / f"{page.stem.replace('-', '_')}_{number}.py").write_text(code)
    slips = ["mrp_suite.sovle", "checker.chekc", "mrp_suite.generate(proceses=9)", "mrp_suite.solve(one, thread=1)"]
    (tmp_path / "slips.py").write_text("\n".join(["import checker, mrp_suite", "one = mrp_suite.generate()", *slips]))
    words = [sys.executable, "-m", "mypy", "--allow-untyped-defs", "--check-untyped-defs", *tmp_path.glob("*.py")]
    found = subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout
    errors = re.findall(r"(\w+)\.py:(\d+): error", found)
    assert errors == [("slips", str(line)) for line in range(3, 3 + len(slips))], found
