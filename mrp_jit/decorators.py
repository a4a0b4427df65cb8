"""The three ways to compile a function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from mrp_jit.cache import cached
from mrp_jit.linking import linked

# No kernel allocates, so reference counting is off: it would cost two atomic operations for each array of each call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class Decorators(NamedTuple):
    package: Path  # its source is the key of the cache
    options: dict[str, Any]  # further ones of numba.njit

    def kernel(self, function: Callable[..., Any]) -> Any:
        """Compile a function that Python calls, and cache it if any folder is writable."""
        return cached(function, self.package, _OPTIONS | self.options)

    def inlined(self, function: Callable[..., Any]) -> Any:
        """Compile a function into each compiled function that calls it."""
        return linked(function, _OPTIONS | self.options | {"forceinline": True})

    def subroutine(self, function: Callable[..., Any]) -> Any:
        """Compile a function that compiled code calls from several places, and that is too large to copy into each."""
        return linked(function, _OPTIONS | self.options)
