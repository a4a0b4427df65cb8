"""Compiling survives Ctrl-C, damage, tar and a numba without the private parts. The kernels here are small ones."""

import os
import subprocess
import sys

import pytest

from tests.commands import mrp

KERNELS = """
from pathlib import Path
from mrp_jit.decorators import Decorators

jit = Decorators(Path(__file__).parent, {})

@jit.inlined
def square(x):
    return x * x

@jit.subroutine
def plus_square(total, x):
    return total + square(x)

@jit.kernel
def squares(numbers):
    total = 0
    for x in numbers:
        total = plus_square(total, x)
    return total
"""
REPORT = """
import numpy
from kernels import squares
from mrp_jit import cache, shortcuts
total = squares(numpy.arange(4))
print(total, "compiled" if cache.has_compiled.is_set() else "loaded", "plainly" * shortcuts._is_abandoned)
"""
INTERRUPTION = """
import fcntl, os, pathlib, kernels, numpy
from numba.core import event

class Interrupter(event.Listener):
    def on_start(self, _): raise KeyboardInterrupt
    def on_end(self, _): pass

try:
    with event.install_listener("numba:run_pass", Interrupter()):
        kernels.squares(numpy.arange(4))
except KeyboardInterrupt:
    (lock,) = pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.lock")
    with lock.open() as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    print("interrupted")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)

    def words_after(code=""):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "-c", code + REPORT], cwd=tmp_path, env=variables, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode().split()

    return words_after


def test_the_cache_outlasts_ctrl_c_and_new_file_times_and_damage_is_noticed(run, tmp_path):
    assert run(INTERRUPTION) == ["interrupted", "14", "compiled"]
    os.utime(tmp_path / "kernels.py", (1, 1))
    assert run() == ["14", "loaded"]
    (code,) = tmp_path.rglob("*.nbc")
    content = code.read_bytes()
    code.write_bytes(content[:200] + bytes(500) + content[700:])
    assert run() == ["14", "compiled"]


@pytest.mark.parametrize(
    ("fault", "ending"),
    [
        ("import sys; sys.modules['mrp_jit.linking'] = None", []),
        ("from mrp_jit import linking; linking._ForLinking._finalize_final_module = None", ["plainly"]),
        ("from mrp_jit import shortcuts; shortcuts._PRIVATE_OPTIONS['_gone'] = True", ["plainly"]),
    ],
)
def test_without_the_private_parts_it_compiles_plainly(run, fault, ending):
    assert run(fault) == ["14", "compiled", *ending]
    if ending:
        assert run() == ["14", "loaded"], "and another process can run what it saved"


def test_a_disabled_compiler_is_refused_by_name(files):
    done = mrp("solve", *files, env={"NUMBA_DISABLE_JIT": "1"})
    assert (done.returncode, done.stdout) == (2, "") and "NUMBA_DISABLE_JIT is set" in done.stderr
