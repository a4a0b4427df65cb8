"""A row as it is pasted from a PDF, where the same space sets both the columns and the thousands apart."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.figures import is_no_result, readings

_MAX_FIELDS = 200
_MAX_GROUPS = 5  # of three digits, in one number
_MARGIN = 10  # a cost of the right size is within this factor of the range from the bound to the original cost


def splits(known: Official, fields: list[str], header: list[str]) -> list[tuple[str, ...]]:
    """Up to two ways to join the fields into one figure of the right size for each title."""

    def fits(figure: str, title: str) -> bool:
        if titles.OTHER_FIGURES.search(title) or titles.SCORES.search(title):
            return " " not in figure or bool(readings(figure))
        sizes = readings(figure).values() if not re.match(r"0[0-9]", figure) else []
        least = known.certified_bound // _MARGIN
        return is_no_result(figure) or any(least <= size <= known.original_cost * _MARGIN for size in sizes)

    def ways(first: int, column: int) -> Iterator[tuple[str, ...]]:
        for end in range(first + 1, min(first + _MAX_GROUPS, len(fields)) + 1):
            if fits(figure := " ".join(fields[first:end]), header[column]):
                yield from ((figure, *rest) for rest in two_ways(end, column + 1))

    @cache
    def two_ways(first: int, column: int) -> list[tuple[str, ...]]:
        if column == len(header):
            return [()] if first == len(fields) else []
        return list(islice(ways(first, column), 2))

    return two_ways(0, 0) if len(fields) <= _MAX_FIELDS else []
