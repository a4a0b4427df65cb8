"""A short `repr` for the results, which hold arrays and proofs of any size."""

import reprlib
from typing import Any, TypeVar

import numpy as np

_Kind = TypeVar("_Kind", bound=type)
_SHOWN = 6  # entries of an array or a list
_REPR = reprlib.Repr()
_REPR.maxlevel = 1
_REPR.maxlist = _REPR.maxtuple = _SHOWN
_REPR.maxlong = _REPR.maxstring = _REPR.maxother = 120


def brief(kind: _Kind) -> _Kind:
    """For a named tuple. It leaves out the fields that are empty or at their defaults, and shortens the others."""

    def short_repr(result: Any) -> str:
        shown = {name: value for name, value in result._asdict().items() if not _is_idle(kind, name, value)}
        return f"{type(result).__name__}({', '.join(f'{name}={_shortened(value)}' for name, value in shown.items())})"

    kind.__repr__ = short_repr  # type: ignore[method-assign, assignment]
    return kind


def _is_idle(kind: Any, name: str, value: object) -> bool:
    is_empty = isinstance(value, list | dict | tuple) and not value
    return is_empty or value is kind._field_defaults.get(name)


def _shortened(value: object) -> str:
    if hasattr(value, "_fields") and len(repr(value)) > _REPR.maxother:
        return f"{type(value).__name__}(...)"
    if isinstance(value, list) and value and hasattr(value[0], "_fields"):
        return f"[{_shortened(value[0])}{', ...' if value[1:] else ''}]"
    return _REPR.repr(value[: _SHOWN + 1].tolist() if isinstance(value, np.ndarray) else value)
