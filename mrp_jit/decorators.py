"""The three ways to compile a function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from mrp_jit.kernels import cached
from mrp_jit.shortcuts import helper

_OPTIONS = {"nogil": True, "error_model": "numpy"}


class Decorators(NamedTuple):
    package: Path  # its source is the key of the cache
    options: dict[str, Any]  # further ones of numba.njit

    def kernel(self, function: Callable[..., Any]) -> Any:
        """Compile a function that Python calls, and cache it if any folder is writable."""
        return cached(function, self.package, _OPTIONS | self.options)

    def inlined(self, function: Callable[..., Any]) -> Any:
        """Compile a function into each compiled function that calls it."""
        return helper(function, _OPTIONS | self.options | {"forceinline": True})

    def subroutine(self, function: Callable[..., Any]) -> Any:
        """Compile a function that compiled code calls from several places, and that is too large to copy into each."""
        return helper(function, _OPTIONS | self.options)
