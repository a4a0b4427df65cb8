"""The tables of a LaTeX or Markdown text, as their parsers see them. The text around them is the first table."""

import re
from collections.abc import Iterator
from typing import Any

from markdown_it import MarkdownIt
from pylatexenc import latex2text, latexwalker
from pylatexenc.macrospec import EnvironmentSpec, MacroSpec

from checker import InputError

Rows = list[tuple[str, list[str]]]  # the place and the cells of each

# Macros by their arguments, where [ is an optional one. Of the first, only the last argument is text.
_WRAPPERS = {"multicolumn": "{{{", "multirow": "[{[{[{", "textcolor": "[{{", "colorbox": "[{{", "rotatebox": "[{{"}
_WRAPPERS |= dict.fromkeys(("num", "numprint", "np", "tablenum", "makecell", "thead", "shortstack"), "[{")
_NOTES = {"tnote": "{", "textsuperscript": "{", "footnote": "[{", "footnotemark": "["}
_UNSEEN = dict.fromkeys(("cellcolor", "rowcolor", "color", "cmidrule", "cline", "phantom", "hspace", "noalign"), "[{")
_UNSEEN |= dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace"), "[") | {"rule": "[{{", "label": "{"}
_UNSEEN |= dict.fromkeys(("hline", "endhead", "endfirsthead", "endfoot", "endlastfoot"), "") | {"fontseries": "{"}
_SIGNS = {"textsubscript": "_", "\\": " / ", "cdot": "x", "ast": "*", "star": "*", "dag": "*", "ddag": "*"}
_TABLES = {"tabular": "[{", "longtable": "[{", "array": "[{", "tabular*": "{[{", "tabularx": "{[{", "tblr": "[{"}
_CONTEXT = latexwalker.get_default_latex_context_db()
_CONTEXT.add_context_category(
    "tables",
    macros=[MacroSpec(*spec) for spec in (_WRAPPERS | _NOTES | _UNSEEN).items()],
    environments=[EnvironmentSpec(*spec) for spec in _TABLES.items()],
    prepend=True,
)
_SYMBOLS = latex2text.LatexNodes2Text()
_TRIMMING = re.compile(r"(?<=\\cmidrule)\(\w*\)")  # an argument that the parser has no word for
_BARE_PERCENT = re.compile(r"^[^%\n]*[0-9] ?%.*&", re.MULTILINE)
_MAX_SPAN = 99  # columns


def latex_tables(text: str, name: str) -> list[Rows]:
    """Empty, unless the text is LaTeX."""
    if not re.search(r"\\begin\{|\\tabularnewline|\\\\", text) or "&" not in text:
        return []
    walker = latexwalker.LatexWalker(_TRIMMING.sub("", text) + "\n{}", _CONTEXT, tolerant_parsing=False)
    if percent := _BARE_PERCENT.search(walker.s):
        line = walker.pos_to_lineno_colno(percent.end())[0]
        raise InputError(f"{name}: line {line}: a % after a figure hides the rest of its row; write \\%")
    tables: list[Rows] = [[]]
    try:
        _collect(walker.get_latex_nodes()[0], walker, tables)
    except (latexwalker.LatexWalkerError, RecursionError) as error:
        cause = getattr(error, "msg", "its groups are nested too deeply")
        raise InputError(f"{name}: line {getattr(error, 'lineno', 1)}: this is not whole LaTeX: {cause}") from None
    return tables


def _collect(nodes: list[Any], walker: Any, tables: list[Rows]) -> None:
    if any(getattr(node, "specials_chars", "") == "&" for node in nodes):
        tables.append(list(_rows(nodes, walker)))
        return
    for node in nodes:
        if re.search(r"(?<!\\)&", node.latex_verbatim()) and _children(node):
            _collect(_children(node), walker, tables)
        else:
            tables[0].append((f"line {walker.pos_to_lineno_colno(node.pos)[0]}", [_text([node])]))


def _rows(nodes: list[Any], walker: Any) -> Iterator[tuple[str, list[str]]]:
    cells: list[list[Any]] = [[]]
    for node in [*nodes, None]:
        if node is None or getattr(node, "macroname", "") in ("\\", "tabularnewline", "cr"):
            last = cells[0][-1] if cells[0] else node or nodes[-1]
            yield f"line {walker.pos_to_lineno_colno(last.pos + last.len)[0]}", [t for c in cells for t in _spanned(c)]
            cells = [[]]
        elif getattr(node, "specials_chars", "") == "&":
            cells.append([])
        else:
            cells[-1].append(node)


def _spanned(cell: list[Any]) -> list[str]:
    """A cell that holds only the user's own macro is not empty."""
    macros = [node for node in cell if hasattr(node, "macroname") and node.macroname not in _UNSEEN | _WRAPPERS]
    text = _text(cell).strip() or "".join(f"\\{node.macroname}" for node in macros[-1:] if cell[-1] is node)
    spans = [_text(_children(node)[:1]) for node in cell if getattr(node, "macroname", "") == "multicolumn"]
    span = int(spans[0]) if spans and spans[0] in map(str, range(_MAX_SPAN)) else 1
    return [re.sub(r"(?<=[0-9]{3})_", "^", text)] * span


def _text(nodes: list[Any]) -> str:
    text = ""
    for before, node in zip([None, *nodes], nodes, strict=False):
        macro = getattr(node, "macroname", "")
        if macro in _WRAPPERS or macro in _NOTES:
            text += "^" * (macro in _NOTES) + _text(_children(node)[-1:])
        elif hasattr(before, "delimiters") and hasattr(node, "delimiters") and text[-1:].isdigit():
            text += re.sub(r"^(?=[0-9])", "^", _text(node.nodelist))  # the next argument of a user's macro
        elif macro not in _UNSEEN and not hasattr(node, "comment"):
            own = node.nodelist if hasattr(node, "nodelist") else _children(node) * (macro != "\\")
            text += _SIGNS.get(macro, "") + (_text(own) if own or macro in _SIGNS else _SYMBOLS.node_to_text(node))
    return text


def _children(node: Any) -> list[Any]:
    arguments = getattr(getattr(node, "nodeargd", None), "argnlist", None) or []
    return node.nodelist if hasattr(node, "nodelist") else [one for one in arguments if one is not None]


def markdown_tables(lines: list[str], name: str) -> list[Rows]:
    """Empty, unless the text has a Markdown table."""
    tables: list[Rows] = []
    prose = dict(enumerate(lines))
    for token in MarkdownIt().enable("table").parse("\n".join(lines)):
        if token.type == "table_open":
            tables.append([])
        elif token.type == "tr_open" and token.map:
            bars = re.findall(r"(?<!\\)\|", prose.pop(token.map[0]).strip().strip("|"))
            tables[-1].append((f"line {token.map[0] + 1}", []))
            if len(tables[-1]) > 1 and len(bars) >= len(tables[-1][0][1]):
                raise InputError(f"{name}: line {token.map[0] + 1}: it has more cells than the header")
        elif token.type == "inline" and token.map and token.map[0] not in prose:
            parts = [re.sub("<su[bp]>", "^", one.content) for one in token.children or ()]
            tables[-1][-1][1].append(re.sub("<[^<>]*>", "", re.sub("<br ?/?>", " / ", "".join(parts))))
    return [[(f"line {number + 1}", [line]) for number, line in prose.items()], *tables] if tables else []
