"""Where compiled code is cached: in a folder keyed by the source's content, with a checksum for each function."""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from checker.errors import InputError

has_compiled = threading.Event()  # set once this process has begun to compile a function that it could not load
_USER = os.getuid() if hasattr(os, "getuid") else None
_SUPERUSER = 0


class DisabledJitError(InputError):
    """The kernels use vector instructions and wrapping integers, which plain Python does not have."""


class CacheEntry:
    """A folder for all that numba saves of one function. numba itself would run damaged machine code."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._checksum_file = folder.with_name(f"{folder.name}.sum")

    def is_sealed(self) -> bool:
        return self._checksum_file.exists()

    def is_sound(self) -> bool:
        try:
            return self._checksum_file.read_bytes() == self._checksum()
        except OSError:
            return False

    def seal(self) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            self._checksum_file.write_bytes(self._checksum())

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """So that of several processes one compiles, and the others load what it made.

        Importing filelock for this would add 12 ms to each run.
        """
        with ExitStack() as stack:
            with suppress(ImportError, OSError):
                import fcntl

                file = stack.enter_context(self.folder.with_name(f"{self.folder.name}.lock").open("w"))
                fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def _checksum(self) -> bytes:
        paths = sorted(self.folder.rglob("*.nb?"))
        return repr([(path.name, zlib.crc32(path.read_bytes())) for path in paths]).encode()


def cache_folders(package: Path) -> tuple[str, str]:
    """One that can only be read, and one that can be written. Either may be empty."""
    return _read_only_folder(package), cache_folder(package)


@cache
def cache_folder(package: Path) -> str:
    """A folder that belongs to this source in this environment alone; empty if none can be written."""
    name = _fingerprint(package)
    for is_fallback in (False, True):
        try:
            root = Path(tempfile.gettempdir(), f"mrp-suite-{_USER}") if is_fallback else _usual_root()
            root.mkdir(mode=0o700 if is_fallback else 0o755, parents=True, exist_ok=True)
            # The cache is code that will be run, so nobody else may own it.
            if _USER in (None, root.lstat().st_uid):
                (root / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / name).close()
                return str(root / name)
        except OSError:
            continue
    return ""


@cache
def _read_only_folder(package: Path) -> str:
    """The usual folder, if it is there but cannot be written, as in a container's image; or else empty."""
    folder = _usual_root() / _fingerprint(package)
    if str(folder) == cache_folder(package) or not os.path.isdir(folder):
        return ""
    is_trusted = _USER is None or folder.parent.lstat().st_uid in (_USER, _SUPERUSER)
    return str(folder) if is_trusted else ""


def _usual_root() -> Path:
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "mrp-suite")


@cache
def _fingerprint(package: Path) -> str:
    """Of all that makes numba compile anew; and of the whole package, as it misses a change in a callee's file."""
    import llvmlite.binding
    import numba

    if numba.config.DISABLE_JIT:
        raise DisabledJitError("NUMBA_DISABLE_JIT is set, but the solvers and bounds only work compiled; unset it")
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    sha = hashlib.sha256(repr((sys.version, numba.__version__, processor, str(package))).encode())
    for path in sorted([*package.rglob("*.py"), *Path(__file__).parent.glob("*.py")]):
        sha.update(path.read_bytes())
    return sha.hexdigest()[:16]
