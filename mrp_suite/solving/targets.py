"""The code that numba compiles, by the names that `mrp compile` takes. It is compiled on several cores."""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import heuristic
import reference_mip
from checker.clusters.garbage import collector_paused
from checker.instance import smallest_instance
from heuristic.algorithms import DEFAULT
from mrp_jit.cache import cache_folder, cache_folders
from mrp_jit.cores import cores
from reference_mip.certified.engines import BRANCH_AND_BOUND, BRANCH_AND_PRICE, ENGINES, LAGRANGIAN

_EVALUATOR = "evaluator"
TARGETS = (*heuristic.ALGORITHMS, *ENGINES, _EVALUATOR)
_REPAIRS = "repairs"  # the part of smart-plus that another process can compile meanwhile
# Seconds to compile, about:
_EFFORT = {
    DEFAULT: 12,
    BRANCH_AND_BOUND: 10,
    LAGRANGIAN: 8,
    "smart": 8,
    BRANCH_AND_PRICE: 7,
    _REPAIRS: 6,
    _EVALUATOR: 4,
}
_AMPLE = 3600  # seconds
_POLL = 0.02


def is_cached(*targets: str) -> bool:
    return all(any(map(os.path.exists, _marks(target))) for target in targets)


def get_ready(targets: Sequence[str], stop: Callable[[], bool] = lambda: False, threads: int | None = None) -> None:
    """Compile what is not cached, in other processes, and load it all. Whatever they fail at is compiled here."""
    compilers = start_compilers([target for target in targets if not is_cached(target)], threads)
    try:
        while any(compiler.poll() is None for compiler in compilers) and not stop():
            time.sleep(_POLL)
    finally:
        for compiler in compilers:
            compiler.kill()
            compiler.wait()
    for target in targets:
        if not stop():
            _load(target)


def start_compilers(targets: Iterable[str], threads: int | None) -> list[subprocess.Popen[bytes]]:
    """They go on if this process ends."""
    units = {"smart" if target == "smart-static" else target for target in targets if cache_folder(_package(target))}
    if DEFAULT in units:
        units.add(_REPAIRS)
    shares: list[list[str]] = [[] for _ in range(min(threads or cores(), cores(), len(units)))]
    for unit in sorted(sorted(units), key=_EFFORT.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(map(_EFFORT.__getitem__, share))).append(unit)
    with suppress(OSError):
        return [_start_compiler(share) for share in shares]
    return []


def _start_compiler(units: list[str]) -> subprocess.Popen[bytes]:
    paths = [str(Path(heuristic.__path__[0]).parent), os.environ.get("PYTHONPATH")]  # of this very install
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __spec__.name, *units],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


@cache
def _load(unit: str) -> None:
    """Run it on two machines, which loads it from the cache or else compiles it."""
    with collector_paused():
        if unit == _REPAIRS:
            from heuristic.plus.search import warm_up_the_rest

            warm_up_the_rest()
        elif unit == _EVALUATOR:
            heuristic.MoveEvaluator(smallest_instance())
        elif unit in ENGINES:
            reference_mip.lower_bound(smallest_instance(), unit, time_limit=_AMPLE, threads=1)
        else:
            heuristic.warm_up(unit)
    for mark in _marks(unit):
        with suppress(OSError):
            mark.touch()


def _package(target: str) -> Path:
    return Path((reference_mip if target in ENGINES else heuristic).__path__[0])


def _marks(target: str) -> list[Path]:
    """The files that say that a target is cached, one in each folder of the cache."""
    name = f"{target.removesuffix('-static')}.ready"
    return [Path(folder, name) for folder in cache_folders(_package(target)) if folder]


if __name__ == "__main__":
    gc.disable()
    for name in sys.argv[1:]:
        _load(name)
    os._exit(0)  # unloading numba would take longer than some kernels
