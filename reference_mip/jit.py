"""How this package's functions are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from reference_mip.compiling import cached
from reference_mip.linking import linked

_OPTIONS = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function into each compiled function that calls it."""
    return linked(function, _OPTIONS | {"forceinline": True})


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that compiled code calls from several places, and that is too large to copy into each."""
    return linked(function, _OPTIONS)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    return cached(function, Path(__file__).parent, _OPTIONS)
