"""The set of misreadings that gives the most of an evaluator's answers, built up one or two at a time."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from mrp_suite.misreadings import MISREADINGS, MisreadCost, named
from mrp_suite.regress.answers import Answer
from mrp_suite.regress.probes import after

_SAMPLE = 12  # of the answers that are still unexplained, against which new misreadings are tried first
_RIVALS = 3  # of equally good sets, so many are built on

Slips = frozenset[str]


class Diagnosis(NamedTuple):
    names: list[str]  # equally good sets of misreadings; none if none helps
    unexplained: int  # answers that they would not give

    @property
    def complete(self) -> list[str]:
        return [] if self.unexplained else self.names


class _Answered:
    """A cost or a cost difference that the evaluator gave."""

    def __init__(self, answer: Answer) -> None:
        self._said = answer.cost
        self._here = MisreadCost(answer.instance, answer.assignment)
        self._there = answer.move and MisreadCost(answer.instance, after(answer.assignment, answer.move))

    def follows_from(self, slips: Slips) -> bool:
        here = self._here.total(slips)
        return (self._there.total(slips) - here if self._there else here) == self._said


def diagnose(answers: Sequence[Answer], shrunk: Sequence[Answer]) -> Diagnosis:
    """Shrinking tries cases in which a single slip shows alone, so its answers belong among the `answers`."""
    claims, telling = _claims(answers), _claims(shrunk)
    best: list[Slips] = [frozenset()]
    while misses := _misses(best[0], claims):
        better = _extended(best[:_RIVALS], claims, telling)
        if not better or len(_misses(better[0], claims)) >= len(misses):
            break
        best = better
    lean = {_without_idle(slips, claims) for slips in best if slips}
    return Diagnosis(named([slips for slips in lean if len(slips) == min(map(len, lean))]), len(misses))


def _claims(answers: Sequence[Answer]) -> list[_Answered]:
    return [_Answered(one) for one in answers if one.status in ("ok", "cost", "delta") and one.cost is not None]


def _misses(slips: Slips, claims: list[_Answered]) -> list[_Answered]:
    return [claim for claim in claims if not claim.follows_from(slips)]


def _extended(sets: list[Slips], claims: list[_Answered], telling: list[_Answered]) -> list[Slips]:
    """Of the sets with one or two more misreadings, those that miss the fewest claims; of those the smallest."""
    ranks: dict[Slips, tuple[int, int]] = {}
    for size in (1, 2):
        for slips in sets:
            misses = _misses(slips, claims)
            sample = _misses(slips, telling) + misses[:: len(misses) // _SAMPLE + 1]
            for more in combinations([name for name in MISREADINGS if name not in slips], size):
                larger = slips.union(more)
                if larger not in ranks and any(claim.follows_from(larger) for claim in sample):
                    ranks[larger] = len(_misses(larger, claims)), len(larger)
        if any(missed == 0 for missed, _ in ranks.values()):
            break
    least = min(ranks.values(), default=None)
    return [slips for slips, rank in ranks.items() if rank == least]


def _without_idle(slips: Slips, claims: list[_Answered]) -> Slips:
    """A later misreading may have made an earlier one needless."""
    for name in sorted(slips):
        if len(_misses(slips - {name}, claims)) <= len(_misses(slips, claims)):
            slips -= {name}
    return slips
