"""Tables as Markdown and HTML. Every cell is escaped, so a name stays text."""

import html
import re
from collections.abc import Iterable

from mrp_suite.campaign.table import Table
from mrp_suite.wording.text import printable

_MARKDOWN = re.compile(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))")  # what must be escaped
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2.2rem 0 .2rem } p { color: #55606e; margin: .2rem 0 .8rem } div { overflow-x: auto }
table { border-collapse: collapse } th, td { padding: .2rem .8rem; text-align: left }
th { border-bottom: 2px solid #1c2430 } tr.first td { border-top: 1px solid #ccd3dc } img { max-width: 100% }
.figure { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap } .best { font-weight: bold }
th.group { text-align: center; border-bottom: 1px solid #ccd3dc; border-left: .8rem solid #fff }
"""


def _line(text: str) -> str:
    return printable(text).replace("\n", " ")


def markdown(table: Table) -> str:
    def row(cells: Iterable[str], at: int = -1) -> str:
        escaped = (_MARKDOWN.sub(r"\\\1", _line(cell)) for cell in cells)
        shown = (f"**{cell}**" if (at, column) in table.bold else cell for column, cell in enumerate(escaped))
        return "| " + " | ".join(shown) + " |"

    rule = "|" + "---|" * table.names + "--:|" * (len(table.header) - table.names)
    rows = (row(cells, at) for at, cells in enumerate(table.rows))
    note = _MARKDOWN.sub(r"\\\1", _line(table.note))
    return "\n".join([f"## {table.title}", "", row(table.full_header), rule, *rows, "", note, ""])


def html_table(table: Table) -> str:
    def row(cells: list[str], tag: str, at: int = -1) -> str:
        inner = []
        for column, cell in enumerate(cells):
            kind = "name" if column < table.names else "figure best" if (at, column) in table.bold else "figure"
            inner.append(f'<{tag} class="{kind}">{html.escape(_line(cell))}</{tag}>')
        opening = '<tr class="first">' if at == len(table.rows) - table.sums else "<tr>"
        return f"{opening}{''.join(inner)}</tr>"

    rows = [row(table.header, "th"), *(row(cells, "td", at) for at, cells in enumerate(table.rows))]
    if table.groups:
        spans = (
            f'<th class="group" colspan="{len(own)}">{html.escape(_line(title))}</th>' for title, own in table.groups
        )
        rows.insert(0, f'<tr><td colspan="{table.groups[0].columns.start}"></td>{"".join(spans)}</tr>')
    return html_section(table.title, table.note, f"<div><table>{''.join(rows)}</table></div>")


def html_section(title: str, note: str, body: str) -> str:
    return f"<h2>{html.escape(title)}</h2>\n<p>{html.escape(note)}</p>\n{body}\n"


def html_page(title: str, sections: Iterable[str]) -> str:
    title = html.escape(_line(title))
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = f"<h1>{title}</h1>\n{''.join(sections)}"
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head>\n<body>{body}</body></html>\n'
