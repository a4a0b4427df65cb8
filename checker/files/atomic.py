"""Files that appear whole or not at all."""

import os
import re
import stat
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from checker.errors import InputError
from checker.files.sources import Source

DRAFT_PREFIX = ".draft-"
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/.+/fd")  # folders whose entries stand for open files
_MAX_LINKS = 40
_STREAMS = ("standard input", "standard output", "standard error")  # by file descriptor
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_LOCK_TRIES = 500
_LOCK_PAUSE = 0.01  # seconds


def write_bytes(path: Source, pieces: Iterable[bytes]) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines(pieces)


@contextmanager
def replacing(path: Source, like: Source | None = None) -> Iterator[Path]:
    """A draft beside `path` that takes its place only once it is whole. It has that file's mode, or that of `like`."""
    target = target_of(path)
    draft = target.parent / f"{DRAFT_PREFIX}{os.urandom(6).hex()}"
    try:
        model = Path(like or target)
        mode = stat.S_IMODE(model.stat().st_mode) if model.exists() else None
        if mode is not None:
            draft.touch(mode | stat.S_IRUSR | stat.S_IWUSR)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if mode is not None:
            draft.chmod(mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def target_of(path: Source) -> Path:
    """The file that writing to `path` would replace, with links followed. One that may not be replaced is refused."""
    refusal, target = f"{os.fspath(path)}: cannot be written", Path(path)
    for _ in range(_MAX_LINKS):
        folder = os.path.realpath(target.parent)
        if _DESCRIPTORS.fullmatch(folder):
            raise InputError(f"{refusal}: it is not a regular file, but stands for an open one; give a file name")
        target = Path(folder, target.name)
        if not os.path.islink(target):
            if cause := _why_not_replaced(target):
                raise InputError(f"{refusal}: {cause}")
            return target
        target = Path(folder, os.readlink(target))
    raise InputError(f"{refusal}: its symbolic links form a loop")


def require_distinct(outputs: Mapping[str, Source | None]) -> None:
    """The outputs of one call, by what they hold, may all be replaced, and do not replace each other."""
    known: dict[Path, str] = {}
    for content, path in outputs.items():
        if path and (first := known.setdefault(target_of(path), content)) != content:
            raise InputError(f"{os.fspath(path)}: cannot hold both the {first} and the {content}")


@contextmanager
def taking_turns(path: Source) -> Iterator[None]:
    """Keep other runs from the file while it is read and replaced. Where no lock is to be had, go on without."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            folder = os.open(target_of(path).parent, os.O_RDONLY)  # as the file itself is replaced, lock and all
            stack.callback(os.close, folder)
            _lock(folder)
        yield


def _lock(descriptor: int) -> None:
    import fcntl

    for _ in range(_LOCK_TRIES):
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(_LOCK_PAUSE)


def _why_not_replaced(target: Path) -> str:
    """Renaming a draft would get round a file's own permissions, and take it from whoever has it open."""
    try:
        status = target.stat()
    except OSError:
        return ""
    if not stat.S_ISREG(status.st_mode):
        return "it is not a regular file"
    if not status.st_mode & _WRITABLE or not os.access(target, os.W_OK):
        return "it is read-only"
    for descriptor, stream in enumerate(_STREAMS):
        with suppress(OSError):
            if os.path.samestat(status, os.fstat(descriptor)):
                return f"it is also {stream}; choose another name"
    return ""
