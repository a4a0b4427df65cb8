"""What a column is taken for unasked, and whether that is sure enough to call a figure impossible."""

from fractions import Fraction
from typing import NamedTuple

from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.figures import Reported, is_negative, is_planner_score, readings
from mrp_suite.scoring.layout import TextColumn

COSTS = "costs"
BOUNDS = "bounds"
NOTHING = "nothing"
_FAR_BELOW = 100  # a column that is so many times below the certified bounds throughout holds no costs
_LARGE_BOUND = 10**6  # below it, a time or a count may be as large as a cost
_NEAR_MISS = Fraction(9, 10)  # of the bound, from which a wrong cost still looks like a cost


class Role(NamedTuple):
    taken_for: str
    reason: str


BY_ITS_SIZE = Role(COSTS, "its size")


def role_of(column: TextColumn, sizes: set[tuple[Official, Fraction]]) -> Role:
    """`sizes` has every number of the column's table, with its instance."""
    figures = [(cell.known, own) for cell in column.cells if (own := set(readings(cell.text).values()))]
    if not figures:
        return Role(NOTHING, "it has no numbers")
    if any(is_planner_score(cell.text) for cell in column.cells):
        return Role(COSTS, "its hard and soft scores")
    if column.counts_rows:
        return Role(NOTHING, "it counts the rows")
    is_too_small = any(max(own) < known.certified_bound for known, own in figures)
    if titles.OTHER_FIGURES.search(column.title) or (titles.SCORES.search(column.title) and is_too_small):
        return Role(NOTHING, "its title")
    if titles.BOUNDS.search(column.title):
        return Role(BOUNDS, "its title")
    if _is_far_below(figures):
        return Role(NOTHING, "it is far too small")
    if titles.COSTS.search(column.title):
        return Role(COSTS, "its title")
    if is_too_small and all(any((known, known.original_cost - one) in sizes for one in own) for known, own in figures):
        return Role(NOTHING, "it is the original cost less another column")
    return BY_ITS_SIZE


def is_sure(column: TextColumn, role: Role, entries: list[Reported]) -> bool:
    """Whether no other reading of the column would do away with its impossible figures."""
    if role.taken_for == BOUNDS:
        above = sum(not one.may_be_bound for one in entries)
        looks_like_costs = above > max(1, len(entries) // 2) and all(one.may_be_cost for one in entries)
        return bool(titles.LOWER.search(column.title)) or not looks_like_costs  # LB is also local branching
    if any(is_negative(cell.text) and not is_planner_score(cell.text) for cell in column.cells):
        return False  # they may be differences
    if role != BY_ITS_SIZE and not column.is_title_in_doubt:
        return True
    may_be_bounds = all(one.may_be_bound for one in entries)
    return not may_be_bounds and all(one.value >= _NEAR_MISS * one.known.certified_bound for one in entries)


def _is_far_below(figures: list[tuple[Official, set[Fraction]]]) -> bool:
    telling = [(known, min(own)) for known, own in figures if known.certified_bound > _LARGE_BOUND]
    telling = telling or [(known, max(own)) for known, own in figures]
    return all(size * _FAR_BELOW < known.certified_bound for known, size in telling)
