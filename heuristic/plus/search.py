"""smart-plus from the top: rounds of simulated annealing with adaptive penalties, and ejection chains.

The method is this project's own. docs/smart-plus.md tells the same in words.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from checker.instance import smallest_instance
from heuristic.monitor import Monitor
from heuristic.plus.kernels.likeness import find_alike
from heuristic.plus.params import PlusParams
from heuristic.plus.schedule.rounds import run_round
from heuristic.plus.schedule.selection import RoundSelector
from heuristic.plus.threads.portfolio import Portfolio
from heuristic.problem import Problem, lay_out
from heuristic.state import new_state


def search(
    problem: Problem, monitor: Monitor, seed: int, threads: int, params: PlusParams, only_repair: bool = False
) -> None:
    with ThreadPoolExecutor(threads) as pool:
        portfolio = Portfolio(problem, monitor, params, seed, threads, pool)
        schedule = RoundSelector(portfolio)

        for plan in schedule.repairing():
            if monitor.has_solution or monitor.should_stop():
                break
            run_round(portfolio, plan)
        if only_repair or monitor.should_stop():
            return

        start = monitor.best
        run_round(portfolio, schedule.descent())
        for plan in schedule.improving(start):
            if monitor.should_stop():
                return
            run_round(portfolio, plan)


def warm_up_the_rest() -> None:
    """Compile what a run on two machines does not come to. Another process may compile the sweep meanwhile."""
    instance = smallest_instance()
    problem = lay_out(instance)
    monitor = Monitor(new_state(problem, instance.original), bound=0, original_cost=0, target_cost=0)
    with ThreadPoolExecutor(1) as pool:
        Portfolio(problem, monitor, PlusParams(), 0, 1, pool).leader.warm_up()
    find_alike(problem.need[:, 0], np.arange(instance.num_processes, dtype=np.int32))
