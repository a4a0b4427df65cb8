"""Making room after a forced move: the big-process move of Gavranovic et al. (Canales Rojas 2017, 3.4.1)."""

import numpy as np

from heuristic.jit import inlined
from heuristic.plus.draws import Draws, pick, pick_in
from heuristic.plus.guide import Guide, next_on, one_side, row
from heuristic.plus.trial import LONGEST, dependency_price, may_go, shift, stay_price, travel
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State

_EJECTIONS = 24  # processes of a machine that a repair looks at
_TARGETS = 5  # machines that it tries for each
_REFILLS = 6  # processes that it tries to bring in
SCRATCH = 2 * _EJECTIONS


@inlined
def _best_shift(
    problem: Problem, state: State, guide: Guide, draws: Draws, q: int, first: int, tries: int
) -> tuple[int, float]:
    """q's best improving shift to `first` or, given tries, home or a drawn machine: (machine, lanes' change)."""
    here, s = state.machine[q], problem.service[q]
    relief = one_side(guide, here, row(problem, q, here), False)
    stay = stay_price(problem, guide, q, here)
    best, best_lanes, best_machine = 0.0, 0.0, -1
    guide.dials.work += 1
    if relief - guide.paid[q] - stay < 0:
        guide.dials.work += 1 + tries // 2
        for attempt in range(1 + tries):
            m = first if attempt == 0 else problem.home[q] if attempt == 1 else pick(draws.machines, bits(draws.rng))
            lanes = relief + one_side(guide, m, row(problem, q, m), True)
            if lanes - guide.paid[q] - stay < best and may_go(problem, state, q, here, m):
                change = lanes + travel(problem, guide, q, m) - stay
                change += dependency_price(problem, state, guide, s, here, m)
                if change < best:
                    best, best_lanes, best_machine = change, lanes, m
    return best_machine, best_lanes


@inlined
def _list_residents(guide: Guide, draws: Draws, m: int, listed: int) -> int:
    """Add some processes of machine m to `scratch`, the largest first, and return its new length."""
    first, count = guide.head[m], listed
    while first >= 0 and count < listed + _EJECTIONS and (count == listed or guide.head[m] != first):
        q, place = next_on(guide, m), count
        while place > 0 and draws.size[draws.scratch[place - 1]] < draws.size[q]:
            draws.scratch[place] = draws.scratch[place - 1]
            place -= 1
        draws.scratch[place] = q
        count += 1
    guide.dials.work += count - listed
    return count


@inlined
def repair(problem: Problem, state: State, guide: Guide, draws: Draws, p: int, source: int, partner: int) -> float:
    """After a forced move of p: eject what is now better off elsewhere, and refill the room that was left."""
    target, dials, residents, change = state.machine[p], guide.dials, 0, 0.0
    for side in range(1 if partner < 0 else 2):
        residents = _list_residents(guide, draws, source if side else target, residents)
    for step in range(residents + _REFILLS):
        if step < residents:
            q, tries = np.int64(draws.scratch[step]), _TARGETS
            first = source + target - state.machine[q]
        else:
            first, tries, random = target if partner >= 0 and step & 1 else source, 0, bits(draws.rng)
            q = pick(draws.processes, random) if step & 6 else pick_in(draws.by_home, draws.home_starts, first, random)
        if q >= 0 and q != p and q != partner and state.machine[q] != first and dials.shifts < LONGEST:
            m, lanes = _best_shift(problem, state, guide, draws, q, first, tries)
            if m >= 0:
                change += lanes + shift(problem, state, guide, q, m)
    return change
