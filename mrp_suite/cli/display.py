"""The rich consoles, tables and status line that all commands share. Markup is off, so names stay text."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mrp_suite.cli.text import emit
from mrp_suite.wording.text import printable

GOOD, BAD, NOTE = "bold green", "bold red", "yellow"


def console(stderr: bool = False) -> Console:
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def say(text: str = "", style: str = "") -> None:
    """One line, never broken, so that it can be searched when piped."""
    console().print(Text(printable(text), style), soft_wrap=True)


def conclude(as_json: bool, fields: dict[str, Any], text: str, style: str = "") -> None:
    """A result of one line, for a script or for a person."""
    if as_json:
        emit(fields)
    else:
        say(text, style)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 1) -> Table:
    """The first `names` columns are text, and fold when space is short. The others are figures."""
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, show_header=any(header), collapse_padding=True)
    for index, title in enumerate(header):
        result.add_column(Text(printable(title)), justify="left" if index < names else "right", overflow="fold")
    for row in rows:
        result.add_row(*map(_cell, row))
    return result


def show(header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 1) -> None:
    out, shown = console(), table(header, rows, names)
    # A figure split over two lines would be misread, so the table grows past the screen instead.
    widths = [max(map(width_of, (column.header, *column.cells))) for column in shown.columns]
    for column, width in zip(shown.columns[names:], widths[names:], strict=True):
        column.width = width
    out.width = max(out.width, sum(widths[names:]) + sum(min(w, 12) for w in widths[:names]) + 2 * len(widths))
    out.print()
    out.print(shown)


def width_of(cell: object) -> int:
    return max(map(cell_len, str(cell).split("\n")))


def _cell(value: object) -> Text:
    if isinstance(value, Text):
        return Text(printable(value.plain), value.style) if not value.plain.isprintable() else value
    return Text(f"{value:,}" if type(value) is int else printable(value))


@contextmanager
def status(total: float | None = None, quiet: bool = False) -> Iterator[Callable[[str, float], None]]:
    """`update(text, done)` for standard error: a live bar on a terminal, else a line now and then."""
    if quiet:
        yield lambda text, done: None
    elif sys.stderr.isatty():
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = BarColumn(12), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        with Progress(*columns, console=console(stderr=True), transient=True, refresh_per_second=4) as bar:
            task = bar.add_task("", total=total)
            yield lambda text, done: bar.update(task, description=printable(text), completed=done)
    else:
        due, shown = time.monotonic() + 1, ""

        def update(text: str, done: float) -> None:
            nonlocal due, shown
            if time.monotonic() >= due and text != shown:
                due, shown = time.monotonic() + 5, text
                print(printable(text), file=sys.stderr, flush=True)

        yield update
