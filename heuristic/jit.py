"""How this package's functions are compiled, and where the compiled code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

# No kernel allocates, so reference counting is off: it would cost two atomic operations for each array of each call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function that only compiled code calls."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it if any folder is writable."""
    folder = _cache_folder()
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return numba.njit(cache=bool(folder), **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder() -> str:
    """A folder named for all the package's source, as numba does not notice a change in a called function's file."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    name = hashlib.sha256(source).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else None
    home = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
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
