"""Dives above the decomposition, and their completion by the heuristic."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from checker import check, verify
from checker.instance import plain
from mrp_jit.stopping import stop_after
from mrp_suite import generate, solve
from mrp_suite.solving.completing import complete_dives
from mrp_suite.solving.narrowing import with_fixed
from mrp_suite.solving.request import Request
from mrp_suite.solving.run import Run
from reference_mip.certified.lagrangian.decomposition import Decomposition
from reference_mip.certified.lagrangian.diving import Diver
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.search_state import SearchState


@pytest.mark.parametrize("seed", range(4))
def test_fixing_processes_changes_no_verdict_and_the_costs_by_a_constant(seed):
    instance, rng = plain(generate(seed, processes=40, machines=6), service_move_weight=0), np.random.default_rng(seed)
    solution = solve(instance, iterations=20_000).assignment
    is_fixed = rng.random(40) < 0.6
    rest, differences, verdicts = with_fixed(instance, np.where(is_fixed, solution, -1)), set(), set()
    for p in np.flatnonzero(~is_fixed):
        for m in range(6):
            (other := solution.copy())[p] = m
            whole, part = check(instance, other), check(rest, other)
            assert whole.feasible == part.feasible
            verdicts.add(whole.feasible)
            differences.add(whole.cost.total - part.cost.total)
    assert len(differences) == 1 and verdicts == {True, False}
    solution[is_fixed.argmax()] ^= 1
    assert not check(rest, solution).feasible


def test_dives_lead_to_a_good_solution_and_leave_the_proof_whole():
    instance, partials = generate(3, processes=50, machines=6), deque()
    state, relaxation = SearchState(instance), Relaxation(instance)
    state.start_from()
    with ThreadPoolExecutor(1) as pool:
        decomposition = Decomposition(relaxation, relaxation.rows.need @ relaxation.aggregate_prices, 1e6, 0, pool)
        decomposition.raise_bound(state, stop_after(None, None, iterations=20_000), hand_over=lambda: False)
        diving = stop_after(None, None, iterations=10**7).or_when(lambda: len(partials) == 6)
        Diver(decomposition, state, partials.append).search(diving)
    assert len(partials) == 6 and all((partial >= 0).mean() >= 0.7 for partial in partials)
    bound = state.best_bound()
    assert bound.method == "decomposition" and verify(instance, bound.certificate()) == bound.value

    run, offers = Run(instance, Request(None)), []
    run.state.offer = lambda assignment: offers.append(check(instance, assignment))
    complete_dives(run, partials, run.stop.or_when(lambda: len(offers) == 3), threads=1)
    gap, whole_gap = (cost - bound.value for cost in (min(one.cost.total for one in offers), state.upper_bound))
    assert all(one.feasible for one in offers) and gap < whole_gap / 10
