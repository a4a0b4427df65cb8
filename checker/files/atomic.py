"""Files that appear whole or not at all."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from checker.errors import InputError
from checker.files.sources import Source

DRAFT_PREFIX = ".draft-"
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/.+/fd")  # folders whose entries stand for open files
_MAX_LINKS = 40


def write_bytes(path: Source, pieces: Iterable[bytes]) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines(pieces)


@contextmanager
def replacing(path: Source) -> Iterator[Path]:
    """A draft beside `path` that takes its place only once it is whole."""
    target = target_of(path)
    draft = target.parent / f"{DRAFT_PREFIX}{os.urandom(6).hex()}"
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def target_of(path: Source) -> Path:
    """The file that writing to `path` would replace, with links followed. Anything but a regular file is refused."""
    refusal, target = f"{os.fspath(path)}: cannot be written", Path(path)
    for _ in range(_MAX_LINKS):
        folder = os.path.realpath(target.parent)
        if _DESCRIPTORS.fullmatch(folder):
            raise InputError(f"{refusal}: it is not a regular file, but stands for an open one; give a file name")
        target = Path(folder, target.name)
        if not os.path.islink(target):
            if os.path.exists(target) and not os.path.isfile(target):
                raise InputError(f"{refusal}: it is not a regular file")
            return target
        target = Path(folder, os.readlink(target))
    raise InputError(f"{refusal}: its symbolic links form a loop")
