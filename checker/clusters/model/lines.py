"""The lines of the goal `even`, from each of which on load is dearer. They put the fullest machine first.

Most lie at the same share of every machine and every resource, so that no resource is filled to even out an emptier
one. They depend on what the cluster holds, and not on where that is, so a plan's end stays the cheapest once it is
reached. Only the *ceiling* does. It lies at today's fullest machine, unless a move is forced, and one step above it
costs more than leaving all as it is, as far as the limit on costs allows.
"""

from fractions import Fraction

import numpy as np

from checker.clusters.checking import check
from checker.clusters.cluster import LINE, Cluster
from checker.clusters.model.evenness import ABOVE_THE_BAND, POINT, Addition, Evenness, Weigh
from checker.clusters.model.levels import FULL
from checker.placement import Placement
from checker.schema import limits
from checker.schema.integers import Array

_COMMON_LINES = (1, 3, 6, 9, 13, 18, 24, 32, 42)  # points above the highest band
_FIRST_FACTOR = 16 * ABOVE_THE_BAND
_STEEPER = 4  # each further line's factor, over that of the one before
# For a machine whose band lies lower, the factors of lines so many points above its own:
_OWN_LINES = {4: ABOVE_THE_BAND, 14: 2 * ABOVE_THE_BAND}
_MOST_COST = 2**48  # of all lines at worst, and again of all ceilings: the exact methods refuse costs from 2^50 on


def additions(even: Evenness, bare: Cluster, weigh: Weigh) -> list[Addition]:
    """The ceilings, floors and lines; those that matter most come first. `bare` is the cluster without any."""
    original = check(bare, bare.original)
    usage = Placement(bare.listed, bare.listed.original).usage[: bare.num_hosts]
    ceiling = _fullest(even, usage) if original.feasible else Fraction(1)
    most_lines = max(1, len(even.resources)) * (len(_COMMON_LINES) + len(_OWN_LINES))
    lines = [_fitted(line, bare, _MOST_COST // most_lines) for line in _lines(even, ceiling, weigh)]
    below = even.floors(weigh) + [line for line in lines if _can_be_passed(even, line)]

    cost = original.cost.total + sum(one.cost(usage[:, one.resource]) for one in below)
    ceilings = [Addition(LINE, r, even.at_share(r, ceiling), cost + 1) for r in even.resources]
    return [_fitted(one, bare, _MOST_COST // len(ceilings)) for one in ceilings if _can_be_passed(even, one)] + below


def _lines(even: Evenness, ceiling: Fraction, weigh: Weigh) -> list[Addition]:
    highest_band = _least_fullest(even) + even.tolerance
    shares = [highest_band + points * POINT for points in _COMMON_LINES]
    found = []
    for number, share in enumerate(share for share in shares if share < ceiling):
        factor = _FIRST_FACTOR * _STEEPER**number
        found += [Addition(LINE, r, even.at_share(r, share), weigh(r, factor)) for r in even.resources]
    for points, factor in _OWN_LINES.items():
        own = [Addition(LINE, r, even.above_band(r, points * POINT), weigh(r, factor)) for r in even.resources]
        found += [line for line in own if (line.amounts < even.at_share(line.resource, shares[0])).any()]
    return found


def _fullest(even: Evenness, usage: Array) -> Fraction:
    pairs = {pair for r in even.resources for pair in zip(usage[:, r].tolist(), even.capacity[r].tolist(), strict=True)}
    return max((Fraction(used, capacity) for used, capacity in pairs if capacity), default=Fraction(0))


def _least_fullest(even: Evenness) -> Fraction:
    """No plan's fullest machine is below the highest level, nor below the largest process on the largest machine."""
    levels = [Fraction(int(even.levels(r).max()), FULL) for r in even.resources]
    largest = [Fraction(int(even.need[r].max()), int(even.capacity[r].max())) for r in even.resources]
    return max(levels + largest, default=Fraction(0))


def _can_be_passed(even: Evenness, line: Addition) -> bool:
    most = np.minimum(even.capacity[line.resource], even.need[line.resource].sum())
    return bool((line.amounts < most).any())


def _fitted(line: Addition, bare: Cluster, most_cost: int) -> Addition:
    """A weight beyond an instance's limit is made up for by counting the resource in finer steps."""
    r = line.resource
    affordable = max(most_cost // int(bare.requirement[:, r].sum()), int(bare.load_weight[r]))
    weight = min(line.weight, affordable)
    largest = max(int(table[:, r].max()) for table in (bare.capacity, bare.listed.capacity, bare.requirement))
    times = min(-(-weight // limits.VALUE), limits.VALUE // largest)
    return line._replace(weight=min(-(-weight // times), limits.VALUE), times=times)
