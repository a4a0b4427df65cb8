"""Validation of numbers that come from Python lists and arrays."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from checker.errors import InputError, excerpt
from checker.schema import limits

Array = NDArray[Any]


def fault(value: Any, largest: int = limits.VALUE) -> str | None:
    """Why a number is not a whole number from 0 to `largest`, or None if it is one."""
    if value != value or value in (np.inf, -np.inf):
        return "is not a finite number"
    if value < 0:
        return "is negative"
    if value > largest:
        return f"is out of range: the largest allowed is {largest}"
    return None if value == int(value) else "is a fraction, not a whole number"


def whole_numbers(values: Any, name: str, shape: tuple[int | None, ...], largest: int = limits.VALUE) -> Array:
    """`values` as an integer array of this shape (None: any length), each from 0 to `largest`."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: the rows differ in length") from None
    if array.shape == (0,) and len(shape) == 2:
        array = array.reshape(0, shape[1] or 0)
    if array.ndim != len(shape) or any(want not in (None, got) for want, got in zip(shape, array.shape, strict=True)):
        wanted = " x ".join("n" if size is None else str(size) for size in shape) or "one number"
        raise InputError(f"{name}: expected shape {wanted}, found {' x '.join(map(str, array.shape)) or 'one value'}")
    if array.dtype.kind in "iub" and (array.size == 0 or (array.min() >= 0 and int(array.max()) <= largest)):
        return array
    for index, value in np.ndenumerate(np.asarray(values, dtype=object).reshape(array.shape)):
        cause = fault(value, largest) if isinstance(value, Real) else "is not a number"
        if cause:
            raise InputError(f"{name}{list(index) or ''}: {excerpt(value)} {cause}")
    return array.astype(np.int64)
