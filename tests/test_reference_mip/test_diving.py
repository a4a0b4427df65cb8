"""Dives above the decomposition, and their completion by the heuristic."""

import itertools
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

import heuristic
from checker import check, verify
from checker.instance import plain
from mrp_jit.stopping import stop_after
from mrp_suite import generate, solve
from mrp_suite.solving import dive_policy, plan, stages
from mrp_suite.solving.dive_policy import locked_excess
from mrp_suite.solving.dives import dive
from mrp_suite.solving.narrowing import with_fixed
from mrp_suite.solving.request import Request
from mrp_suite.solving.run import Run
from mrp_suite.solving.searching import HeuristicSearch
from mrp_suite.solving.targets import get_ready
from reference_mip.certified.engines import LAGRANGIAN, DivePolicy
from reference_mip.certified.lagrangian.decomposition import Decomposition
from reference_mip.certified.lagrangian.diving import Diver
from reference_mip.certified.lagrangian.patterns import FREE, Remainder, patterns_in
from reference_mip.certified.lagrangian.relaxation import Relaxation
from reference_mip.certified.lagrangian.search import LagrangianDives
from reference_mip.certified.lagrangian.service_counts import ServiceCounts
from reference_mip.search_state import SearchState
from tests.instances import needs_shared, official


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


def root_of(instance, state):
    root = Decomposition(Relaxation(instance), None)
    with ThreadPoolExecutor(1) as pool:
        root.raise_bound(state, pool, stop_after(None, None, iterations=40_000))
    return root


def test_dives_lead_to_a_good_solution_and_leave_the_proof_whole():
    instance = generate(3, processes=50, machines=6)
    state = SearchState(instance)
    state.start_from()
    root = root_of(instance, state)
    bound = state.best_bound()
    whole_gap = state.upper_bound - bound.value
    partials = []

    def complete(partial, *_):
        partials.append(partial)
        with suppress(heuristic.NoSolutionError):
            found = heuristic.solve(with_fixed(instance, partial), iterations=20_000, threads=1, repair=True)
            return state.offer(found.assignment).total
        return math.inf

    Diver(root, state, complete).search(stop_after(None, None, iterations=200_000), np.random.default_rng(0))
    assert (partials[0] >= 0).mean() >= 0.75
    assert check(instance, state.incumbent.assignment).cost.total - bound.value < whole_gap / 10
    assert root.depth == 0
    assert bound.method == "decomposition" and verify(instance, bound.certificate()) == bound.value


@pytest.mark.parametrize(("least_explained", "periods"), [(-math.inf, 2), (1, 0)])
def test_dives_end_by_themselves_if_they_gain_nothing_or_the_prices_explain_too_little(
    least_explained, periods, monkeypatch
):
    state = SearchState(generate(3, processes=30, machines=5))
    state.start_from()
    lengths = []
    monkeypatch.setattr(Diver, "search", lambda _, period, __: lengths.append(period.until))
    policy = DivePolicy(first_seconds=1_000, trial_rounds=2, least_explained=least_explained, most_fruitless=2)
    LagrangianDives(state, 1, None, 0, policy).search(stop_after(None, None))
    assert len(lengths) == periods
    assert all(later > 2 * earlier for earlier, later in itertools.pairwise(lengths))


def test_a_dive_that_is_stopped_is_completed_from_where_it_is():
    instance = generate(3, processes=50, machines=6)
    state = SearchState(instance)
    state.start_from()
    partials = []
    diver = Diver(root_of(instance, state), state, lambda partial, *_: partials.append(partial) or math.inf)
    depths = [0]
    step = diver._step
    diver._step = lambda at, *rest: depths.append(at.depth) or step(at, *rest)
    diver.search(stop_after(None, None).or_when(lambda: depths[-1] >= 0.3), np.random.default_rng(0))
    assert [(partial >= 0).mean() for partial in partials] == [depths[-1]]
    assert depths[-1] < 0.75


def test_a_longer_search_for_a_bound_makes_the_rounds_of_a_shorter_one_first():
    instance = generate(3, processes=50, machines=6)
    found = {}
    for nodes in 3_000, 30_000:
        bounds = found[nodes] = []
        state = SearchState(instance, on_bound=lambda bound, bounds=bounds: bounds.append(bound.value))
        with ThreadPoolExecutor(1) as pool:
            stop = stop_after(None, None, iterations=nodes)
            Decomposition(Relaxation(instance), None).raise_bound(state, pool, stop)
    assert 2 < len(found[3_000]) < len(found[30_000])
    assert found[30_000][: len(found[3_000])] == found[3_000]


def test_a_pattern_that_does_not_fit_is_dropped_also_where_nothing_is_fixed():
    instance = generate(0, processes=40, machines=6)
    remainder = Remainder(Relaxation(instance).rows, np.ones(40), 0, np.full(40, FREE))
    assert remainder.evaluated(patterns_in(np.zeros(40, int), 6)).machine.tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("seed", range(4))
def test_the_patterns_of_a_solution_cost_what_it_does_whatever_is_fixed(seed):
    instance = plain(generate(seed, processes=40, machines=6), service_move_weight=0)
    solution = solve(instance, iterations=20_000).assignment
    remainder = Remainder(Relaxation(instance).rows, np.ones(40), 0, np.full(40, FREE))
    fixed = remainder.fixing({p: int(solution[p]) for p in range(seed, 40, 3)})
    assert (fixed.fixed[seed::3] == solution[seed::3]).all()
    for one in (remainder, fixed):
        assert one.adapted(patterns_in(solution, 6)).cost.sum() == check(instance, solution).cost.total


@pytest.mark.parametrize("seed", range(4))
def test_the_services_allow_a_feasible_solution_s_fixings_and_refuse_the_last_that_breaks_a_rule(seed):
    instance = generate(seed, processes=40, machines=8, services=10, spread=1.0)
    counts = ServiceCounts(instance)
    original = dict(enumerate(instance.original.tolist()))
    assert counts.allowed(np.full(40, FREE), original) == original
    verdicts = set()
    for p, m in np.ndindex(40, 8):
        (moved := instance.original.copy())[p] = m
        is_broken = any(one.kind in ("spread", "dependency") for one in check(instance, moved).violations)
        moved[p] = FREE
        assert counts.allowed(moved, {p: m}) == ({} if is_broken else {p: m})
        verdicts.add(is_broken)
    assert verdicts == {True, False}


def test_dives_end_at_the_cost_that_was_asked_for(monkeypatch):
    monkeypatch.setattr(dive_policy, "_LEAST_EXPLAINED", -math.inf)
    instance = generate(3, processes=30, machines=5)
    original = check(instance, instance.original).cost.total
    for enough, improvements in (original, 0), (original - 1, 1):
        run = Run(instance, Request(None, bound=enough))
        found = []
        trace = SimpleNamespace(add_solution=lambda _, cost, __, found=found: found.append(cost))
        dive(run, trace, run.stop, 1)
        assert sum(cost < original for cost in found) == improvements


def test_after_an_interrupt_the_dive_under_way_still_gives_a_solution(monkeypatch):
    get_ready([LAGRANGIAN, "smart-plus"])
    monkeypatch.setattr(dive_policy, "_LEAST_EXPLAINED", -math.inf)
    interrupt = threading.Event()
    step = Diver._step
    monkeypatch.setattr(
        Diver, "_step", lambda me, at, *rest: interrupt.set() if at.depth > 0.3 else step(me, at, *rest)
    )
    instance = generate(3, processes=30, machines=5)
    run = Run(instance, Request(None, stop=interrupt))
    dive(run, SimpleNamespace(add_solution=lambda *_: None), run.stop, 1)
    assert run.state.upper_bound < check(instance, instance.original).cost.total


@needs_shared
@pytest.mark.parametrize("is_narrowed", [False, True])
def test_a_run_with_further_constraints_does_not_dive(is_narrowed, monkeypatch):
    get_ready([LAGRANGIAN])
    instance = official("a2_2")
    run = Run(instance, Request(None), plain(instance, service_move_weight=100) if is_narrowed else None)
    dives = []
    monkeypatch.setattr(stages, "dive", lambda *_: dives.append(1))
    stage = plan.Stage(plan.Part.DIVES, 1, only_if=plan.Moment.LOCKED)
    stages.Stages(run, HeuristicSearch(run)).carry_out(plan.RunPlan([], [stage], []))
    assert bool(dives) != is_narrowed


@needs_shared
def test_solve_dives_where_its_cost_stays_far_above_the_bound(monkeypatch):
    get_ready([LAGRANGIAN])
    monkeypatch.setattr(plan, "_PROBING_SHARE", 0)
    stop = threading.Event()
    solve(official("a2_2"), time_limit=600, stop=stop, on_progress=lambda at: at.phase == "diving" and stop.set())
    assert stop.is_set()


@needs_shared
@pytest.mark.parametrize(("name", "is_locked"), [("a2_2", True), ("a2_3", True), ("a1_4", False), ("a2_5", False)])
def test_the_best_known_cost_is_locked_only_on_the_hard_instances(name, is_locked):
    report = check(official(name), official(name).original)
    assert (report.official.best_known - report.lower_bound > locked_excess(official(name))) == is_locked
