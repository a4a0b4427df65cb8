"""Atomic writing, and the challenge's text formats."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from checker.errors import InputError
from checker.instance import Instance
from checker.layout import model_rows
from checker.sources import Source


def write_instance(instance: Instance, model: Source, original: Source) -> None:
    """Write the model and the original assignment in the challenge's format."""
    write_bytes(model, model_text(instance))
    write_solution(original, instance.original)


def write_solution(path: Source, machines: Iterable[Any]) -> None:
    """Write an assignment in the challenge's format. It is not checked here."""
    write_bytes(path, [assignment_text(machines)])


def model_text(instance: Instance) -> Iterator[bytes]:
    for rows in model_rows(instance):
        yield "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist()).encode()


def assignment_text(machines: Iterable[Any]) -> bytes:
    return " ".join(map(str, machines.tolist() if hasattr(machines, "tolist") else machines)).encode() + b"\n"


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
