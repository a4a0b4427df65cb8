"""A start from the LP: every process goes where it is cheapest at the prices of the lower bound.

Where a move costs about as much as it gains, those prices know more than a local search finds out. Where moves are
nearly free, they are nearly equal on all machines and say nothing.
"""

import itertools
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Instance, smallest_instance
from heuristic.conflicts import separate
from heuristic.plus.team import Team
from reference_mip.lagrangian.prices import climb, parts_of
from reference_mip.lagrangian.rows import Relaxation

_DEAR = 100  # moves are dear if the median process is no larger than so many of them
_LEAST_PROCESSES = 200  # with fewer, too many are split between machines in the LP
_LEAST_EVALUATIONS = 150  # of the prices, that the time must allow for
_PAIRS_PER_WORK = 10  # of a process and a machine, that are priced in the time of one unit of work
_BLOCK = 2**20  # pairs that are held at once


def round_prices(instance: Instance, team: Team, pool: Executor) -> Array | None:
    """An assignment that is free of conflicts but perhaps not feasible; or None, where it is not worth the time."""
    share, run, budget = team.params.rounding_share, team.run, team.budget
    work = instance.num_processes * instance.num_machines // _PAIRS_PER_WORK + 1  # of one evaluation
    is_dear = np.median(team.scales.size) < _DEAR * team.scales.move_cost
    is_affordable = _LEAST_EVALUATIONS * work < share * budget.work() * team.threads
    if not (is_dear and is_affordable and instance.num_processes >= _LEAST_PROCESSES and team.problem.weight.any()):
        return None
    until, certificate = budget.left() - share, None

    def halted() -> bool:
        """It is asked before each evaluation, and before each part of one."""
        budget.worked += work // team.threads // (1 + parts_of(instance)) + 1
        return budget.left() < until or not team.goes_on()

    # Under a number of iterations, one thread does the counting, so that it repeats.
    with suppress(UnsupportedError), ThreadPoolExecutor(1) as alone:
        for priced in climb(Relaxation(instance), pool if run.budget is None else alone, halted, rough=False):
            certificate = priced.certificate
    if certificate is None:
        return None
    leaves = np.array(list(itertools.chain(*certificate.trees)), float) / certificate.scale
    return separate(team.problem, _cheapest(instance, leaves))


def warm_up_prices(pool: Executor) -> None:
    list(climb(Relaxation(smallest_instance()), pool, lambda: False, rough=True))


def _cheapest(instance: Instance, prices: Array) -> Array:
    """`prices` has a line for each machine: on the loads, the balance triples and the capacities."""
    resources, home = instance.num_resources, instance.original
    load, balance, capacity = np.split(prices, [resources, resources + len(instance.balance)], axis=1)
    identity, (r1, r2, target, _) = np.eye(resources), instance.balance.T
    arriving = load + capacity + balance @ (identity[r2] - target[:, None] * identity[r1])
    staying = arriving - capacity * instance.transient
    machines, step = home.copy(), max(1, _BLOCK // instance.num_machines)
    for part in (slice(first, first + step) for first in range(0, len(home), step)):
        need, own = instance.requirement[part], home[part]
        cost = need @ arriving.T + float(instance.process_move_weight) * instance.process_move_cost[part, None]
        cost[np.arange(len(own)), own] = (need * staying[own]).sum(axis=1)
        machines[part] = (cost + float(instance.machine_move_weight) * instance.machine_move_cost[own]).argmin(axis=1)
    return machines
