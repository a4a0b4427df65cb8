"""The temperatures that the schedule speaks of. The high ones follow the process sizes, the low ones the move costs."""

from typing import NamedTuple

from heuristic.plus.params import PlusParams
from heuristic.plus.scales import Scales

# As multiples of the hottest:
_DESCENDING = 1 / 20
_POLISHING = 1 / 60
_WARM = 1 / 300
_MAX_WARM = 2.0
# As multiples of the cost of a move:
_LUKEWARM = 10.0
_COOL = 2.0
_COLD = 0.15
_LOCAL = 0.007
_COLDEST = 0.002


class Temperatures(NamedTuple):
    hottest: float  # large processes move freely
    descending: float  # only the small ones do
    warm: float  # excess all but counts as a violated constraint. No cool round is warmer
    lukewarm: float  # from here on, move costs hardly count
    cool: float  # move costs count, but hold nothing in place
    cold: float  # a move must pay for itself
    local: float  # only the cheapest kind of move is made at random
    coldest: float
    polishing: float  # of a run's last round
    frozen: float  # where a hot round's penalised phase ends


def temperatures(scales: Scales, params: PlusParams) -> Temperatures:
    hottest, move_cost = params.hottest * scales.typical_size, scales.move_cost
    warm = min(max(_WARM * hottest, _COOL * move_cost), _MAX_WARM * hottest)
    return Temperatures(
        hottest=hottest,
        descending=_DESCENDING * hottest,
        warm=warm,
        lukewarm=_LUKEWARM * move_cost,
        cool=min(_COOL * move_cost, warm),
        cold=min(_COLD * move_cost, warm),
        local=min(_LOCAL * move_cost, warm),
        coldest=_COLDEST * move_cost,
        polishing=min(_POLISHING * hottest, _COLD * move_cost),
        frozen=max(hottest / params.cooling_range, move_cost),
    )
