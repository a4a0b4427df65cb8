"""An ejection chain after a forced move: the big-process move of Gavranovic and others (Canales Rojas 2017, 3.4.1)."""

import numpy as np

from heuristic.jit import inlined
from heuristic.plus.kernels.draws import Draws, may_send, pick_in, pick_process, pick_target
from heuristic.plus.kernels.estimates import Estimates, needs_on, next_on, one_side
from heuristic.plus.kernels.trial import LONGEST, home_pull, service_penalty, shift, travel
from heuristic.problem import Problem
from heuristic.rng import bits
from heuristic.state import State, runs_on

_EJECTIONS = 24  # processes of a machine that are looked at
_TARGETS = 5  # machines that it tries for each
_REFILLS = 6  # processes that it tries to bring in
_OWN_REFILLS, _REFILL_CYCLE = 2, 8  # so many of so many refills are drawn from the machine's original processes
SCRATCH = 2 * _EJECTIONS


@inlined
def _best_shift(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, q: int, first: int, tries: int
) -> tuple[int, float]:
    """q's best improving shift to `first` or, given tries, home or a drawn machine: (machine, rows' change)."""
    here, s = state.machine[q], problem.service[q]
    relief = one_side(estimates, here, needs_on(problem, q, here), False)
    stay = home_pull(problem, estimates, q, here)
    best, best_rows, best_machine = 0.0, 0.0, -1
    estimates.settings.work += 1
    if relief - estimates.paid[q] - stay < 0:
        estimates.settings.work += 1 + tries // 2
        for attempt in range(1 + tries):
            m = first
            if attempt > 0:
                m = problem.home[q] if attempt == 1 else pick_target(draws, q, bits(draws.rng))
            if not may_send(problem, estimates, draws, q, m):
                continue
            rows = relief + one_side(estimates, m, needs_on(problem, q, m), True)
            if rows - estimates.paid[q] - stay < best and not runs_on(state, s, m):
                change = rows + travel(problem, estimates, q, m) - stay
                change += service_penalty(problem, state, estimates, s, here, m)
                if change < best:
                    best, best_rows, best_machine = change, rows, m
    return best_machine, best_rows


@inlined
def _list_residents(estimates: Estimates, draws: Draws, m: int, listed: int) -> int:
    """Add some processes of machine m to `scratch`, the largest first, and return its new length."""
    first, count = estimates.head[m], listed
    while first >= 0 and count < listed + _EJECTIONS and (count == listed or estimates.head[m] != first):
        q, place = next_on(estimates, m), count
        while place > 0 and draws.size[draws.scratch[place - 1]] < draws.size[q]:
            draws.scratch[place] = draws.scratch[place - 1]
            place -= 1
        draws.scratch[place] = q
        count += 1
    estimates.settings.work += count - listed
    return count


@inlined
def eject_chain(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, p: int, source: int, partner: int
) -> float:
    """After a forced move of p: eject what is now better off elsewhere, and refill the room that was left."""
    target, settings, residents, change = state.machine[p], estimates.settings, 0, 0.0
    for side in range(1 if partner < 0 else 2):
        residents = _list_residents(estimates, draws, source if side else target, residents)
    for step in range(residents + _REFILLS):  # one loop for both, so that `shift` is compiled into it only once
        if step < residents:  # eject, first of all to the other one of the two machines
            q, tries = np.int64(draws.scratch[step]), _TARGETS
            first = source + target - state.machine[q]
        else:  # refill the source; after a swap, the two machines in turn
            first = target if partner >= 0 and step % 2 == 1 else source
            tries, random = 0, bits(draws.rng)
            if step % _REFILL_CYCLE < _OWN_REFILLS:
                q = pick_in(draws.by_home, draws.home_starts, first, random)
            else:
                q = pick_process(draws, random)
        is_free = q >= 0 and q != p and q != partner and draws.is_own[state.machine[q]]
        if is_free and state.machine[q] != first and settings.shifts < LONGEST:
            m, rows = _best_shift(problem, state, estimates, draws, q, first, tries)
            if m >= 0:
                change += rows + shift(problem, state, estimates, q, m)
    return change
