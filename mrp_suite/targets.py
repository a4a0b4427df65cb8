"""The parts that numba compiles, by the names that `mrp compile` takes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import heuristic
import reference_mip
from checker.instance import Instance, smallest_instance
from reference_mip.compiling import cache_folder
from reference_mip.proving.rows import MOST_PAIRS

TARGETS = (*heuristic.ALGORITHMS, "bounds", "proofs")
_METHODS = {"bounds": "decomposition", "proofs": "branching"}
_AMPLE = 3600  # seconds


def for_certifying(instance: Instance, may_branch: bool = True) -> list[str]:
    """The targets that a certified bound on this instance needs."""
    is_small = instance.num_processes * instance.num_machines <= MOST_PAIRS
    return ["bounds", "proofs"] if is_small and may_branch else ["bounds"]


def warm_up(target: str) -> None:
    """Compile a target, or load it from the cache."""
    if target in _METHODS:
        reference_mip.lower_bound(smallest_instance(), _METHODS[target], time_limit=_AMPLE, threads=1)
    else:
        heuristic.warm_up(target)
    with suppress(OSError):
        _mark(target).touch()


def is_cached(target: str) -> bool:
    with suppress(OSError):
        return _mark(target).exists()
    return False


@contextmanager
def one_at_a_time(target: str) -> Iterator[None]:
    """Wait while another process compiles the same, as its result will then be in the cache."""
    try:
        import fcntl

        lock = _mark(target).with_suffix(".lock").open("w")
    except (ImportError, OSError):
        yield
        return
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _mark(target: str) -> Path:
    folder = cache_folder(Path((reference_mip if target in _METHODS else heuristic).__path__[0]))
    if not folder:
        raise FileNotFoundError("no folder can hold the cache")
    return Path(folder, f"{target}.ready")
