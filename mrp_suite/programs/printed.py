"""A cost as a program prints it."""

import re
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

NUMBER = r"-?[0-9]{1,60}(?:\.[0-9]{0,60})?(?:[eE]\+?[0-9]{1,2})?"
GROUPED = r"-?[0-9]{1,3}(?:[,_'][0-9]{3}){1,20}(?:\.[0-9]{1,60})?"
_REST = re.compile(r"(?:[,_'.][0-9]{3}(?![0-9]))+|(?:\.[0-9]+)?[eE]\+?[0-9]+")  # of a number
_COLOURS = re.compile(r"\x1b\[[0-9;]{0,40}[A-Za-z]")
_LINE = re.compile(rb"[^\r\n]+")
_LONGEST_LINE = 2**16  # bytes
_MAX_POINTS = 4_000  # of a trace


def last_match(pattern: str, printed: str) -> str | None:
    """The first group of the last match in which that takes part."""
    match = _last(pattern, printed)
    return match[1].strip() if match else None


def cut_number(pattern: str, printed: str) -> str:
    """A sentence, if what that finds goes on, as the 25 of 25,737 does."""
    match = _last(pattern, printed)
    if not (match and (rest := _REST.match(match.string, match.end(1)))):
        return ""
    finding = f"--cost-pattern finds only {match[1]!r} of {match[1] + rest[0]!r}"
    return f"{finding}; if that is one number, let its group be ([-+0-9,.e]+)"


def _last(pattern: str, printed: str) -> re.Match[str] | None:
    matches = re.finditer(pattern, _COLOURS.sub("", printed), re.MULTILINE)
    found = deque((match for match in matches if match[1] is not None), maxlen=1)
    return found[0] if found else None


def as_number(text: str) -> Fraction | None:
    plain = re.sub("[,_']", "", text) if re.fullmatch(GROUPED, text) else text
    return Fraction(plain) if re.fullmatch(NUMBER, plain) else None


def printed_trace(pattern: str, streams: dict[Path, Path]) -> bytes | None:
    """A trace of each cost that was lower than all before it. `streams` has each file, and that of its times."""
    falling: list[tuple[float, Fraction]] = []
    for seconds, cost in sorted(point for files in streams.items() for point in _falling_costs(pattern, *files)):
        if not falling or cost < falling[-1][1]:
            falling.append((seconds, cost))
    kept = falling[::-1][:: 1 + len(falling) // _MAX_POINTS][::-1]  # which keeps the last
    rows = "".join(f"{seconds},{round(cost)}\n" for seconds, cost in kept)
    return f"seconds,best_cost\n{rows}".encode() if kept else None


def _falling_costs(pattern: str, stream: Path, times: Path) -> Iterator[tuple[float, Fraction]]:
    if not times.exists():
        return
    noted = [line.split() for line in times.read_text().splitlines()]
    offsets = [int(offset) for offset, _ in noted]
    least = None
    with stream.open("rb") as file:
        for piece in iter(partial(file.readline, _LONGEST_LINE), b""):
            for line in _LINE.finditer(piece):
                cost = as_number(last_match(pattern, line[0].decode(errors="replace")) or "")
                if cost is not None and (least is None or cost < least):
                    least = cost
                    end = file.tell() - len(piece) + line.end()
                    yield float(noted[bisect_left(offsets, end) - 1][1]), cost
