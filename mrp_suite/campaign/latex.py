"""Tables as LaTeX that needs no package. One that is too wide or too long for an article's page is split."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from pylatexenc.latexencode import unicode_to_latex

from mrp_suite.campaign.table import SPREAD, Table
from mrp_suite.wording.text import one_line

# Widths are in digits of the tables' font. This many fit the article class at 10, 11 and 12 pt.
_PAGE_WIDTH = 84.7
_GAP = 0.84  # between two columns
_LONGEST_NAME = 15  # in the first column of a comparison, unbroken
_WIDTHS = {"ijlft.,:;|!()[]' -": 0.62, "mwMW@%&": 1.9, "ABCDEFGHJKLNOPQRSTUVXYZ_#<>+=~^": 1.5}
_THIN_SPACE = 0.34  # between the thousands of a figure
_LONGEST_SPREAD = 9_999  # that is written in full
_PAGE_LINES = 48
_MAX_FLOATS = 12  # that may wait for a page. An older LaTeX fails at 18
_LONG_WORD = 12  # characters, from which a word may break anywhere

# pylatexenc knows 1,553 characters, but pdflatex fails on 734 of them without a package. Latin and Greek letters stay.
_WITHOUT_GLYPH = re.compile("[^ -~\u00c0-\u017e\u0391-\u03a9\u03b1-\u03c9\u2013\u2014]|[ÐÞðþĄąĐđĘęĮįŉŊŋŲų\u03a2]")
_ESCAPES = {  # where pylatexenc's would show another character
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "-": "-{}",  # two would be a dash
    "[": "{[}",  # after \\ these would be read as its arguments
    "]": "{]}",
    "*": "{*}",
}


def latex(tables: Iterable[Table]) -> str:
    floats = []
    for table in map(_with_short_spreads, tables):
        parts = [page for part in table.in_parts(lambda one: sum(_widths(one)) <= _room(one)) for page in _pages(part)]
        floats += [_float(part, number, len(parts)) for number, part in enumerate(parts, 1)]
    batches = ("\n".join(floats[first : first + _MAX_FLOATS]) for first in range(0, len(floats), _MAX_FLOATS))
    return "\\clearpage\n".join(batches)


def _with_short_spreads(table: Table) -> Table:
    """With two digits of a large standard deviation, so that two solvers fit beside each other."""

    def shortened(cell: str, title: str) -> str:
        digits = cell.replace(",", "")
        if title != SPREAD or not digits.isdigit() or int(digits) <= _LONGEST_SPREAD:
            return cell
        return re.sub(r"e\+0?", "e", f"{int(digits):.1e}")

    return table._replace(rows=[list(map(shortened, row, table.header)) for row in table.rows])


def _spelt(text: str) -> str:
    """With its code point in place of each character that pdflatex has no font for."""
    return _WITHOUT_GLYPH.sub(lambda c: f"[U+{ord(c[0]):04X}]", unicodedata.normalize("NFC", one_line(text)))


def _escaped(text: str, may_break: bool = False) -> str:
    def character(c: str) -> str:
        return _ESCAPES.get(c) or unicode_to_latex(c, replacement_latex_protection="braces-after-macro")

    def word(letters: str) -> str:
        return (r"\allowbreak{}" if may_break and len(letters) > _LONG_WORD else "").join(map(character, letters))

    return " ".join(map(word, _spelt(text).split(" ")))


def _width(text: str) -> float:
    return sum(next((width for some, width in _WIDTHS.items() if c in some), 1) for c in _spelt(text))


def _figure_width(text: str) -> float:
    return _width(text.replace(",", "")) + _THIN_SPACE * text.count(",")


def _room(table: Table) -> float:
    return _PAGE_WIDTH - _GAP * (len(table.header) - 1)


def _widths(table: Table) -> list[float]:
    """What each column needs. The title of a column of figures breaks between its words."""
    widths = []
    for column, title in enumerate(table.header):
        cells = [(_width if column < table.names else _figure_width)(row[column]) for row in table.rows]
        widths.append(max(*cells, *map(_width, title.split() if column >= table.names else [title])))
    return [min(widths[0], _LONGEST_NAME), *widths[1:]] if table.groups else widths


def _fitted(table: Table) -> list[float]:
    """The widest columns of text give way until the table fits."""
    widths = _widths(table)
    while sum(widths) > _room(table) and max(widths[: table.names]) > _LONG_WORD / 2:
        widths[widths.index(max(widths[: table.names]))] -= 1
    return widths


def _lines(row: list[str], widths: list[float], names: int) -> int:
    """A text that is broken fills its lines to three quarters, at least."""
    needed = [_width(cell) / width for cell, width in zip(row[:names], widths, strict=False)]
    return max(1 if one <= 1 else 1 + int(one / 0.75) for one in needed)


def _pages(table: Table) -> Iterator[Table]:
    widths, first, lines = _fitted(table), 0, 0
    for index, row in enumerate(table.rows):
        lines += _lines(row, widths, table.names)
        if lines > _PAGE_LINES and index > first:
            yield _rows(table, first, index)
            first, lines = index, _lines(row, widths, table.names)
    yield _rows(table, first, len(table.rows))


def _rows(table: Table, first: int, end: int) -> Table:
    bold = {(row - first, column) for row, column in table.bold if first <= row < end}
    sums = min(end - first, max(0, table.sums - (len(table.rows) - end)))
    return table._replace(rows=table.rows[first:end], bold=bold, sums=sums)


def _paragraph(width: float) -> str:
    return rf"p{{{width / 2:.2f}em}}"  # a digit is half an em


def _float(table: Table, number: int, parts: int) -> str:
    widths = _fitted(table)
    is_broken = [
        column < table.names and any(_width(row[column]) > widths[column] for row in table.rows)
        for column in range(len(widths))
    ]
    columns = [
        _paragraph(widths[column]) if is_broken[column] else "l" if column < table.names else "r"
        for column in range(len(widths))
    ]

    def cell(text: str, row: int, column: int) -> str:
        if column >= table.names:
            text = re.sub(r"-\{\}(?=[0-9])", "$-$", _escaped(text).replace(",", r"\,"))
            bold = rf"{{\fontseries{{b}}\selectfont {text}}}"  # as wide as the rest, unlike \textbf
            return bold if (row, column) in table.bold else text
        return rf"\raggedright {_escaped(text, may_break=True)}" if is_broken[column] else _escaped(text)

    rows = [" & ".join(cell(text, at, column) for column, text in enumerate(row)) for at, row in enumerate(table.rows)]
    rows = [row + r" \tabularnewline" for row in rows]
    if table.sums:
        rows.insert(len(rows) - table.sums, r"\hline")
    title = _escaped(table.title if parts == 1 else f"{table.title}, part {number} of {parts}")
    label = "tab:mrp-" + re.sub("[ _]", "-", table.title.lower()) + (f"-{number}" if number > 1 else "")
    return "\n".join(
        [
            r"\begin{table*}[htbp]",
            rf"\caption[{title}]{{{title}. {_escaped(table.note, may_break=True)}}}\label{{{label}}}",
            r"\smallskip\centering\scriptsize\setlength{\tabcolsep}{0.21em}\renewcommand{\arraystretch}{1.1}",
            rf"\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}",
            r"\hline",
            *_heading(table, widths),
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
            r"\end{table*}",
            "",
        ]
    )


def _heading(table: Table, widths: list[float]) -> Iterator[str]:
    if table.groups:
        spans = []
        for title, own in table.groups:
            room = sum(widths[column] + _GAP for column in own) - _GAP
            if _width(title) <= room:
                spans.append(rf"\multicolumn{{{len(own)}}}{{c}}{{{_escaped(title)}}}")
            else:
                spans.append(rf"\multicolumn{{{len(own)}}}{{{_paragraph(room)}}}{{\centering {_escaped(title, True)}}}")
        yield " & ".join([""] * table.groups[0].columns.start + spans) + r" \tabularnewline"
    titles = [_escaped(title) for title in table.header]
    stacked = [r"\shortstack[r]{" + title.replace(" ", r"\\") + "}" if " " in title else title for title in titles]
    yield " & ".join(titles[: table.names] + stacked[table.names :]) + r" \tabularnewline"
