"""Which pair to branch on: reliability branching (Achterberg, Koch and Martin 2005)."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_bound.rows import DenseRows
from reference_mip.certified.branch_and_bound.tableau import SOLVED, STOPPED, Stack, copy_up, objective, solve
from reference_mip.jit import inlined

WITH, WITHOUT = 0, 1  # a branch's subtrees
_WHOLE_WITHIN = 1e-7
_RELIABLE = 8  # trials after which a pair's pseudocosts stand in for a trial
_TRIAL_PIVOTS = 20
_LOOKAHEAD = 6  # trials in a row that find no better pair
_TINY = 1e-3  # in units of cost


class Pseudocosts(NamedTuple):
    gain: Array  # [pair, side]: the sum over its trials of the bound's gain for each unit of change
    trials: Array  # [pair]


def new_pseudocosts(rows: DenseRows) -> Pseudocosts:
    return Pseudocosts(np.zeros((len(rows.move_cost), 2)), np.zeros(len(rows.move_cost)))


@inlined
def restrict(rows: DenseRows, stack: Stack, level: int, pair: int, side: int) -> None:
    first = pair - pair % rows.machines
    for other in range(first, first + rows.machines):
        if (other == pair) == (side == WITHOUT):
            stack.allowed[level, other] = False


@inlined
def choose(rows: DenseRows, stack: Stack, level: int, pseudocosts: Pseudocosts, score: Array, cutoff: float) -> int:
    """The fractional pair whose two subtrees promise the most; or -1, if the solution in `x` is whole."""
    x, bound = stack.x, objective(stack, level)
    for pair in range(len(x)):
        score[pair] = -1.0
        if _WHOLE_WITHIN < x[pair] < 1 - _WHOLE_WITHIN and _is_undecided(rows, stack, level, pair):
            score[pair] = np.inf
            if pseudocosts.trials[pair]:
                gain_with = pseudocosts.gain[pair, WITH] / pseudocosts.trials[pair] * (1 - x[pair])
                gain_without = pseudocosts.gain[pair, WITHOUT] / pseudocosts.trials[pair] * x[pair]
                score[pair] = _product(gain_with, gain_without)
    best, best_score, fruitless = -1, -1.0, 0
    while fruitless < _LOOKAHEAD:
        pair = 0
        for other in range(len(x)):
            pair = other if score[other] > score[pair] else pair
        if score[pair] < 0:
            break
        merit, score[pair] = score[pair], -1.0
        if pseudocosts.trials[pair] < _RELIABLE:
            merit = 1.0
            for side in range(2):
                gain = _trial(rows, stack, level, pair, side, cutoff) - bound
                pseudocosts.gain[pair, side] += gain / max(x[pair] if side == WITHOUT else 1 - x[pair], 0.05)
                merit *= max(gain, _TINY)
            pseudocosts.trials[pair] += 1
        fruitless += 1
        if merit > best_score:
            best, best_score, fruitless = pair, merit, 0
    return best


@inlined
def _is_undecided(rows: DenseRows, stack: Stack, level: int, pair: int) -> bool:
    """Where the tableau has drifted, a process can look split though it has one machine left."""
    first, choices = pair - pair % rows.machines, 0
    for other in range(first, first + rows.machines):
        choices += stack.allowed[level, other]
    return stack.allowed[level, pair] and choices > 1


@inlined
def _product(first: float, second: float) -> float:
    return max(first, _TINY) * max(second, _TINY)


@inlined
def _trial(rows: DenseRows, stack: Stack, level: int, pair: int, side: int, cutoff: float) -> float:
    """The bound of one subtree after a few pivots."""
    copy_up(stack, level)
    restrict(rows, stack, level + 1, pair, side)
    ending = solve(stack, level + 1, cutoff, _TRIAL_PIVOTS)
    if ending == SOLVED or ending == STOPPED:
        return objective(stack, level + 1)
    return min(cutoff, 2 * objective(stack, level) + 1)
