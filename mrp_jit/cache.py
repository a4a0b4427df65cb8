"""numba's cache, made safe: keyed by source and environment, kept where it can be written, rebuilt if damaged."""

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

has_compiled = threading.Event()  # set once this process has begun to compile a function that it could not load


def cached(function: Callable[..., Any], package: Path, options: dict[str, Any]) -> Any:
    """Compile a function of this package on its first call, and cache it if any folder is writable."""
    import numba

    folder = cache_folder(package)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        compiled = numba.njit(cache=bool(folder), **options)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if hasattr(compiled, "_cache"):  # it has none under NUMBA_DISABLE_JIT
        lock_path = Path(folder, f"{function.__module__}.{function.__name__}.lock") if folder else None
        compiled._cache = _RobustCache(compiled._cache, lock_path)
    return compiled


class _RobustCache:
    """numba's cache of one function. A damaged entry is forgotten, and a missing one is compiled by one process."""

    def __init__(self, inner: Any, lock_path: Path | None) -> None:
        self._inner, self._lock_path = inner, lock_path
        self._compiling = ExitStack()  # holds the lock from a miss until the code is saved

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, *arguments: Any) -> Any:
        if (loaded := self._load(*arguments)) is not None:
            return loaded
        has_compiled.set()
        self._wait_for_others()
        if (loaded := self._load(*arguments)) is not None:
            self._compiling.close()
        return loaded

    def save_overload(self, *arguments: Any) -> None:
        with self._compiling, suppress(Exception):  # a full disk costs only the next run's time
            self._inner.save_overload(*arguments)

    def _load(self, *arguments: Any) -> Any:
        # The public method first imports all that numba can compile, and scipy: a third of a warm start.
        load = getattr(self._inner, "_load_overload", self._inner.load_overload)
        try:
            return load(*arguments)
        except Exception:  # unpickling raises all sorts
            with suppress(OSError):
                self._inner.flush()
            return None

    def _wait_for_others(self) -> None:
        self._compiling.close()
        if self._lock_path:
            with suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(self._compiling.enter_context(self._lock_path.open("w")), fcntl.LOCK_EX)


@cache
def cache_folder(package: Path) -> str:
    """A folder that belongs to this source in this environment alone; empty if none can be written."""
    name = _fingerprint(package)
    user = os.getuid() if hasattr(os, "getuid") else None
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for is_fallback in (False, True):
        try:
            root = Path(tempfile.gettempdir(), f"mrp-suite-{user}") if is_fallback else Path(home, "mrp-suite")
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code that will be run, so nobody else may own it.
            if user in (None, root.lstat().st_uid):
                (root / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / name).close()
                return str(root / name)
        except OSError:
            continue
    return ""


def _fingerprint(package: Path) -> str:
    """Of all that makes numba compile anew; and of the whole package, as it misses a change in a callee's file."""
    import llvmlite.binding
    import numba

    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    sha = hashlib.sha256(repr((sys.version, numba.__version__, processor, str(package))).encode())
    for path in sorted([*package.rglob("*.py"), *Path(__file__).parent.glob("*.py")]):
        sha.update(b"%d %b" % (path.stat().st_mtime_ns, path.read_bytes()))
    return sha.hexdigest()[:16]
