"""SMaRT's 16-bit screen against the exact test of the hard rows."""

import dataclasses

import numpy as np
import pytest

from heuristic.jit import kernel
from heuristic.moves import shift_fits, swap_fits
from heuristic.problem import lay_out
from heuristic.rng import new_stream
from heuristic.smart.annealing import CoolingSchedule, anneal, new_annealer
from heuristic.smart.blocks import BLOCK
from heuristic.smart.screen import aim, partners, targets
from heuristic.state import new_state
from mrp_suite import generate


@kernel
def tally(problem, state, annealer, counts):
    """counts[shift or swap, whether it fits, whether the screen lets it pass]"""
    screen, machines, pool = annealer.screen, annealer.machines, annealer.swaps.items
    for p in pool:
        aim(problem, state, screen, p)
        for place, m in enumerate(machines):
            passes = targets(problem, screen, p, place // BLOCK) >> place % BLOCK & 1
            counts[0, int(shift_fits(problem, state, p, m)), passes] += m != state.machine[p]
        for place, q in enumerate(pool):
            passes = partners(problem, state, screen, p, place // BLOCK) >> place % BLOCK & 1
            counts[1, int(swap_fits(problem, state, p, q)), passes] += state.machine[q] != state.machine[p]


@pytest.mark.parametrize("largest", [None, 2**13 - 1, 2**13, 2**32 - 1])
@pytest.mark.parametrize("resources", [1, 5])
def test_the_screen_passes_all_that_fits_and_little_else(resources, largest):
    instance = generate(3, processes=300, machines=40, resources=resources, transient=resources // 2, tightness=0.9)
    if largest:
        most = int(instance.capacity.max())
        amounts = {name: getattr(instance, name) * largest // most for name in ("capacity", "requirement")}
        instance = dataclasses.replace(instance, **amounts, safety_capacity=amounts["capacity"] // 2)
    problem = lay_out(instance)
    state, counts = new_state(problem, instance.original), np.zeros((2, 2, 2), np.int64)
    hot = CoolingSchedule(1e12, 10**9, 10**9, 1.0, False, bound=-1, original_cost=1)
    annealer = new_annealer(hot, np.arange(300), problem, 70, new_stream(0), np.zeros(1, np.int64))
    for _ in range(10):
        anneal(problem, state, annealer, 37)
        tally(problem, state, annealer, counts)
    assert (state.machine != instance.original).sum() > 50
    for (ruled_out, needless), (missed, found) in counts.tolist():
        assert missed == 0 < found
        assert needless < ruled_out / 5
