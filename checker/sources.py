"""Bytes from a file or standard input, unpacked and brought to UTF-8."""

import codecs
import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain

from checker.errors import InputError

Source = str | os.PathLike[str]  # "-" is standard input
BLOCK = 2**17  # small enough that numpy's temporaries stay in the processor's cache

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ARCHIVES = {b"PK\x03\x04": "zip or spreadsheet", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x93NUMPY": "numpy binary"}


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def blocks(source: Source) -> Iterator[bytes]:
    """The text of `source` in pieces of about BLOCK bytes."""
    name = name_of(source)
    try:
        with nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb") as file:
            head, stream = _peek(iter(lambda: file.read(BLOCK), b""))
            if head.startswith(b"\x1f\x8b"):
                head, stream = _peek(_gunzip(stream))
            for magic, kind in _ARCHIVES.items():
                if head.startswith(magic):
                    raise InputError(f"{name}: this is a {kind} file; save it as plain or gzipped text")
            if encoding := _wide_encoding(head):
                stream = (text.encode() for text in codecs.iterdecode(stream, encoding))
            yield next(stream, b"").removeprefix(codecs.BOM_UTF8)
            yield from stream
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except (zlib.error, EOFError) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from None
    except UnicodeError:
        raise InputError(f"{name}: starts as UTF-16 or UTF-32 text, but is damaged or cut short") from None


def read_all(source: Source, most: int, what: str) -> bytes:
    """The whole text of `source`, refused as soon as it passes `most` bytes."""
    text = bytearray()
    for block in blocks(source):
        text += block
        if len(text) > most:
            raise InputError(f"{name_of(source)}: more than {most:,} bytes of text is too much for {what}")
    return bytes(text)


def _peek(stream: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = next(stream, b"")
    return head, chain([head], stream)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def _gunzip(stream: Iterable[bytes]) -> Iterator[bytes]:
    """Unpack a stream that cannot seek, never more than BLOCK bytes at a time."""
    unpacker = zlib.decompressobj(wbits=31)
    for packed in stream:
        while packed:
            if unpacker.eof:
                unpacker = zlib.decompressobj(wbits=31)
            if text := unpacker.decompress(packed, BLOCK):
                yield text
            packed = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
    if not unpacker.eof:
        raise EOFError("it ends early")
