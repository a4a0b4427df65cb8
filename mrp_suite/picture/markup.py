"""Text and tables as HTML. Whatever comes from the input stays text."""

import html
from collections.abc import Iterable, Sequence

from mrp_suite.wording.text import one_line

_LONGEST = 300  # characters


def text(value: object, longest: int = _LONGEST) -> str:
    """A name is cut in the middle, as names often differ only at their ends."""
    plain = one_line(value)
    if len(plain) > longest:
        plain = f"{plain[: longest // 2]}\u2026{plain[1 - longest // 2 :]}"
    return html.escape(plain)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], total: int, most_bytes: int, style: str = "") -> str:
    """So many of the `total` rows as fit."""
    lines: list[str] = []
    for row in rows:
        line = "<tr>" + "".join(f"<td>{text(cell)}</td>" for cell in row) + "</tr>"
        if (most_bytes := most_bytes - len(line.encode())) < 0:
            break
        lines.append(line)
    head = "<tr>" + "".join(f"<th>{text(title)}</th>" for title in header) + "</tr>"
    rest = f'<p class="note">\u2026 and {total - len(lines):,} more</p>' if total > len(lines) else ""
    return "\n".join([f'<table class="{style}">', head, *lines, "</table>", rest])
