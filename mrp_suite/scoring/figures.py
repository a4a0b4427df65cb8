"""A figure in a table of results, as papers and solvers write it."""

import re
from fractions import Fraction
from typing import NamedTuple

from checker.clusters.read.amounts import readings_of
from checker.clusters.read.suffixes import split_suffix
from checker.official import Official

_NO_RESULT = re.compile(r"[-\u2013\u2014\u2212?/]*|n/?\.?a\.?|#n/a|nan|null|none", re.IGNORECASE)
_MINUS = ("-", "\u2013", "\u2212")
_HARD_AND_SOFT = re.compile(r"(-?[0-9]{1,40}) ?hard ?/ ?(\S+?) ?soft")  # a score of OptaPlanner or Timefold
_SCIENTIFIC = re.compile(r"\+?[0-9]+[.,]?([0-9]*)[eE]([+-]?[0-9]+)")
_LEAST_ZEROS = 2  # at the end of a number, for it to count as rounded
_LEAST_DIGITS = 3  # that rounding leaves


class Reported(NamedTuple):
    known: Official
    value: Fraction
    rounding: Fraction  # by which a number such as 3.34E+09 or 777,531,000 may be off

    @property
    def may_be_cost(self) -> bool:
        return self.value + self.rounding >= self.known.certified_bound

    @property
    def may_be_bound(self) -> bool:
        return self.value - self.rounding <= self.known.best_known


def is_no_result(cell: str) -> bool:
    return bool(_NO_RESULT.fullmatch(cell))


def is_planner_score(cell: str) -> bool:
    return bool(_HARD_AND_SOFT.fullmatch(cell))


def is_infeasible(cell: str) -> bool:
    score = _HARD_AND_SOFT.fullmatch(cell)
    return score is not None and int(score[1]) != 0


def is_negative(cell: str) -> bool:
    return _signed(cell).startswith(_MINUS) and bool(readings(cell))


def readings(cell: str) -> dict[str, Fraction]:
    """Its size, without the sign, under each decimal mark that it allows. Empty if it is no number."""
    number = _unsigned(cell)
    return {} if split_suffix(number)[1] else readings_of(number)


def rounding(cell: str, value: Fraction) -> Fraction:
    if match := _SCIENTIFIC.fullmatch(_unsigned(cell)):
        return Fraction(10) ** (int(match[2]) - len(match[1])) / 2
    digits = str(value) if value.denominator == 1 else ""
    zeros = min(len(digits) - len(digits.rstrip("0")), len(digits) - _LEAST_DIGITS)
    return Fraction(10**zeros - 1 if zeros >= _LEAST_ZEROS else 0)  # it may be rounded either way, or cut off


def _signed(cell: str) -> str:
    score = _HARD_AND_SOFT.fullmatch(cell)
    return score[2] if score else cell


def _unsigned(cell: str) -> str:
    number = _signed(cell)
    return number[1:].lstrip() if number.startswith(_MINUS) else number
