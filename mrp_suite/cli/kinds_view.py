"""The kinds of failure that `mrp regress` found, each with the path of its saved case, if it has one."""

from collections.abc import Callable, Iterable
from typing import Any

from mrp_suite.cli import display
from mrp_suite.regress.failures import Saved
from mrp_suite.regress.triage import F, Kind


def show_kinds(kinds: list[Kind[F]], account: Callable[[Kind[F]], Iterable[str]], saved: list[Saved | None]) -> None:
    for kind, case in zip(kinds, saved, strict=True):
        display.say(kind.heading(), display.NOTE if kind.corners else display.BAD)
        for line in account(kind):
            display.say(f"  {line}")
        if case:
            display.say(f"  saved as {case.model}" + (f", and its output as {case.output.name}" if case.output else ""))
            display.say(f"  to repeat: {case.command}")
    if any(kind.corners for kind in kinds):
        display.say("--official-only leaves out the corners that no official instance has")


def kinds_fields(kinds: list[Kind[F]], saved: list[Saved | None]) -> dict[str, Any]:
    rows = []
    for kind, case in zip(kinds, saved, strict=True):
        shrunk = str(case.model) if case and kind.shrunk else None
        output = str(case.output) if case and case.output else None
        rows.append(kind.fields() | {"shrunk": shrunk, "output": output, "repeat": case.command if case else None})
    return {"shrunk": rows[0]["shrunk"] if rows else None, "kinds": rows}
