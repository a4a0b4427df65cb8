"""A cost on an official instance, beside the record book."""

from checker import score
from checker.official import Official
from mrp_suite.wording.text import points

_MERITS = {"optimal": "optimal", "new_record": "a new record"}


def record_fields(known: Official | None) -> dict[str, int | None]:
    """For JSON."""
    return {key: getattr(known, key, None) for key in ("best_known", "certified_bound")}


def against_records(known: Official, cost: int, subject: str = "It") -> str:
    gap = points(score(cost, known.certified_bound, known.original_cost))
    above = f"{cost - known.certified_bound:,} ({gap} score points) above the certified bound {known.certified_bound:,}"
    return f"{subject} is {above}; the best known cost is {known.best_known:,}"


def merits(known: Official, cost: int) -> dict[str, bool]:
    """Of a solution of this cost, for JSON."""
    return {"optimal": cost == known.certified_bound, "new_record": known.certified_bound <= cost < known.best_known}


def standing(known: Official, cost: int) -> str:
    """The same in words, if that is worth saying."""
    return " and ".join(_MERITS[key] for key, holds in merits(known, cost).items() if holds)
