"""Files as they are published and as solvers print them."""

import bz2
import gzip
import lzma
import zipfile

import pytest

from checker import InputError, Instance, check, read_instance, write_instance, write_solution
from checker.io.instances import models_in
from tests.instances import small
from tests.test_checker.test_files import solution_from

PACKERS = {".gz": lambda data: gzip.compress(data) + bytes(512), ".bz2": bz2.compress, ".xz": lzma.compress}


@pytest.mark.parametrize("ending", PACKERS)
def test_packed_files_are_found_read_and_limited(files, ending):
    packed = [path.with_name(path.name + ending) for path in files]
    for path, target in zip(files, packed, strict=True):
        target.write_bytes(PACKERS[ending](path.read_bytes()))
        path.unlink()
    assert models_in(files[0].parent) == {"small": packed[0]}
    assert read_instance(packed[0]).digest == small().digest
    packed[1].write_bytes(PACKERS[ending](b" " * 2**23))
    with pytest.raises(InputError, match="assignment_small.*too much"):
        read_instance(packed[0])
    packed[0].write_bytes(packed[0].read_bytes()[:30])
    with pytest.raises(InputError, match="model_small.*cut short"):
        read_instance(packed[0])


def test_a_zip_stands_for_its_one_instance_or_is_a_folder(files, tmp_path):
    archive = tmp_path / "set.zip"

    def add(name):
        with zipfile.ZipFile(archive, "a", zipfile.ZIP_DEFLATED) as opened:
            for path in files:
                opened.write(path, f"data/{path.name.replace('small', name)}")

    add("one")
    assert read_instance(archive).digest == small().digest
    add("two")
    assert list(models_in(archive)) == ["one", "two"]
    assert read_instance(archive / "model_two.txt").digest == small().digest
    with pytest.raises(InputError, match="holds 2 instances; name one"):
        read_instance(archive)
    with pytest.raises(InputError, match="no such member.*model_two.txt"):
        read_instance(archive / "model_twoo.txt")


@pytest.mark.parametrize(
    "text",
    [
        "Solution: 0 1 0 2",
        "assignment = [0, 1, 0, 2]",
        "0 1 0 2\nCost: 140\nTime: 0.5 s\n",
        "x = array1d(0..3, [0, 1, 0, 2]);\n----------\n==========\n",
        "Int64[0, 1, 0, 2]",
        "4-element Vector{Int64}:\n 0\n 1\n 0\n 2\n",
    ],
)
def test_what_solvers_print(tmp_path, text):
    assert solution_from(tmp_path, text) == [0, 1, 0, 2]


@pytest.mark.parametrize(("text", "cause"), [("140\n0 1 0 2", "may be a cost or a count"), ("0102", "no separators")])
def test_what_stays_ambiguous(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        solution_from(tmp_path, text)


def without_resources():
    nothing = {"transient": [], "load_weight": [], "balance": [], "requirement": [[]] * 4}
    return small(**nothing, capacity=[[]] * 3, safety_capacity=[[]] * 3, original=[0, 0, 0, 0])


def test_a_model_without_resources(files):
    write_instance(without_resources(), *files)
    assert check(read_instance(*files), [0, 1, 0, 0]).cost == (0, 0, 4, 7, 5)


def test_a_descriptor_or_a_loop_of_links_is_not_written(tmp_path):
    with (tmp_path / "log").open("w") as log:
        print("kept", file=log, flush=True)
        with pytest.raises(InputError, match="stands for an open one"):
            write_solution(f"/dev/fd/{log.fileno()}", [1])
    assert (tmp_path / "log").read_text() == "kept\n"
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="loop"):
        write_solution(tmp_path / "loop", [1])


def test_dependencies_across_many_neighbourhoods():
    count = 200  # several sets of 63
    instance = Instance(
        transient=[], load_weight=[], neighbourhood=range(count), location=[0] * count, capacity=[[]] * count,
        safety_capacity=[[]] * count, machine_move_cost=[[0] * count] * count, spread_min=[0, 0], dependencies=[[0, 1]],
        service=[0] * 3 + [1] * 3, requirement=[[]] * 6, process_move_cost=[0] * 6, balance=[], process_move_weight=0,
        service_move_weight=0, machine_move_weight=0, original=[0, 63, 199] * 2,
    )  # fmt: skip
    assert check(instance, instance.original).feasible
    assert [v.neighbourhood for v in check(instance, [0, 63, 199, 0, 126, 198]).violations] == [63, 199]
