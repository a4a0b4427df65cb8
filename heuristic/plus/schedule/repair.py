"""Making an assignment feasible: the broken constraints' prices rise, while windows around them are searched."""

import itertools
from collections.abc import Callable

import numpy as np

from checker.instance import Array
from heuristic.plus.threads.parallel_search import Step, Team
from heuristic.plus.threads.penalties import Change

_MIN_MACHINES = 32  # in a window
_NEIGHBOURS = 3  # sound machines in the window, for each faulty one
_PATIENCE = 10  # steps, after which broken services retreat, and the prices rise faster
_HASTE = 1.2  # how much faster
_MAX_RISE = 0.3  # at one repricing
_FIRM = 3.0  # the least price of a service after a retreat, over its usual one
_FIRMER = 2.0  # its growth at each further retreat
_REPRICINGS = 10  # in one step
_WORK_PER_PROCESS = 2  # at least, in one step, as it begins with a look at each


def repair(team: Team, step: Step, rise: float, goes_on: Callable[[], bool]) -> None:
    """Search until the team's assignment is feasible, or as long as `goes_on()`. No price falls meanwhile.

    Mending one dependency often breaks several others, while the overflows that a retreat causes are soon mended.
    """
    processes, totals = len(team.state.machine), team.state.totals
    for count in itertools.count(1):
        if count % _PATIENCE == 0:
            rise *= _HASTE
            if team.has_solution and totals.unmet + totals.spread_gaps:
                team.retreat(only_services=True)
                team.prices.service_floor = max(_FIRMER * team.prices.service_floor, _FIRM * team.scales.worth)
        if team.is_feasible or not goes_on():
            return
        team.prices.find_suspects(team.state)
        window = _around(team, _faulty_machines(team))
        work = _REPRICINGS * team.repricing_work(int(window.sum())) // team.threads
        rise = min(rise, _MAX_RISE)
        change = Change(rise=1 + rise, cost_rise=1 + rise)
        team.anneal(step._replace(change=change), max(work, _WORK_PER_PROCESS * processes), window)


def _faulty_machines(team: Team) -> Array:
    """Those that overflow, or hold a process that could mend a spread or a dependency."""
    is_faulty: Array = team.state.level[:, len(team.problem.weight) :].max(axis=1) > 0
    is_faulty[team.state.machine[team.prices.is_suspect]] = True
    return is_faulty


def _around(team: Team, is_faulty: Array) -> Array:
    wanted = max(_MIN_MACHINES, (1 + _NEIGHBOURS) * int(is_faulty.sum()))
    window = np.zeros(team.machines, bool)
    window[np.argsort(team.rng.random(team.machines) - is_faulty)[:wanted]] = True
    return window
