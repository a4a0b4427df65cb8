"""Files that appear whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from checker.errors import InputError
from checker.sources import Source


def write_bytes(path: Source, pieces: Iterable[bytes]) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines(pieces)


@contextmanager
def replacing(path: Source) -> Iterator[Path]:
    """A draft beside `path` that takes its place only once it is whole."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"{os.fspath(path)}: cannot be written: it is not a regular file")
    draft = target.parent / f".draft-{os.urandom(6).hex()}"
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
