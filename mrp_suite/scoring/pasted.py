"""A row as it is pasted from a PDF, where the same space sets both the columns and the thousands apart."""

from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.figures import NO_RESULT, readings

_MAX_FIELDS = 200
_MAX_GROUPS = 5  # of three digits, in one number
_MARGIN = 10  # a cost of the right size is within this factor of the range from the bound to the original cost


def splits(known: Official, fields: list[str], header: list[str]) -> list[list[str]]:
    """Ways to join the fields into one figure of the right size for each title; at least two, if there are two."""
    ways: dict[int, list[list[str]]] = {0: [[]]} if len(fields) <= _MAX_FIELDS else {}  # by the fields that they take
    for title in header:
        shorter, ways = ways, {}
        for first, end in ((first, first + 1 + more) for first in shorter for more in range(_MAX_GROUPS)):
            if end <= len(fields) and _fits(known, figure := " ".join(fields[first:end]), title):
                ways.setdefault(end, []).extend([*way, figure] for way in shorter[first][:2])
    return ways.get(len(fields), [])


def _fits(known: Official, figure: str, title: str) -> bool:
    if titles.OTHER_FIGURES.search(title) or titles.SCORES.search(title):
        return " " not in figure or bool(readings(figure))
    sizes = [] if figure.startswith("0") else readings(figure).values()
    is_cost = any(known.certified_bound // _MARGIN <= size <= known.original_cost * _MARGIN for size in sizes)
    return is_cost or bool(NO_RESULT.fullmatch(figure))
