"""A figure in a table of results, as papers and solvers write it."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from checker.clusters.read.amounts import readings_of
from checker.official import Official

NO_RESULT = re.compile(r"[-\u2013\u2014\u2212?/]*|n/?\.?a\.?|#n/a|nan|null|none", re.IGNORECASE)
# Behind the number may stand a mark, a deviation or a remark. OptaPlanner and Timefold write a hard and a soft score.
CELL = re.compile(
    r"(?:(?P<hard>-?[0-9]{1,40}) ?hard ?/ ?)?[*\u2020\u2248 ]{0,3}(?P<minus>[-\u2013\u2212] ?)?"
    r"(?P<number>\+?[0-9.,](?:[0-9.,'\u2019]|[ _](?=[0-9]{3}))*+(?:[eE][+-]?[0-9]+)?) ?(?:soft)?"
    r"(?P<note>(?:[\u00b1(\[^_*\u2020\u2021\u00a7/]|\+/?-).*)?"
)
_ANY_NUMBER = re.compile(r"[0-9](?:[0-9]|[.,' ](?=[0-9]))*(?:[eE][+-]?[0-9]+| ?[kMG]\b)?")
_SCIENTIFIC = re.compile(r"\+?[0-9]+[.,]?([0-9]*)[eE]([+-]?[0-9]+)")
_LEAST_ZEROS = 2  # at the end of a number, for it to count as rounded
_LEAST_DIGITS = 3  # that rounding leaves


class Reported(NamedTuple):
    known: Official
    value: Fraction
    rounding: Fraction  # by which a number such as 3.34E+09 or 777,531,000 may be off
    row: str = ""  # its seed or method, where an instance has several rows

    @property
    def may_be_cost(self) -> bool:
        return self.value + self.rounding >= self.known.certified_bound

    @property
    def may_be_bound(self) -> bool:
        return self.value - self.rounding <= self.known.best_known


def part(cell: str, name: str) -> str:
    """One of the groups of CELL; empty if the cell is no figure."""
    return (match[name] or "") if (match := CELL.fullmatch(cell)) else ""


@lru_cache(maxsize=2**12)
def readings(cell: str) -> dict[str, Fraction]:
    """Its size, without the sign, under each decimal mark that it allows. Empty if it is no figure."""
    return readings_of(part(cell, "number").replace("_", " "))


def numbers_in(text: str) -> set[Fraction]:
    """All that the digits of any text may stand for."""
    runs = _ANY_NUMBER.findall(text)
    pieces = [piece for run in runs for piece in ([run] if readings_of(run) else run.split() + re.split("[ ,]", run))]
    return {value for piece in pieces for value in readings_of(piece).values()}


def rounding(cell: str, value: Fraction) -> Fraction:
    if match := _SCIENTIFIC.fullmatch(part(cell, "number")):
        return Fraction(10) ** (int(match[2]) - len(match[1])) / 2
    digits = str(value) if value.denominator == 1 else ""
    zeros = min(len(digits) - len(digits.rstrip("0")), len(digits) - _LEAST_DIGITS)
    return Fraction(10**zeros - 1 if zeros >= _LEAST_ZEROS else 0)  # it may be rounded either way, or cut off
