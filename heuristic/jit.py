"""This package's numba decorators, and memory that compiled code can change in place."""

from pathlib import Path
from typing import Any

import numpy as np

from checker.instance import Array
from mrp_jit.decorators import Decorators

_CACHE_LINE = 128  # bytes, at most
_DECORATORS = Decorators(Path(__file__).parent, {})
kernel = _DECORATORS.kernel
inlined = _DECORATORS.inlined
subroutine = _DECORATORS.subroutine


def unshared(dtype: np.dtype[Any]) -> Array:
    """An array of one zero, alone in its cache lines: threads that write to the same line slow each other down."""
    margin = -(-_CACHE_LINE // dtype.itemsize)
    return np.zeros(2 * margin + 1, dtype)[margin : margin + 1]
