"""The kinds of failure that `mrp regress` found, each with the path of its saved case, if it has one."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from mrp_suite.cli import display
from mrp_suite.regress.triage import F, Kind


def show_kinds(kinds: list[Kind[F]], account: Callable[[Kind[F]], Iterable[str]], saved: list[Path | None]) -> None:
    for kind, path in zip(kinds, saved, strict=True):
        display.say(kind.heading(), display.NOTE if kind.corners else display.BAD)
        for line in account(kind):
            display.say(f"  {line}")
        if path:
            display.say(f"  saved as {path}")
    if any(kind.corners for kind in kinds):
        display.say("--official-only leaves out the corners that no official instance has")


def kinds_fields(kinds: list[Kind[F]], saved: list[Path | None]) -> dict[str, Any]:
    paths = [str(path) if path and kind.shrunk else None for kind, path in zip(kinds, saved, strict=True)]
    rows = [kind.fields() | {"shrunk": path} for kind, path in zip(kinds, paths, strict=True)]
    return {"shrunk": rows[0]["shrunk"] if rows else None, "kinds": rows}
