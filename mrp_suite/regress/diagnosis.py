"""The sets of misreadings that give all of an evaluator's answers, the right ones too. They are built up greedily."""

from collections.abc import Sequence
from itertools import combinations, islice
from typing import NamedTuple

from mrp_suite.programs.misreadings import MISREADINGS, MisreadCost, named
from mrp_suite.regress.answers import Answer
from mrp_suite.regress.probes import Move, after

_SAMPLE = 12  # of the answers that are still unexplained, against which new misreadings are tried first
_RIVALS = 3  # of equally good sets, so many are built on
_ROUNDS = 4  # of building up, each with some more of the answers that the last one's sets missed

Slips = frozenset[str]


class Diagnosis(NamedTuple):
    names: list[str]  # each a set of misreadings that gives every answer
    has_wrong_costs: bool


class _Figure:
    """A cost or a cost difference that the evaluator gave."""

    def __init__(self, answer: Answer, move: Move | None, said: int | None) -> None:
        self._said = said
        self._here = MisreadCost(answer.instance, answer.assignment)
        self._there = move and MisreadCost(answer.instance, after(answer.assignment, move))

    def follows_from(self, slips: Slips) -> bool:
        here = self._here.total(slips)
        return (self._there.total(slips) - here if self._there else here) == self._said


def diagnose(answers: Sequence[Answer], shrunk: Sequence[Answer]) -> Diagnosis:
    """Shrinking tries cases in which a single slip shows alone, so its answers belong among the `answers`."""
    claims, telling = _claims(answers), _claims(shrunk)
    if not _misses(frozenset(), claims):
        return Diagnosis([], has_wrong_costs=False)
    deltas = [_Figure(answer, *delta) for answer in answers for delta in answer.deltas]
    for _ in range(_ROUNDS):
        found = _built_up(claims, telling)
        missed = {
            slips: list(islice((one for one in deltas if not one.follows_from(slips)), _SAMPLE)) for slips in found
        }
        if not found or not all(missed.values()):
            return Diagnosis(named([slips for slips in found if not missed[slips]]), has_wrong_costs=True)
        claims += missed[found[0]]
    return Diagnosis([], has_wrong_costs=True)


def _built_up(claims: list[_Figure], telling: list[_Figure]) -> list[Slips]:
    """The smallest sets that were found to give all these claims."""
    best: list[Slips] = [frozenset()]
    while misses := _misses(best[0], claims):
        best = _extended(best[:_RIVALS], claims, telling)
        if not best or len(_misses(best[0], claims)) >= len(misses):
            return []
    lean = {_without_idle(slips, claims) for slips in best}
    return sorted((slips for slips in lean if len(slips) == min(map(len, lean))), key=sorted)


def _claims(answers: Sequence[Answer]) -> list[_Figure]:
    """Of an evaluator of moves, only the first wrong delta from each probe."""
    with_figure = (one for one in answers if one.status in ("ok", "cost", "delta") and one.cost is not None)
    return [_Figure(one, one.move, one.cost) for one in with_figure]


def _misses(slips: Slips, claims: list[_Figure]) -> list[_Figure]:
    return [claim for claim in claims if not claim.follows_from(slips)]


def _extended(sets: list[Slips], claims: list[_Figure], telling: list[_Figure]) -> list[Slips]:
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


def _without_idle(slips: Slips, claims: list[_Figure]) -> Slips:
    """A later misreading may have made an earlier one needless."""
    for name in sorted(slips):
        if len(_misses(slips - {name}, claims)) <= len(_misses(slips, claims)):
            slips -= {name}
    return slips
