"""Bytes from a file, a zip file's member or standard input; and the one place where they become text."""

import codecs
import json
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from checker.errors import InputError
from checker.files import archives

Source = str | os.PathLike[str]  # "-" is standard input
BLOCK = 2**17  # small enough that numpy's temporaries stay in the processor's cache
XLS_MAGIC = b"\xd0\xcf\x11\xe0"
NUMBER = r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?"  # as programs print one
PACKED_ENDINGS = (".gz", ".bz2", ".xz")

_PACKERS = {b"\x1f\x8b": ("gzip", "gzip"), b"BZh": ("bzip2", "bz2"), b"\xfd7zXZ": ("xz", "lzma")}  # name, module
_NOT_TEXT = {
    archives.MAGIC: "zip or spreadsheet",
    XLS_MAGIC: "spreadsheet",
    b"\x93NUMPY": "numpy binary",
    b"\x28\xb5\x2f\xfd": "zstd",
}


class Origin(NamedTuple):
    """What is known of an assignment's text, beside its content."""

    name: str
    first: int = 0  # the number that it gives to the first machine
    is_printed: bool = False  # by a solver, among whatever else that prints
    was_stopped: bool = False  # by us, perhaps in the middle of a line


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def exists(path: Path) -> bool:
    archive = archives.holder(path)
    return bool(archives.find(path, archive)) if archive else os.path.exists(path)


def blocks(source: Source) -> Iterator[bytes]:
    """The content of `source`, unpacked, in pieces of about BLOCK bytes."""
    name = name_of(source)
    try:
        with ExitStack() as stack:
            stream = _unpacked(_open(source, stack), name)
            head = next(stream, b"")
            for magic, kind in _NOT_TEXT.items():
                if head.startswith(magic):
                    raise InputError(f"{name}: this is a {kind} file; save it as plain or gzipped text")
            yield head
            yield from stream
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except (zlib.error, EOFError) as error:
        raise InputError(f"{name}: the zip data is damaged or cut short ({error})") from None


def read_all(source: Source, most: int, what: str, allowed: Callable[[bytes], int] = lambda _: 0) -> bytes:
    """The whole content of `source`, refused as soon as it passes `most` bytes, and what is `allowed` by its head."""
    content = bytearray()
    for block in blocks(source):
        most = most if content else max(most, allowed(block))
        content += block
        if len(content) > most:
            raise InputError(f"{name_of(source)}: more than {most:,} bytes of text is too much for {what}")
    return bytes(content)


def decoded(pieces: Iterator[bytes], encoding: str | None = None, errors: str = "strict") -> Iterator[str]:
    """As a byte-order mark says; without one, as `encoding` says; and else as UTF-8."""
    head = next(pieces, b"")
    marked = json.detect_encoding(head)
    return codecs.iterdecode(chain([head], pieces), encoding if encoding and marked == "utf-8" else marked, errors)


def text_of(raw: bytes, name: str, encoding: str | None = None, advice: str = "save it as UTF-8") -> str:
    try:
        return "".join(decoded(iter([raw]), encoding))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start + len(raw) - len(error.object)) + 1
        raise InputError(f"{name}: line {line}: it is not {encoding or error.encoding} text; {advice}") from None
    except UnicodeError as error:
        raise InputError(f"{name}: {error}; {advice}") from None


def numbers_text(raw: bytes) -> str:
    """For a file in which only numbers and ASCII words count, so that a comment may be in any encoding."""
    return "".join(decoded(iter([raw]), errors="replace"))


def _open(source: Source, stack: ExitStack) -> Any:
    if source == "-":
        return sys.stdin.buffer
    path = Path(source)
    archive = path if archives.is_zip(path) else archives.holder(path)
    return stack.enter_context(archives.open_member(path, archive) if archive else path.open("rb"))


def _unpacked(file: Any, name: str) -> Iterator[bytes]:
    head = file.peek(BLOCK)
    kind, module = next((packer for magic, packer in _PACKERS.items() if head.startswith(magic)), ("", ""))
    if not kind:
        yield from iter(lambda: file.read(BLOCK), b"")
        return
    packer = import_module(module)
    try:
        with packer.open(file) as unpacked:
            yield from iter(lambda: unpacked.read(BLOCK), b"")
    except (OSError, EOFError, zlib.error, getattr(packer, "LZMAError", OSError)) as error:
        raise InputError(f"{name}: the {kind} data is damaged or cut short ({error})") from None
