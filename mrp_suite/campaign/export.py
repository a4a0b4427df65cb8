"""Tables as Markdown, LaTeX and HTML. Every cell is escaped, so a name stays text."""

import html
import re
from collections.abc import Iterable

from mrp_suite.campaign.tables import Table
from mrp_suite.wording.text import printable

_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ these two would be read as its arguments
    "]": "{]}",
    "*": "{*}",
}
_MARKDOWN = re.compile(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))")  # what must be escaped
_LONGEST_UNBROKEN = 50  # characters of a LaTeX cell. A longer one would run off the page
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2.2rem 0 .2rem } p { color: #55606e; margin: .2rem 0 .8rem } div { overflow-x: auto }
table { border-collapse: collapse } th, td { padding: .2rem .8rem; text-align: left }
th { border-bottom: 2px solid #1c2430 } tr.first td { border-top: 1px solid #ccd3dc } img { max-width: 100% }
.figure { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
"""


def _line(text: str) -> str:
    return printable(text).replace("\n", " ")


def markdown(table: Table) -> str:
    def row(cells: Iterable[str]) -> str:
        return "| " + " | ".join(_MARKDOWN.sub(r"\\\1", _line(cell)) for cell in cells) + " |"

    rule = "|" + "---|" * table.names + "--:|" * (len(table.header) - table.names)
    return "\n".join([f"## {table.title}", "", row(table.header), rule, *map(row, table.rows), "", table.note, ""])


def latex(table: Table) -> str:
    def text(cell: str) -> str:
        return "".join(_LATEX.get(c, c) for c in _line(cell))

    def row(cells: Iterable[str]) -> str:
        return " & ".join(map(text, cells)) + r" \\"

    def name_column(index: int) -> str:
        is_long = any(len(cells[index]) > _LONGEST_UNBROKEN for cells in table.rows)
        return r"p{0.6\linewidth}" if is_long else "l"

    columns = "".join(map(name_column, range(table.names))) + "r" * (len(table.header) - table.names)
    opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{table.title}. {text(table.note)}}}"]
    body = [r"\hline", row(table.header), r"\hline", *map(row, table.rows), r"\hline"]
    return "\n".join([*opening, rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}", r"\end{table}", ""])


def html_table(table: Table) -> str:
    def row(cells: list[str], tag: str, opens_group: bool) -> str:
        kinds = ["name"] * table.names + ["figure"] * (len(cells) - table.names)
        escaped = [html.escape(_line(cell)) for cell in cells]
        inner = "".join(f'<{tag} class="{kind}">{cell}</{tag}>' for kind, cell in zip(kinds, escaped, strict=True))
        return f'<tr class="first">{inner}</tr>' if opens_group else f"<tr>{inner}</tr>"

    rows = [row(table.header, "th", False)]
    for index, cells in enumerate(table.rows):
        rows.append(row(cells, "td", index > 0 and cells[0] != table.rows[index - 1][0]))
    return html_section(table.title, table.note, f"<div><table>{''.join(rows)}</table></div>")


def html_section(title: str, note: str, body: str) -> str:
    return f"<h2>{html.escape(title)}</h2>\n<p>{html.escape(note)}</p>\n{body}\n"


def html_page(title: str, sections: Iterable[str]) -> str:
    title = html.escape(_line(title))
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = f"<h1>{title}</h1>\n{''.join(sections)}"
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head>\n<body>{body}</body></html>\n'
