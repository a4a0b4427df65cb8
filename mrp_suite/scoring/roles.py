"""What a column is taken for unasked, and whether that is sure enough to call a figure impossible."""

import re
from fractions import Fraction
from typing import NamedTuple

from checker.official import Official
from mrp_suite.scoring import titles
from mrp_suite.scoring.figures import Reported, part, readings
from mrp_suite.scoring.layout import TextCell

COSTS, BOUNDS, NOTHING = "costs", "bounds", "nothing"
LARGE_BOUND = 10**6  # below it, a time or a count may be as large as a cost
_FAR_BELOW = 100  # a column that is so many times below the certified bounds throughout holds no costs
_NEAR = Fraction(1, 10)  # of the bound, within which a figure still looks like a cost


class Role(NamedTuple):
    taken_for: str
    reason: str


BY_ITS_SIZE = Role(COSTS, "its size")


def role_of(cells: list[TextCell], sizes: set[tuple[Official, Fraction]]) -> Role:
    """`sizes` has every number of the file, with its instance."""
    figures = [(cell.known, own) for cell in cells if (own := set(readings(cell.text).values()))]
    title = titles.CIRCUMSTANCES.sub("", cells[0].title)
    if any(part(cell.text, "note")[:1] in ("(", "[", "/") for cell in cells):  # the title goes on about those notes
        title = re.split(r"[(\[/]", title)[0]
    if not figures:
        return Role(NOTHING, "it has no numbers")
    if any(part(cell.text, "hard") for cell in cells):
        return Role(COSTS, "its hard and soft scores")
    is_too_small = any(max(own) < known.certified_bound for known, own in figures)
    if titles.OTHER_FIGURES.search(title) or (titles.SCORES.search(title) and is_too_small):
        return Role(NOTHING, "its title")
    if titles.BOUNDS.search(title):
        return Role(BOUNDS, "its title")
    telling = [(known, own) for known, own in figures if known.certified_bound > LARGE_BOUND] or figures
    if all(min(own) * _FAR_BELOW < known.certified_bound for known, own in telling):
        return Role(NOTHING, "it is far too small")
    if titles.COSTS.search(title):
        return Role(COSTS, "its title")
    if is_too_small and all(any((known, known.original_cost - one) in sizes for one in own) for known, own in figures):
        return Role(NOTHING, "it is the original cost less another column")
    return BY_ITS_SIZE


def is_sure(cells: list[TextCell], role: Role, entries: list[Reported], is_title_in_doubt: bool) -> bool:
    """Whether no other reading of the column would do away with its impossible figures."""
    if role.taken_for == BOUNDS:
        above = sum(not one.may_be_bound for one in entries)
        looks_like_costs = above > max(1, len(entries) // 2) and all(one.may_be_cost for one in entries)
        return bool(titles.LOWER.search(cells[0].title)) or not looks_like_costs  # LB is also local branching
    may_be_differences = any(part(cell.text, "minus") and not part(cell.text, "hard") for cell in cells)
    if may_be_differences or any(one.value * _FAR_BELOW < one.known.certified_bound for one in entries):
        return False
    near = sum(abs(one.value - one.known.best_known) <= _NEAR * one.known.best_known for one in entries)
    is_titled = role != BY_ITS_SIZE and not is_title_in_doubt
    return is_titled or (2 * near > len(entries) and not all(one.may_be_bound for one in entries))
