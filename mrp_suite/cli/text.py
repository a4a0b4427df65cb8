"""Plain text for people and JSON for scripts. Importing this does not load rich."""

import json
import sys
from collections.abc import Sequence
from typing import Any


def printable(text: object) -> str:
    """The text with control characters spelled out, so that a file name cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def emit(fields: dict[str, Any]) -> None:
    print(json.dumps(fields))


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def complain(error: object) -> None:
    print(f"error: {printable(error)}", file=sys.stderr)


def points(score: float | None) -> str:
    return "-" if score is None else f"{score:.4f}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith("s") else "s")


def listing(items: Sequence[object], most: int | None = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if most is None or len(items) <= most else f"{shown} and {len(items) - most:,} more"
