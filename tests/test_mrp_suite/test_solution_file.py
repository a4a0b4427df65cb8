"""A run's files lose nothing to other runs, to their user, or to each other."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from checker import InputError, check, read_solution, write_instance, write_solution
from mrp_suite import solve
from mrp_suite.solving.solution_file import SolutionFile
from tests.commands import Forked
from tests.instances import small

INSTANCE = small()
CHEAP, COSTLY = ((np.array(one), check(INSTANCE, one).cost) for one in ([0, 1, 0, 2], [0, 1, 0, 0]))


def cost_in(path):
    return check(INSTANCE, read_solution(path, INSTANCE)).cost.total


def test_a_cheaper_solution_that_arrives_in_mid_run_is_kept(tmp_path):
    file = SolutionFile(tmp_path / "out.txt", INSTANCE)
    (tmp_path / "out.txt").write_text("0 1 0 2")
    file.offer(*COSTLY)
    assert cost_in(tmp_path / "out.txt") == 140
    file.finish(*COSTLY, {})
    assert (cost_in(tmp_path / "out.txt"), cost_in(file.kept)) == (153, 140)


def test_a_file_that_is_moved_away_is_written_anew(tmp_path):
    write_solution(tmp_path / "out", CHEAP[0])
    file, unsaved = SolutionFile(tmp_path / "out", INSTANCE), {}
    (tmp_path / "out").rename(tmp_path / "elsewhere")
    file.finish(*COSTLY, unsaved)
    assert (cost_in(tmp_path / "out"), file.kept, unsaved) == (153, None, {})


def test_of_two_runs_that_write_at_once_the_cheaper_stays(tmp_path):
    def offer(path, solution, barrier):
        file = SolutionFile(path, INSTANCE)
        barrier.wait()
        file.offer(*solution)

    with ThreadPoolExecutor(2) as pool:
        for path in (tmp_path / str(number) for number in range(20)):
            list(pool.map(offer, [path] * 2, [CHEAP, COSTLY], [threading.Barrier(2)] * 2))
            assert cost_in(path) == 140


@pytest.mark.parametrize("argument", ["output", "certificate", "trace", "steps"])
def test_a_read_only_file_is_refused_before_the_search(tmp_path, argument):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "file").chmod(0o444)
    with pytest.raises(InputError, match="file: cannot be written: it is read-only"):
        solve(INSTANCE, iterations=1, **{argument: tmp_path / "file"})
    assert (tmp_path / "file").read_text() == "mine"


@pytest.mark.parametrize("argument", ["certificate", "trace", "steps"])
def test_two_outputs_of_one_name_are_refused(tmp_path, argument):
    (tmp_path / "link").symlink_to("file")
    with pytest.raises(InputError, match=f"cannot hold both the solution and the {argument}"):
        solve(INSTANCE, iterations=1, output=tmp_path / "file", **{argument: tmp_path / "link"})
    with pytest.raises(InputError, match="cannot hold both the model and the original"):
        write_instance(INSTANCE, tmp_path / "file", tmp_path / "link")
    assert not (tmp_path / "file").exists()


@pytest.mark.parametrize(("descriptor", "stream"), [(0, "standard input"), (1, "standard output")])
def test_the_file_of_a_stream_is_not_replaced(files, descriptor, stream):
    before = files[0].read_text()
    redirection = f"os.dup2(os.open('{files[0]}', os.O_RDWR), {descriptor})"
    code = f"import os; from mrp_suite.cli import main; {redirection}; main.run()"
    with Forked("solve", "-", files[1], "-o", files[0], code=code) as process:
        done = process.finish()
    assert done.returncode == 2 and f"it is also {stream}" in done.stderr
    assert files[0].read_text() == before
