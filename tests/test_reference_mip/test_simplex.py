"""Both simplex codes against HiGHS on random LPs. A fault in them would otherwise show only as a weaker bound."""

import numba
import numpy as np
import pytest
from scipy.optimize import linprog

from reference_mip.certified import simplex
from reference_mip.certified.branch_and_bound import tableau
from reference_mip.certified.branch_and_bound.rows import NO_COST, DenseRows

SEEDS = range(150)
INFEASIBLE = 2  # linprog's status


@numba.njit
def solve_machine(lp):
    """From the basis that it has, as a node of a machine's tree does."""
    undecided = 0
    count = 0
    chosen = np.zeros(len(lp.cost), np.int64)
    for j in range(len(lp.cost)):
        if simplex.is_undecided(lp, j):
            simplex.put(lp, j, undecided)
            undecided += 1
        elif lp.lower[j] > 0:
            chosen[count] = j
            count += 1
    return simplex.solve(lp, undecided, chosen, count, 1e300)


def machine_by_highs(lp):
    bounds = [*zip(lp.lower, lp.upper, strict=True), *[(0, None)] * len(lp.limit)]
    rows = np.hstack([lp.column.T, -np.eye(len(lp.limit))])
    return linprog(np.append(lp.cost, lp.max_price), rows, lp.limit, bounds=bounds).fun


def test_the_lp_of_a_machine_and_of_its_branches():
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        items, rows = rng.integers(1, 40), rng.integers(1, 9)
        column = rng.integers(-2, 9, (items, rows)) / 8  # few values, for ties
        limit = column.sum(axis=0) * rng.uniform(-0.1, 0.8, rows)
        cost = rng.integers(-20, 6, items).astype(float)
        lp = simplex.new_lp(column, cost, limit, rng.choice([0.5, 5, 500], rows), depth=1)
        lp.upper[:] = rng.integers(1, 4, items)
        for j in rng.permutation(items)[:5]:
            best = machine_by_highs(lp)
            assert solve_machine(lp) == pytest.approx(best, abs=1e-6), seed
            reduced = cost + column @ lp.price
            proven = np.minimum(reduced * lp.lower, reduced * lp.upper).sum() - lp.price @ limit
            assert proven == pytest.approx(best, abs=1e-6), seed
            lp.lower[j] = lp.upper[j] = rng.integers(lp.upper[j] + 1)


@numba.njit
def solve_node(rows, stack, level):
    """How it ends, and its objective. The solution is then in `stack.x`."""
    if level == 0:
        tableau.start(rows, stack)
    ending = tableau.solve(stack, level, 1e300, 10_000)
    tableau.read_solution(rows, stack, level)
    tableau.copy_up(stack, level)
    return ending, tableau.objective(stack, level)


def random_rows(rng):
    processes, machines, count = (int(one) for one in rng.integers(2, [9, 6, 12]))
    pairs = processes * machines
    entries = (rng.integers(-3, 10, (count, pairs)) * (rng.random((count, pairs)) < 0.6)).astype(float)
    norm = np.maximum(np.abs(entries).max(axis=1), 1)
    has_cost = rng.random(count) < 0.5
    return DenseRows(
        entries=entries,
        by_pair=np.ascontiguousarray(entries.T / norm),
        limit=np.round(entries.sum(axis=1) / machines * rng.uniform(0.3, 1.5, count)),
        norm=norm,
        max_level=np.zeros(count),
        cost_of_row=np.where(has_cost, has_cost.cumsum() - 1, NO_COST),
        weight=rng.integers(1, 20, has_cost.sum()).astype(float),
        cost_norm=norm[has_cost],
        move_cost=rng.integers(0, 30, pairs).astype(float),
        noise=rng.random(pairs) / 100,
        machines=machines,
        machine_rows=count,
        max_rows=processes + count,
    )


def node_by_highs(rows, allowed):
    pairs, costs = len(rows.move_cost), len(rows.weight)
    processes = pairs // rows.machines
    return linprog(
        np.append(rows.move_cost + rows.noise, rows.weight),
        np.hstack([rows.entries, -1.0 * (rows.cost_of_row[:, None] == np.arange(costs))]),
        rows.limit,
        np.hstack([np.repeat(np.eye(processes), rows.machines, axis=1), np.zeros((processes, costs))]),
        np.ones(processes),
        [*((0, int(one)) for one in allowed[:pairs]), *[(0, None)] * costs],
    )


def test_the_lp_of_a_node_and_of_those_below_it():
    endings = []
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        rows = random_rows(rng)
        stack = tableau.new_stack(rows, levels=6)
        for level in range(5):
            best = node_by_highs(rows, stack.allowed[level])
            ending, objective = solve_node(rows, stack, level)
            endings.append(best.status)
            if best.status == INFEASIBLE:
                assert ending > 0, seed
                break
            assert (ending, objective) == (tableau.SOLVED, pytest.approx(best.fun, abs=1e-6)), seed
            stack.allowed[level + 1, rng.choice(np.flatnonzero(stack.x > 1e-6))] = False
    assert 20 < endings.count(INFEASIBLE) < len(endings) / 2
