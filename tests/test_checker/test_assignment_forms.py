"""Assignments in other shapes than a list."""

import gzip

import numpy as np
import pytest

from checker import InputError
from checker.files import assignment_forms
from checker.files.assignment import parse_assignment
from checker.files.sources import Origin
from tests.commands import mrp

MEANT = [0, 1, 0, 2]


def read(text, processes=4, machines=3, first=0):
    raw = text if isinstance(text, bytes) else text.encode()
    return parse_assignment(raw, Origin("solution", first), processes, machines).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "0 -> 0\n1 -> 1\n2 -> 0\n3 -> 2\n",
        "Assignment\r\np3=>m2\r\np1=>m1\r\np0=>m0\r\np2=>m0\r\ncost: 7",
        "".join(f"Process {p} \u2192 Machine {m}\n" for p, m in enumerate(MEANT)),
        "p3 -> m1\np3 -> m2\n0 1 0 2\n",
        "p3 -> m2\nSolution: 0 1 0 2\n",
        "1 0 0\n0 1 0\n1 0 0\n0 0 1\n",
        "m0,m1,m2\n1.0,-0.0,0.0\n0.0,1.0,0.0\n1.0,0.0,0.0\n0.0,0.0,1.0\n",
        str(np.eye(3)[MEANT]),
        "[1] 0 1 0 2\n",
        " [1] 0 1 0\n [4] 2\n",
        "c(0L, 1L, 0L,\n2L)\n",
        "x <-\nc(0, 1, 0, 2)\n",
        '"","x"\n"1",0\n"2",1\n"3",0\n"4",2\n',
        '"x"\n"1" 0\n"2" 1\n"3" 0\n"4" 2\n',
    ],
)
def test_the_forms(text):
    assert read(text) == MEANT


def test_three_arrows_are_no_log_of_three_words_a_line():
    assert read("0 -> 1\n1 -> 0\n2 -> 0\n", processes=3) == [1, 0, 0]


def test_numbers_from_one():
    assert read("1 -> 1\n2 -> 2\n3 -> 1\n4 -> 3", first=1) == read("[1] 1 2 1 3", first=1) == MEANT
    assert read("1 0 0\n0 1 0\n1 0 0\n0 0 1", first=1) == MEANT


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("machines", [3, 12])
@pytest.mark.parametrize(
    "text", ["0 0 0 0\n0 1 0 2\n", "0 0 0 0\n0 1 0 2", "cost 9\n[0, 0, 0, 0]\ncost 7\n[0, 1, 0, 2]\n"]
)
def test_of_a_log_the_last_line_counts(text, machines):
    assert read(text, machines=machines) == MEANT


def test_a_square_matrix_is_read_only_if_its_columns_tell_nothing_else():
    assert read("0 1 0\n0 1 0\n1 0 0\n", processes=3) == [1, 1, 0]
    with pytest.raises(InputError, match="a row for each process, or a column"):
        read("0 1 0\n0 0 1\n1 0 0\n", processes=3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 0 0\n0 1 1\n1 0 0\n0 0 1\n", "line 2: in this 0/1 matrix, process 1 has 2 machines"),
        ("0 -> 0\n1 -> 1\n2 -> 0\n", "no row for process 3"),
        ("0 -> 0\n1 -> 1\n2 -> 0\n3 -", "line 4: expected 'process -> machine'"),
        ("0 -> 0\n1 -> 1\n2 -> 0\n3 -> 9", "line 4: machine of process 3: 9 is out of range"),
        ("0 0 0 0\n0 0 0 1\nbest: 0 1 0 2\n", "left over"),
        ("0 0 0 0\n0 1 0 2\n1 1", "line 3: only 2 of 4 .* delete that line to have line 2 judged"),
        ("[1] 0 1\n[4] 0 2", "flat list"),
        ('{"processAssignmentList": []}', "OptaPlanner"),
        (b"X\n\0\0\0\3", "R's binary format"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_packed_log_draws_no_warning(files, tmp_path):
    (tmp_path / "log").write_bytes(gzip.compress(b"0 0 0 0\n0 1 0 2\n"))
    done = mrp("check", *files, tmp_path / "log")
    assert done.returncode == 0 and not done.stderr


@pytest.mark.parametrize(
    ("text", "processes", "machines", "meant"),
    [
        ("machine,process\n1,0\n0,1\n", 2, 3, [1, 0]),
        ("process,machine\n0,1\n1,1\n", 2, 2, [1, 1]),
        ("process,machine,cost\n0,2,1\n1,0,1\n2,1,1\n", 3, 3, [2, 0, 1]),
    ],
)
def test_a_table_whose_rows_are_as_long_as_an_assignment_is_no_log_and_no_matrix(text, processes, machines, meant):
    assert read(text, processes, machines) == meant


@pytest.mark.parametrize(
    "text", ["0 0 0 0\n0 1 0 2\n", "[1] 0 1 0\n[4] 2\n", "1 0 0\n0 1 0\n1 0 0\n0 0 1\n", "0->0\n1->1\n2->0\n3->2\n"]
)
def test_the_order_of_the_readers_decides_nothing(text, monkeypatch):
    monkeypatch.setattr(assignment_forms, "FORMS", dict(reversed(assignment_forms.FORMS.items())))
    assert read(text) == MEANT


def test_two_readings_are_refused(monkeypatch):
    monkeypatch.setitem(assignment_forms.FORMS, "a rival", lambda text: [(1, 0)] * text.processes)
    with pytest.raises(InputError, match="it may be a log or a rival"):
        read("0 0 0 0\n0 1 0 2\n")


@pytest.mark.parametrize(
    ("text", "was_stopped"),
    [
        ("12 0.5\nbest: 1 1 1 1\n3 -> 2\nbest: 0 1 0 2\n13 0.6\n", False),
        ("1 1 1 1\nstep 9: process 3 goes to 2\n0\n1\n0\n2\n", False),
        ("7 s\n[1] 0 1 0 2\n", False),
        ("1 1 1 1\n0 1 0 2\n0 1 0 1", True),
        ("1 1 1 1\n0 1 0 2\n0 1", True),
    ],
)
def test_the_last_whole_assignment_that_a_solver_prints(text, was_stopped):
    origin = Origin("printed", is_printed=True, was_stopped=was_stopped)
    assert parse_assignment(text.encode(), origin, 4, 12).tolist() == MEANT
