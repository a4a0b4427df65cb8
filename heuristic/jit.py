"""How this package's functions are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from checker.instance import Array
from reference_mip.compiling import cached
from reference_mip.linking import linked

# No kernel allocates, so reference counting is off: it would cost two atomic operations for each array of each call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CACHE_LINE = 128  # bytes, at most


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function that only compiled code calls."""
    return linked(function, _OPTIONS | {"forceinline": True})


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it if any folder is writable."""
    return cached(function, Path(__file__).parent, _OPTIONS)


def unshared(dtype: np.dtype[Any]) -> Array:
    """An array of one zero, alone in its cache lines: threads that write to the same line slow each other down."""
    margin = -(-_CACHE_LINE // dtype.itemsize)
    return np.zeros(2 * margin + 1, dtype)[margin : margin + 1]
