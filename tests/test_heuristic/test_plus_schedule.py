"""Which rounds smart-plus runs."""

import dataclasses
import math
from itertools import islice

import numpy as np
import pytest

from heuristic import PlusParams, solve
from heuristic.plus.schedule.excess import Excess
from heuristic.plus.schedule.selection import RoundSelector
from heuristic.plus.schedule.temperatures import temperatures
from heuristic.plus.threads.portfolio import Portfolio
from heuristic.setup import Setup
from mrp_suite import generate, plant
from tests.searches import LARGE


def first_rounds(iterations, **params):
    """The schedule's first three choices while the excess stays as it is."""
    setup = Setup(generate(1, processes=300, machines=20), None, repair=False)
    setup.monitor.set_limits(0, math.inf, iterations, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(**params), 0, 1, None)
    rounds = RoundSelector(portfolio).improving(setup.monitor.best)
    return temperatures(portfolio.leader.scales, portfolio.leader.params), list(islice(rounds, 3))


def test_lagrangian_rounds_pay_where_moves_are_costly():
    planted = plant(1, processes=1_500, machines=40)
    costs = [
        solve(planted.instance, iterations=30_000_000, threads=1, params=PlusParams(lagrangian_share=share)).cost.total
        for share in (0.7, 0)
    ]
    assert planted.optimum <= costs[0] < 1.06 * planted.optimum < costs[1]


def test_hot_rounds_wait_for_a_warm_trial_that_leaves_a_large_excess():
    heat, rounds = first_rounds(10**8, locked_excess=0)
    assert [plan.temperature for plan in rounds] == [heat.cool, heat.warm, heat.hottest]
    _, rounds = first_rounds(10**8, locked_excess=0, trial_share=0)
    assert [plan.temperature for plan in rounds] == [heat.cool, heat.hottest, heat.hottest]
    _, rounds = first_rounds(10**8, locked_excess=1e30)
    assert rounds[1].temperature <= heat.warm


@pytest.mark.parametrize(("iterations", "is_penalised"), [(10**6, False), (10**8, True)])
def test_a_hurried_probe_keeps_to_feasible_solutions(iterations, is_penalised):
    _, (probe, *_) = first_rounds(iterations)
    assert (probe.penalised_share > 0) == is_penalised


def spread_out_portfolio(monkeypatch, share_of_moves):
    """Moves within a location are free, and the excess stays at this share of the move costs."""
    location = np.arange(300) % 25
    distance = (location[:, None] != location).astype(int)
    setup = Setup(dataclasses.replace(LARGE, location=location, machine_move_cost=distance), None, repair=True)
    setup.monitor.set_limits(0, math.inf, 10**9, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(), 0, 1, None)
    monkeypatch.setattr(portfolio.leader, "move_costs", lambda: 10**6)
    monkeypatch.setattr(portfolio.leader, "excess", lambda: np.array([share_of_moves * 10**6]))
    return portfolio


@pytest.mark.parametrize(("share_of_moves", "is_local"), [(0, True), (0.5, True), (100, False)])
def test_any_excess_that_a_descent_has_cleared_leads_to_a_local_round(monkeypatch, share_of_moves, is_local):
    first = next(RoundSelector(spread_out_portfolio(monkeypatch, share_of_moves)).improving(LARGE.original))
    assert (first.is_local and first.start is LARGE.original) == is_local


def test_local_rounds_end_with_the_first_that_loses(monkeypatch):
    portfolio = spread_out_portfolio(monkeypatch, 0)
    rounds = RoundSelector(portfolio).improving(LARGE.original)
    assert all(plan.is_local for plan in islice(rounds, 3))
    portfolio.leader.monitor.best_cost = portfolio.leader.cost - 10**6
    assert not any(plan.is_local for plan in islice(rounds, 3))


def test_without_a_penalised_share_no_round_has_one(monkeypatch):
    monkeypatch.setattr(Excess, "judge_round", lambda _: False)
    monkeypatch.setattr(Excess, "temperature", lambda excess, at_least: excess._heat.warm)
    _, usual = first_rounds(10**8, locked_excess=1e30)
    _, strict = first_rounds(10**8, locked_excess=1e30, penalised_share=0)
    assert usual[2].penalised_share > usual[1].penalised_share  # a packing round
    assert [plan.penalised_share for plan in strict] == [0, 0, 0]


@pytest.mark.parametrize(("fall", "descents"), [(10, 6), (2, 6), (1.5, 1)])
def test_hurried_descents_go_on_while_they_gain_fast(monkeypatch, fall, descents):
    setup, excess = Setup(generate(1, processes=300, machines=20), None, repair=False), np.array([1e15])
    setup.monitor.set_limits(0, math.inf, 10**6, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(), 0, 1, None)
    monkeypatch.setattr(portfolio.leader, "excess", lambda: excess)
    rounds = RoundSelector(portfolio).improving(setup.monitor.best)
    for _ in range(descents):
        assert next(rounds).penalised_share == 0
        excess /= fall
    assert next(rounds).penalised_share > 0


def portfolio_with_excess(monkeypatch, excess):
    setup = Setup(generate(1, processes=300, machines=20), None, repair=False)
    setup.monitor.set_limits(0, math.inf, 10**9, 0)
    portfolio = Portfolio(setup.problem, setup.monitor, PlusParams(locality=0, locked_excess=1e30), 0, 1, None)
    monkeypatch.setattr(portfolio.leader, "excess", lambda: excess)
    return portfolio


def test_long_rounds_go_back_to_the_temperature_that_last_gained(monkeypatch):
    portfolio = portfolio_with_excess(monkeypatch, np.zeros(1))
    monitor = portfolio.leader.monitor
    rounds = RoundSelector(portfolio).improving(monitor.best)
    first = next(rounds)
    monitor.best_cost -= 1
    gaining = next(rounds)
    monitor.best_cost -= 1
    losing, *long = islice(rounds, 3)
    assert first.temperature > gaining.temperature > losing.temperature
    assert [plan.temperature for plan in long] == [gaining.temperature] * 2
    assert all(plan.share > gaining.share for plan in long)


@pytest.mark.parametrize(("locking", "heat"), [(0.001, 0.035), (0.1, 0.1), (1e6, 0.28)])
def test_packing_rounds_are_as_hot_as_their_excess_is_large(monkeypatch, locking, heat):
    monkeypatch.setattr(Excess, "judge_round", lambda _: False)
    monkeypatch.setattr(Excess, "temperature", lambda excess, at_least: excess._heat.warm)
    monkeypatch.setattr(Excess, "locking", lambda _: locking)
    known, (*_, packing) = first_rounds(10**8, locked_excess=1e30)
    assert packing.temperature == pytest.approx(heat * known.hottest)
