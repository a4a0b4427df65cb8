"""MIP solvers' solution files. The real solvers wrote those in solver_files/, for the model of `small()`."""

import pytest

from checker import InputError, read_solution
from tests.commands import mrp, mrp_json
from tests.instances import ROOT, small

FOLDER = ROOT / "tests/solver_files"
OPTIMAL = [0, 2, 2, 1]


def each(kind):
    return pytest.mark.parametrize("path", sorted(FOLDER.glob(f"*_{kind}.sol")), ids=lambda path: path.stem)


def read(tmp_path, text, **options):
    (tmp_path / "sol").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_solution(tmp_path / "sol", small(), **options).tolist()


@each("optimal")
def test_a_solution_and_its_objective(path, files, tmp_path):
    found = mrp_json("check", files[0], path)
    assert (found["feasible"], found["cost"]["total"], round(found["stated_objective"])) == (True, 98, 98)
    text = path.read_text()
    assert read(tmp_path, text, one_based=True) == OPTIMAL
    assert read(tmp_path, text.replace("\n", "\r\n").encode("utf-16")) == OPTIMAL
    assert read(tmp_path, text.replace("\n", "  \r")) == OPTIMAL


@each("optimal")
def test_a_file_that_is_cut_short_gives_no_other_solution(path, tmp_path):
    text = path.read_text()
    for end in range(0, len(text), 7):
        try:
            assert read(tmp_path, text[:end]) == OPTIMAL
        except InputError:
            assert end < len(text) - 1


@each("relaxed")
def test_a_relaxation(path):
    with pytest.raises(InputError, match=r"line \d+: x_1_1 is .*: these are the values of a relaxation"):
        read_solution(path, small())


@each("infeasible")
def test_a_file_that_says_infeasible(path):
    with pytest.raises(InputError, match=r"line \d+: the solver found no solution: it says '(.nfeasible|no solution)'"):
        read_solution(path, small())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x_0_0 1\nx_1_2 1\nx_3_1 1\n", "process 2 is on no machine"),
        ("x_0_0 1\nx_1_2 1\nx_1_0 1\n", "line 3: process 1 is on two machines: x_1_0 is 1, and so is x_1_2 on line 2"),
        ("x_0_0 1\nx_4_0 0\n", "line 2: x_4_0 is for another instance"),
        ("x_0_0 2\n", "x_0_0 is 2: it must be 0 or 1"),
        ("# Objective value = 3\nC0 1\nC1 0\n", "no variable x_p_m is 1"),
        ("Stopped on time (no integer solution - continuous used) - objective value 1\n", "'no integer solution'"),
    ],
)
def test_each_fault_has_its_message(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "x_0_0 = 1.0\nx_0_1 = -2e-07\nx_1_2 = 0.999999\nx_2_2 = 1.0\nx_3_1 = 1.0",
        "Optimal - objective value 98\n" + 2 * "".join(f"  {p} x_{p}_{m}  1  0\n" for p, m in enumerate(OPTIMAL)),
        "# Objective value = 98\n0 2 2 1\n",
        "Optimal - objective value 98\n0\n2\n2\n1\n",
        "# MIP start\nx_0_0 1\nx_1_2 1\nx_2_2 1\nx_3_1 1\n" + "load_0_0 0\n" * 500_000,
    ],
    ids=["a script's", "listed twice", "a titled list", "a titled column", "longer than a list may be"],
)
def test_what_else_is_read(text, tmp_path):
    assert read(tmp_path, text) == OPTIMAL


@pytest.mark.parametrize(("stated", "cause"), [(120, "stops early may overstate"), (90, "another objective")])
def test_another_objective_is_no_false_claim(stated, cause, files, tmp_path):
    (path := tmp_path / "sol").write_text((FOLDER / "gurobi_optimal.sol").read_text().replace("= 98", f"= {stated}"))
    done = mrp("check", files[0], path)
    shown = " ".join(done.stdout.split())
    assert done.returncode == 0 and f"objective {stated}, but the true cost is 98" in shown and cause in shown
