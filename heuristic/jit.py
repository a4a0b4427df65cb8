"""How this package's functions are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from reference_mip.compiling import cached

# No kernel allocates, so reference counting is off: it would cost two atomic operations for each array of each call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function that only compiled code calls."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it if any folder is writable."""
    return cached(function, Path(__file__).parent, _OPTIONS)
