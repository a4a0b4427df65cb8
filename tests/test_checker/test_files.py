"""Files as people save, publish and print them give the clean file's result, or an error that names the cause."""

import bz2
import contextlib
import gzip
import lzma
import os
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from checker import InputError, read_instance, read_solution, write_instance, write_solution
from checker.files import sources
from checker.files.atomic import write_bytes
from checker.files.decoding import decode
from checker.io.instances import models_in
from mrp_suite import generate
from tests.instances import small

SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "one line": lambda text: " ".join(text.split()).encode(),
    "column": lambda text: "\n".join(text.split()).encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two members": lambda text: gzip.compress(text[:5].encode()) + gzip.compress(text[5:].encode()),
}


def solution_from(tmp_path, content):
    path = tmp_path / "solution.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_solution(path, small()).tolist()


NOISE = st.one_of(
    st.binary(max_size=40),
    st.text('0123 \n\r\t,;[]().e-#"', max_size=30).map(str.encode),
    st.sampled_from([b"\x1f\x8b", b"\xff\xfe", b"process,machine\n", b"99999999999", b"20000 "]),
)

PACKERS = {".gz": lambda data: gzip.compress(data) + bytes(512), ".bz2": bz2.compress, ".xz": lzma.compress}


@pytest.mark.parametrize("form", SAVED_AS)
def test_encodings_and_layouts(files, form):
    for path in files:
        path.write_bytes(SAVED_AS[form](path.read_text()))
    assert read_instance(*files).digest == small().digest


@pytest.mark.parametrize("block", [5, 7, 64, 1000])
def test_numbers_and_lines_survive_block_boundaries(files, monkeypatch, block):
    instance = generate(1, processes=60, magnitude=2**30)
    write_instance(instance, *files)
    text = files[0].read_text().replace("\n", "\r\n")
    files[0].write_bytes(text.encode())
    monkeypatch.setattr(sources, "BLOCK", block)
    assert read_instance(*files).digest == instance.digest
    files[0].write_bytes(text.encode() + b"5")
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 1}: .*left over"):
        read_instance(*files)


def test_wide_move_costs_after_narrow_ones(files, monkeypatch):
    monkeypatch.setattr("checker.files.model._CHUNK", 4)
    moves = [[0, 1, 2], [300, 0, 1], [1, 2**32 - 1, 0]]
    write_instance(small(machine_move_cost=moves), *files)
    assert read_instance(*files).machine_move_cost.tolist() == moves


@pytest.mark.parametrize(
    "text",
    [
        "0,1,0,2",
        "```json\n[0, 1, 0, 2]\n```\n",
        "0;1;0;2;\n",
        "[0, 1, 0, 2]",
        "[\n 0,\n 1,\n 0,\n 2\n]",
        "(0, 1, 0, 2)",
        "best = array([0, 1, 0, 2], dtype=int32)",
        "[np.int64(0), np.int64(1), np.int64(0), np.int64(2)]",
        "0.000000000000000000e+00\n1.000000000000000000e+00\n0.0\n2.000000000000000000e+00\n",
        "# cost 140\n0 1 0 2  # the end\n",
        "Solution of run 7\n\n0 1 0 2",
        'machine\n"0"\n"1"\n"0"\n"2"',
        "process,machine\n3,2\n0,0\n1,1\n2,0\n",
        "Machine;Process\n0;0\n1;1\n0;2\n2;3\n;\n",
        ",process,machine\n0,0,0\n1,1,1\n2,2,0\n3,3,2\n",
        "process machine\n0 0\n1\t1\n2 0\n3 2\n",
        "Lösung\n0 1 0 2".encode("cp1252"),
    ],
)
def test_forms_of_an_assignment(tmp_path, text):
    assert solution_from(tmp_path, text) == [0, 1, 0, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("0 1 0", "line 1: only 3 of 4 .*cut short"),
        ("0 1 0 2\n1", "line 2: numbers are left over"),
        ("1 2 1 3", "numbered from 1"),
        ("0\n1\n0\n7", "line 4: machine of process 3: 7 is out of range"),
        ("0 1 0.5 2", "process 2: '0.5' is a fraction"),
        ("0 1 1.0000000000000000001 2", "fraction"),
        ("0 -1 0 2", "negative"),
        ("0 1 0 1e999", "out of range"),
        ("nan\n0\n1\n0\n2", "not a number"),
        ("0,,1,0,2", "empty field"),
        ("process\n0\n1\n0\n2", "none 'machine'"),
        ("process,machine\nn/a,0\n1,1\n2,0\n3,2", "line 2: process: 'n/a' is not a number"),
        ("0,1;0,2", "both commas and semicolons"),
        ("[0, 1, 0, 2", "cut short"),
        ("[[0, 1], [0, 2]]", "flat list"),
        ("0 0\n1 1\n2 0\n3 2", "header"),
        ("process,machine\n1,0\n2,1\n3,0\n4,2", "processes look numbered from 1"),
        ("process,machine\n0,0\n0,1", "line 3: process 0 is listed again"),
        ("process,machine\n0,0\n1,1", "no row for process 2"),
        (gzip.compress(b"0 1 0 2", mtime=0)[:-6], "gzip.*cut short"),
        (b"PK\x03\x04", "spreadsheet"),
    ],
)
def test_a_bad_assignment_names_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"solution.txt: .*{cause}"):
        solution_from(tmp_path, text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12 30 10 25", "12 30 10 2.5", "line 6: safety capacity of machine 1, resource 1: .*found '2.5'"),
        ("12 30", "-12 30", "line 6: capacity of machine 1, resource 0: .*found '-12'"),
        ("5 6 0", "5 4294967296 0", "line 7: move cost from machine 2 to machine 1: 4294967296 is out of range"),
        ("0 1 0 \n", "0 1 3 \n", "line 10: dependency 0 of service 1: 3 is out of range"),
        ("2 4 25 4", "3 4 25 4", "line 16: service of process 3"),
        ("2 7 5\n", "2 7", "line 20: machine move weight: missing: the file is cut short"),
        ("\n4\n", "\n4000000000\n", "line 12: number of processes: .*outside the limits"),
        ("0 1 0 \n", "0 4000000000 0 \n", "number of dependencies of service 1"),
    ],
)
def test_a_bad_model_says_what_was_expected_where(files, old, new, message):
    files[0].write_text(files[0].read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"model_small.txt: .*{message}"):
        read_instance(*files)


def test_arguments_in_the_wrong_order(files):
    with pytest.raises(InputError, match="wrong order"):
        read_instance(files[1], files[0])


@pytest.mark.parametrize("filler", [b" ", b"1 ", b"7", b"\n"])
@pytest.mark.parametrize("which", [0, 1])
def test_a_gzip_that_unpacks_to_gigabytes_is_refused(files, filler, which):
    files[which].write_bytes(gzip.compress(filler * 2**23) * 500)
    with pytest.raises(InputError, match=files[which].name):
        read_instance(*files)


@given(st.lists(st.tuples(st.integers(0, 10**18 - 1), st.sampled_from([" ", "\n", "\r\n", "\t "]))))
def test_decoding_equals_int(pairs):
    assert decode("".join(f"{number}{gap}" for number, gap in pairs).encode()).tolist() == [n for n, _ in pairs]


@given(
    st.lists(st.tuples(st.lists(st.integers(0, 10**10), max_size=4), st.integers(990, 1020)), min_size=1, max_size=4),
    st.sampled_from(["\n", " \n", "\r\n", " \r\n "]),
    st.integers(0, 9_000),
    st.sampled_from(["", " ", "7", "77", "\t", "/", ":", "!", "\x1c", "-", "_"]),
)
def test_long_rows_of_single_digits_decode_like_any_text(rows, end, place, inserted):
    text = "".join(" ".join(map(str, [*head, *(k * k % 10 for k in range(digits))])) + end for head, digits in rows)
    text = (text[: place % len(text)] + inserted + text[place % len(text) :]).encode()
    if all(word.isdigit() for word in text.split()):
        assert decode(text).tolist() == list(map(int, text.split()))
    else:
        assert decode(text) is None


@given(st.integers(0, 1), st.integers(0, 200), st.integers(0, 200), NOISE, NOISE)
def test_any_bytes_give_a_result_or_our_error(files, which, start, length, first, second):
    write_instance(small(), *files)
    text = files[which].read_bytes()
    start %= len(text)
    files[which].write_bytes(text[:start] + first + second + text[start + length :])
    with contextlib.suppress(InputError):
        instance = read_instance(*files)
        assert instance.original.max() < instance.num_machines


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def pieces():
        yield b"half"
        raise OSError(28, "No space left on device")

    write_solution(tmp_path / "out.txt", [1, 2])
    with pytest.raises(InputError, match="out.txt.*No space"):
        write_bytes(tmp_path / "out.txt", pieces())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["1 2 "]


def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        write_solution(tmp_path / "pipe", [1])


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


def test_a_descriptor_or_a_loop_of_links_is_not_written(tmp_path):
    with (tmp_path / "log").open("w") as log:
        print("kept", file=log, flush=True)
        with pytest.raises(InputError, match="stands for an open one"):
            write_solution(f"/dev/fd/{log.fileno()}", [1])
    assert (tmp_path / "log").read_text() == "kept\n"
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="loop"):
        write_solution(tmp_path / "loop", [1])
