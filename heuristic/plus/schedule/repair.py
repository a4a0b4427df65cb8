"""Making an assignment feasible: the violated constraints' penalties rise, while windows around them are searched."""

import itertools
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from heuristic.plus.threads.parallel_search import AnnealingStep, ParallelSearch
from heuristic.plus.threads.penalties import PenaltyUpdate

_MIN_MACHINES = 32  # in a window
_NEIGHBOURS = 3  # other machines in the window, for each one with a violation
_PATIENCE = 10  # steps, after which violated services are rolled back, and the penalties rise faster
_HASTE = 1.2  # how much faster
_MAX_RISE = 0.3  # at one update
_FIRM = 3.0  # the least penalty of a service after a rollback, as a multiple of its usual one
_FIRMER = 2.0  # its growth at each further rollback
_UPDATES = 10  # in one step
_WORK_PER_PROCESS = 2  # at least, in one step, as it begins with a look at each


def repair(search: ParallelSearch, step: AnnealingStep, rise: float, should_stop: Callable[[], bool]) -> None:
    """Search until the assignment is feasible, or `should_stop()`. No penalty falls meanwhile.

    Repairing one dependency often breaks several others, while the overflows that a rollback causes are soon repaired.
    """
    processes, totals = len(search.state.machine), search.state.totals
    for count in itertools.count(1):
        if count % _PATIENCE == 0:
            rise *= _HASTE
            if search.has_solution and totals.unmet + totals.spread_gaps:
                search.roll_back(only_services=True)
                floor = _FIRMER * search.penalties.service_floor
                search.penalties.service_floor = max(floor, _FIRM * search.scales.worth)
        if search.is_feasible or should_stop():
            return
        search.penalties.find_suspects(search.state)
        window = _around(search, _violating_machines(search))
        work = _UPDATES * search.update_work(int(window.sum())) // search.threads
        rise = min(rise, _MAX_RISE)
        change = PenaltyUpdate(rise=1 + rise, cost_rise=1 + rise)
        search.anneal(step._replace(change=change), max(work, _WORK_PER_PROCESS * processes), window)


def _violating_machines(search: ParallelSearch) -> Array:
    """Those that overflow, or hold a process that could repair a spread or a dependency."""
    is_violating: Array = search.state.level[:, len(search.problem.weight) :].max(axis=1) > 0
    is_violating[search.state.machine[search.penalties.is_suspect]] = True
    return is_violating


def _around(search: ParallelSearch, is_violating: Array) -> Array:
    wanted = max(_MIN_MACHINES, (1 + _NEIGHBOURS) * int(is_violating.sum()))
    window = np.zeros(search.machines, bool)
    window[np.argsort(search.rng.random(search.machines) - is_violating)[:wanted]] = True
    return window
