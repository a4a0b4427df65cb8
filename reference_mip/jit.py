"""How this package's functions are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from reference_mip.compiling import cached

_OPTIONS = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function into each compiled function that calls it."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that compiled code calls from several places, and that is too large to copy into each."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    return cached(function, Path(__file__).parent, _OPTIONS)
