"""Functions that Python calls: compiled on their first call, and cached."""

import logging
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba

from mrp_jit import shortcuts
from mrp_jit.cache import CacheEntry, cache_folders, has_compiled

_ONE_THREAD = threading.RLock()  # taken before any entry's lock, or two threads could wait for each other
_log = logging.getLogger(__name__)


def cached(function: Callable[..., Any], package: Path, options: dict[str, Any]) -> Any:
    """Compile a function of this package on its first call, and cache it if any folder is writable."""
    name = f"{function.__module__}.{function.__name__}"
    frozen, writable = (CacheEntry(Path(one, name)) if one else None for one in cache_folders(package))
    is_read_only = frozen is not None and frozen.is_sound() and shortcuts.can_read_only()
    entry = frozen if is_read_only else writable
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(entry.folder) if entry else ""
    try:
        with shortcuts.reading_only() if is_read_only else nullcontext():
            dispatcher = shortcuts.kernel(function, options | {"cache": bool(entry)})
    finally:
        numba.config.CACHE_DIR = users_folder
    with suppress(AttributeError):
        dispatcher.compile = partial(_load_or_compile, dispatcher, dispatcher.compile, entry)
    return dispatcher


def _load_or_compile(dispatcher: Any, compile_: Callable[[Any], Any], entry: CacheEntry | None, signature: Any) -> Any:
    with _ONE_THREAD:
        if signature in dispatcher.signatures:
            return compile_(signature)
        if entry is None:
            has_compiled.set()
            return _with_fallback(compile_, signature)
        if not entry.is_sealed():  # another process may be at it
            has_compiled.set()
        with entry.locked():
            if not entry.is_sound():
                has_compiled.set()
                entry.clear()
            compiled = _with_fallback(compile_, signature)
            if dispatcher.stats.cache_misses:
                entry.seal()
            return compiled


def _with_fallback(compile_: Callable[[Any], Any], signature: Any) -> Any:
    try:
        return compile_(signature)
    except OSError:  # the code could not be saved, but it is there
        return compile_(signature)
    except Exception:
        _log.debug("compiling failed; trying numba's public interface alone", exc_info=True)
        shortcuts.abandon()
        return compile_(signature)
