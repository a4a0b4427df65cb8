"""A fast stream of whitespace-separated integers that can name the line of each."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from checker.errors import excerpt
from checker.files.decoding import LONGEST, decode
from checker.schema import limits
from checker.schema.integers import Array

_SPACE = b" \t\n\r\x0b\x0c"
_BAD_WORD = re.compile(rb"(?<!\S)(?![0-9]{1,%d}(?!\S))\S+" % LONGEST)


def _line_breaks(text: bytes) -> int:
    count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == 10))
    return count + text.count(b"\r") - text.count(b"\r\n") if b"\r" in text else count


class _Block(NamedTuple):
    text: bytes
    line: int
    first: int  # how many numbers precede it


class Scanner:
    """Reads numbers until the text ends or something else is met; `obstacle` then says what."""

    def __init__(self, stream: Iterator[bytes]) -> None:
        self.obstacle: str | None = None
        self._stream: Iterator[bytes] | None = stream
        self._carry = b""
        self._ahead: Array = np.empty(0, np.int32)
        self._blocks: list[_Block] = []
        self._line = 1
        self._taken = self._decoded = self._bytes = 0

    def peek(self, count: int) -> Array:
        """The next `count` numbers, or as many as there are."""
        parts = [self._ahead] if len(self._ahead) else []
        while self._stream and self._decoded - self._taken < count:
            parts.append(self._read(self._stream))
        if parts:
            self._ahead = np.concatenate(parts) if len(parts) > 1 else parts[0]
        return self._ahead[:count]

    def advance(self, count: int) -> None:
        self._ahead = self._ahead[count:]
        self._taken += count
        while len(self._blocks) > 1 and self._blocks[1].first < self._taken:
            del self._blocks[0]

    def line(self, offset: int) -> int:
        """The line of the number `offset` places ahead; past the last, of the obstacle or else the last number."""
        if self.obstacle and self._taken + offset >= self._decoded:
            return self._line
        index = min(self._taken + offset, self._decoded - 1)
        for block in reversed(self._blocks):
            if block.first <= index:
                start = [match.start() for match in re.finditer(rb"\S+", block.text)][index - block.first]
                return block.line + _line_breaks(block.text[:start])
        return 1

    def _read(self, stream: Iterator[bytes]) -> Array:
        block = next(stream, None)
        text = self._carry + (block or b"")
        self._carry = b""
        if block is None:
            self._stream = None
        else:
            # Hold back a word that may go on, and a CR that may be half of a CRLF.
            tail = text[-64:]
            cut = len(tail) - 1 if tail.endswith(b"\r") else max(tail.rfind(space) for space in _SPACE) + 1
            cut += len(text) - len(tail)
            text, self._carry = text[:cut], text[cut:]
        values = decode(text)
        if values is None:
            match = _BAD_WORD.search(text)
            assert match
            self._stop(excerpt(match[0].decode(errors="replace")))
            text = text[: match.start()]
            values = decode(text)
            assert values is not None
        if len(values):
            self._blocks.append(_Block(text, self._line, self._decoded))
        self._line += _line_breaks(text)
        self._decoded += len(values)
        self._bytes += len(text)
        if self._bytes > limits.text_bytes(self._decoded):
            self._stop(f"megabytes of white space ({self._bytes:,} bytes for {self._decoded:,} numbers)")
        return values

    def _stop(self, obstacle: str) -> None:
        self.obstacle, self._stream = obstacle, None
