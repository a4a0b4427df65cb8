"""Decimal numbers as people write them, read exactly."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from checker.clusters.read.sheet import Sheet
from checker.clusters.read.suffixes import factor_of, split_suffix
from checker.errors import excerpt

MARKS = (".", ",")
_Amount = TypeVar("_Amount")
_Converted = TypeVar("_Converted")
_SPACES = "[ '\u2019\u00a0\u202f]"  # that may set thousands apart
_FORMS = {
    mark: re.compile(
        rf"\+?(?:[0-9]{{0,40}}|[1-9][0-9]{{0,2}}(?:(?:{_SPACES}|[{other}])[0-9]{{3}}){{1,12}})"
        rf"(?:[{mark}][0-9]{{0,40}})?(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}


def read_amounts(
    sheet: Sheet, keys: Iterable[str], mark: str | None, plain: Collection[str] = ()
) -> dict[str, list[Fraction | None]]:
    """The numbers of these columns, with None for an empty cell. Those of the `plain` ones have no suffix.

    1,234 is read only if `mark`, or the sheet's other numbers, tell what the decimal mark is.
    """
    columns = {key: sheet.optional(key) for key in (*keys, *plain)}
    readings = {text: readings_of(text) for cells in columns.values() for text in set(cells) - {""}}
    if mark is None:
        shown = {next(iter(found)) for found in readings.values() if len(found) == 1}
        if not shown and sheet.separator == "," and not any("," in text for text in readings):
            shown = {"."}
        mark = shown.pop() if len(shown) == 1 else None
    values: dict[str, Fraction] = {}
    for text, found in readings.items():
        if len(set(found.values())) == 1:
            values[text] = next(iter(found.values()))
        elif found and mark:
            values[text] = found[mark]
    for key, cells in columns.items():
        for text in dict.fromkeys(cells):
            if text and text not in values:
                sheet.fail(cells.index(text), f"{sheet.titles[key]}: {excerpt(text)} {_cause(text, readings[text])}")
            if key in plain and split_suffix(text)[1]:
                sheet.fail(cells.index(text), f"{sheet.titles[key]}: {excerpt(text)} is not a plain number")
    return {key: list(map(values.get, cells)) for key, cells in columns.items()}


def distinct(amounts: Sequence[Fraction]) -> set[Fraction]:
    """Equal cells share one object. Going by that first is far quicker than hashing a Fraction for each."""
    return set(dict(zip(map(id, amounts), amounts, strict=True)).values())


def converted(amounts: Sequence[_Amount], convert: Callable[[_Amount], _Converted]) -> list[_Converted]:
    """`convert` of each amount, worked out once for the cells that share an object."""
    identities = list(map(id, amounts))
    results = {key: convert(amount) for key, amount in dict(zip(identities, amounts, strict=True)).items()}
    return list(map(results.__getitem__, identities))


def is_amount(text: str) -> bool:
    return bool(readings_of(text))


def common_unit(values: Iterable[Fraction]) -> Fraction:
    """The largest amount of which all are whole multiples, or 1 if all are 0."""
    values = distinct(list(values))
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator) or Fraction(1)


def as_decimal(value: Fraction, grouped: bool = True) -> str:
    """Every digit of a finite decimal; any other is cut off after 60."""
    places = next((places for places in range(60) if 10**places % value.denominator == 0), 60)
    whole, part = divmod(int(abs(value) * 10**places), 10**places)
    digits = (f"{whole:,}" if grouped else str(whole)) + (f".{part:0{places}}" if places else "")
    return f"-{digits}" if value < 0 else digits


def readings_of(text: str) -> dict[str, Fraction]:
    """The text's value under each decimal mark that it allows."""
    if not re.match(r"\+?[.,]?[0-9]", text):
        return {}
    text, suffix = split_suffix(text)
    return {
        mark: Fraction(re.sub(f"{_SPACES}|[{other}]", "", text).replace(",", ".")) * factor_of(suffix)
        for mark, other in (MARKS, MARKS[::-1])
        if _FORMS[mark].fullmatch(text)
    }


def _cause(text: str, readings: dict[str, Fraction]) -> str:
    if readings:
        either = " or ".join(as_decimal(value, grouped=False) for value in sorted(readings.values()))
        return f'is ambiguous: it may be {either}; set decimal_mark = "." or "," in settings.toml'
    return "is negative" if readings_of(text.removeprefix("-")) else "is not a number, or has an unknown unit"
