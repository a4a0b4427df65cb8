"""numba's cache, made safe: keyed by all of a package's source, kept where it can be written, rebuilt if damaged."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

has_compiled = threading.Event()  # set once this process has begun to compile a function that it could not load


def cached(function: Callable[..., Any], package: Path, options: dict[str, Any]) -> Any:
    """Compile a function of this package on its first call, and cache it if any folder is writable."""
    import numba

    folder = cache_folder(package)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compiled = numba.njit(cache=bool(folder), **options)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if hasattr(compiled, "_cache"):  # it has none under NUMBA_DISABLE_JIT
        compiled._cache = _Forgiving(compiled._cache)
    return compiled


class _Forgiving:
    """numba raises on a cache file that is cut short, and goes on doing so. This forgets the entry instead."""

    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            loaded = self._inner.load_overload(*arguments)
        except Exception:  # unpickling raises all sorts
            loaded = None
            with suppress(OSError):
                self._inner.flush()
        if loaded is None:
            has_compiled.set()
        return loaded

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # a full disk costs only the next run's time
            self._inner.save_overload(*arguments)


@cache
def cache_folder(package: Path) -> str:
    """A folder named for all the package's source, as numba misses a change in a called function's file."""
    source = b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))
    name = hashlib.sha256(source).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else None
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for place in (lambda: Path(home, "mrp-suite"), lambda: Path(tempfile.gettempdir(), f"mrp-suite-{user}")):
        try:
            root = place()
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code that will be run, so nobody else may own it.
            if user in (None, root.lstat().st_uid):
                (root / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / name).close()
                return str(root / name)
        except OSError:
            continue
    return ""
