"""All that uses private parts of numba, to compile, load and run faster. Without any of it the results are the same.

A part that is missing is left out. If compiling fails, `abandon` leaves them all out, for the rest of the process.

Through numba's public interface alone, a first solution of a2_2 takes 40 s instead of 12 s with an empty cache, and
0.9 s instead of 0.6 s with a full one. Ten million iterations then take 6.2 s instead of 0.8 s.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba

from mrp_jit.cache import has_compiled

# No kernel allocates, so reference counting is off: it would cost two atomic operations for each array of each call.
_PRIVATE_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_RUNTIME = b"NRT_"  # in code that counts references after all. It crashes unless numba is loaded whole
_CACHING = sys.modules.get("numba.core.caching")
# numba 0.61 has the second name.
_LOCATOR: Any = getattr(_CACHING, "UserProvidedCacheLocator", getattr(_CACHING, "_UserProvidedCacheLocator", None))
_kernels: list[Any] = []
_helpers: list[tuple[Any, dict[str, Any]]] = []  # each with its public options
_is_abandoned = False


def kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(**options)(function)
    if not _is_abandoned:
        _kernels.append(dispatcher)
        with suppress(AttributeError):
            dispatcher.targetoptions.update(_PRIVATE_OPTIONS)
        with suppress(AttributeError):
            _tune_cache(dispatcher._cache)
    return dispatcher


def helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A function that only compiled code calls."""
    if not _is_abandoned:
        with suppress(Exception):
            from mrp_jit.linking import linked

            _helpers.append((linked(function, options | _PRIVATE_OPTIONS), options))
            return _helpers[-1][0]
    return numba.njit(**options)(function)


def abandon() -> None:
    """numba looks up a callee among its caller's globals, so plain helpers can take the others' places there."""
    global _is_abandoned
    _is_abandoned = True
    plain = {id(one): numba.njit(**options)(one.py_func) for one, options in _helpers}
    for dispatcher in [*_kernels, *(one for one, _ in _helpers)]:
        names = dispatcher.py_func.__globals__
        names.update({name: plain[id(value)] for name, value in names.items() if id(value) in plain})
    for dispatcher in _kernels:
        for option in _PRIVATE_OPTIONS:
            getattr(dispatcher, "targetoptions", {}).pop(option, None)


def can_read_only() -> bool:
    return hasattr(_LOCATOR, "ensure_cache_path")


@contextmanager
def reading_only() -> Iterator[None]:
    """For a kernel that is made meanwhile, numba takes a cache folder though it cannot write there."""
    _LOCATOR.ensure_cache_path = lambda _: None  # which hides the method that it inherits
    try:
        yield
    finally:
        del _LOCATOR.ensure_cache_path


def _tune_cache(cache: Any) -> None:
    load_publicly = cache.load_overload

    def load_quickly(*arguments: Any) -> Any:
        """The public method first imports all that numba can compile, and scipy: a third of a warm start."""
        if any(_RUNTIME in path.read_bytes() for path in Path(cache.cache_path).glob("*.nbc")):
            return load_publicly(*arguments)
        return cache._load_overload(*arguments)

    def load(*arguments: Any) -> Any:
        try:
            loaded = load_quickly(*arguments)
        except Exception:
            loaded = load_publicly(*arguments)
        if loaded is None:
            has_compiled.set()
        return loaded

    cache.load_overload = load
    # The folder is keyed by content already. Before 0.68 numba also asks for the file's time, which tar cuts short.
    cache._cache_file._source_stamp = None
