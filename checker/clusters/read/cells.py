"""Columns of names, lists and fixed words. Two spellings of one name, or a list in place of one, never pass."""

import re
from collections.abc import Collection, Iterable

from checker.clusters.read.sheet import Directory, Sheet, folded, visible
from checker.errors import excerpt, nearest

_STATES = {"": "", "active": "", "cordon": "cordon", "cordoned": "cordon", "drain": "drain", "drained": "drain"}
# As people type them, and as spreadsheets write them in the larger European languages:
TRUE_WORDS = ("true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant", "sand", "prawda", "истина")
FALSE_WORDS = ("false", "falsch", "faux", "falso", "onwaar", "falskt", "falsk", "fałsz", "ложь")
_YES = ("yes", "y", "x", "1", "1.0", "1,0", "ja", "oui", "sí", *TRUE_WORDS)
_NO = ("", "no", "n", "0", "0.0", "0,0", "nein", "non", *FALSE_WORDS)
# What R, pandas, kubectl and people write for an empty cell:
_EMPTY_SIGNS = ("", "n/a", "#n/a", "<na>", "<none>", "\\n", "-", "--", "\u2013", "\u2014")
_EMPTY_WORDS = ("nan", "none", "null")  # unless the setting `missing` lists the words
_WRAPPING = " []{}()'\""  # of a list that Python or JSON has printed


def states(sheet: Sheet) -> list[str]:
    return _words(sheet, "state", _STATES, "active, cordon or drain")


def truths(sheet: Sheet, key: str) -> list[bool]:
    meanings = dict.fromkeys((*_YES, key), "yes") | dict.fromkeys(_NO, "")
    return [bool(word) for word in _words(sheet, key, meanings, "yes or no")]


def empty_placeholders(sheet: Sheet, key: str, names: Collection[str], is_settled: bool) -> None:
    """A placeholder would make a group, unless it is among the known `names`. NA may also be North America."""
    cells = sheet.optional(key)
    unknown = {cell: folded(cell) for cell in dict.fromkeys(cells) if cell and cell not in names}
    for cell, word in unknown.items():
        if word == "na" and not is_settled:
            advice = f'set missing = ["{cell}"] in settings.toml if it is empty, or missing = [] if it is a name'
            sheet.fail(cells.index(cell), f"{key}: {excerpt(cell)} may be a name or an empty cell; {advice}")
    placeholders = _EMPTY_SIGNS if is_settled else _EMPTY_SIGNS + _EMPTY_WORDS
    sheet.make_empty(key, {cell for cell, word in unknown.items() if word in placeholders})


def single_names(sheet: Sheet, key: str, advice: str = "") -> list[str]:
    """A column with at most one name in each cell."""
    cells = sheet.optional(key)
    _require_clear(sheet, key, enumerate(cells), f"is a list, but there can be only one{advice}")
    return cells


def name_lists(sheet: Sheet, key: str) -> list[tuple[str, ...]]:
    cells = sheet.optional(key)
    names_in = {cell: tuple(dict.fromkeys(filter(None, map(str.strip, cell.split(";"))))) for cell in set(cells)}
    lists = [names_in[cell] for cell in cells]
    named = ((index, name) for index, names in enumerate(lists) for name in names)
    _require_clear(sheet, key, named, "looks like a list; set the names apart with ';'")
    return lists


def numbered(sheet: Sheet, key: str) -> tuple[list[str], list[int]]:
    """The distinct names of a column, and each row's index among them. Without the column, all share one."""
    if key not in sheet.columns:
        return ["all"], [0] * len(sheet.rows)
    cells = sheet.filled(key)
    _require_clear(sheet, key, enumerate(cells), "is a list, but there can be only one", semicolon_is_list=False)
    index = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    return list(index), [index[name] for name in cells]


def known_names(cell: str, directory: Directory) -> list[str]:
    """Names set apart by commas, semicolons or bars; or by spaces, unless the words together are a name."""
    parts = [cell] if directory.knows(cell) else [part.strip() for part in re.split("[,;|]", cell)]
    return [name for part in parts for name in ([part] if directory.knows(part) else part.split())]


def _words(sheet: Sheet, key: str, meanings: dict[str, str], valid: str) -> list[str]:
    cells = list(map(str.casefold, sheet.optional(key)))
    for cell in dict.fromkeys(cells):
        if cell not in meanings:
            advice = f"leave it empty or use {valid}; the setting 'ignore' skips a column"
            sheet.fail(cells.index(cell), f"{key}: {excerpt(cell)} is unknown{nearest(cell, meanings)}; {advice}")
    return [meanings[cell] for cell in cells]


def _require_clear(
    sheet: Sheet, key: str, named: Iterable[tuple[int, str]], of_list: str, semicolon_is_list: bool = True
) -> None:
    """`web`, `Web.` and `web,db` would silently be three services."""
    first_row: dict[str, int] = {}
    for index, name in named:
        first_row.setdefault(name, index)
    first_row.pop("", None)
    spelling: dict[str, str] = {}
    for name, index in first_row.items():
        known = spelling.setdefault(visible(name).casefold().rstrip(".") or name, name)
        if known != name:
            shown = ascii if visible(name) == visible(known) else excerpt  # which spells out what cannot be seen
            sheet.fail(index, f"{key}: {shown(name)} is nearly {shown(known)}; spell them alike, or further apart")
        if (semicolon_is_list and ";" in name) or _is_list(name, first_row):
            sheet.fail(index, f"{key}: {excerpt(name)} {of_list}")


def _is_list(name: str, others: dict[str, int]) -> bool:
    parts, words = [part.strip(_WRAPPING) for part in re.split("[,;|\n]", name)], name.split()
    is_printed = re.fullmatch(r"\[(['\"].*['\"])?\]", name) is not None
    has_known_part = len(parts) > 1 and any(part in others for part in parts)
    return is_printed or has_known_part or (len(words) > 1 and all(word in others for word in words))
