"""A cost on an official instance, beside the record book."""

from fractions import Fraction

from checker import score
from checker.official import Official
from mrp_suite.wording.text import points


def record_fields(known: Official | None) -> dict[str, int | None]:
    """For JSON."""
    return {key: getattr(known, key, None) for key in ("best_known", "certified_bound")}


def against_records(known: Official, cost: int, subject: str = "It") -> str:
    gap = points(score(cost, known.certified_bound, known.original_cost))
    above = f"{cost - known.certified_bound:,} ({gap} score points) above the certified bound {known.certified_bound:,}"
    return f"{subject} is {above}; the best known cost is {known.best_known:,}"


def standing(known: Official, cost: int | Fraction) -> str:
    """What a solution of this cost is, if that is worth saying."""
    merits = {"optimal": cost == known.certified_bound, "a new record": cost < known.best_known}
    return " and ".join(merit for merit, holds in merits.items() if holds)
