"""The first run, and the cache of compiled code."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from mrp_jit.cache import cache_folder
from tests.commands import mrp, wait_until
from tests.instances import ROOT


def test_a_first_run_compiles_and_then_searches_and_a_damaged_cache_is_rebuilt(files, tmp_path):
    """Its cache lacks only one kernel, as the tests have compiled them all from nothing already."""
    cache, words = tmp_path / "cache", ["solve", *files, "--algorithm", "smart", "--json"]
    folder = Path(cache_folder(ROOT / "heuristic"))
    shutil.copytree(folder, cache / "mrp-suite" / folder.name, ignore=shutil.ignore_patterns("*.ready", "*_fill*"))
    options = {"env": {"NUMBA_CACHE_DIR": str(cache)}}
    cut_off = mrp("solve", "-p", files[0], "-i", files[1], "--algorithm", "smart", "-t", 0.01, "--json", **options)
    assert json.loads(cut_off.stdout)["cost"] == 153 and "in the background" in cut_off.stderr
    wait_until(lambda: list(cache.glob("*/*/smart.ready")), 200)
    for path in [*cache.rglob("preprocess*.nbi"), *cache.rglob("*_fill*.nbc")]:
        path.write_bytes(path.read_bytes()[:40])
    first = mrp(*words, "--iterations", 5_000, "-t", 100, **options)
    assert json.loads(first.stdout)["cost"] < 153 and "Compiling" in first.stderr
    assert "Compiling" not in mrp(*words, "--iterations", 1, **options).stderr


def test_a_second_environment_does_not_take_the_first_ones_cache(tmp_path):
    for package in ("checker", "reference_mip", "heuristic", "mrp_jit", "mrp_suite"):
        shutil.copytree(ROOT / package, tmp_path / package)
    code = "from mrp_suite.solving.targets import is_cached; print(is_cached('lagrangian'), is_cached('smart'))"
    for folder, expected in ((ROOT, "True True\n"), (tmp_path, "False False\n")):
        assert (
            subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True).stdout == expected
        )


def test_a_cache_that_cannot_be_written_falls_back_on_the_temporary_folder(files, tmp_path):
    nowhere = {"XDG_CACHE_HOME": str(files[0] / "cache"), "NUMBA_CACHE_DIR": "", "TMPDIR": str(tmp_path)}
    code = "import pathlib; from mrp_jit.cache import cache_folder; print(cache_folder(pathlib.Path('docs')))"
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True)
    assert done.stdout.startswith(str(tmp_path / "mrp-suite-"))


def test_a_read_only_cache_is_read_though_no_folder_can_be_written(files):
    """Permissions do not bind the superuser, so the test that a folder can be written is made to fail."""
    code = (
        "import tempfile\n"
        "def refuse(*_, **__): raise OSError(30, 'Read-only file system')\n"
        "tempfile.TemporaryFile = refuse\n"
        "import checker, mrp_suite; from mrp_jit import cache; from mrp_suite.solving.targets import is_cached\n"
        f"result = mrp_suite.solve(checker.read_instance('{files[0]}'), iterations=100_000)\n"
        "print(result.cost.total, is_cached('smart-plus'), cache.has_compiled.is_set())"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "98 True False\n"
