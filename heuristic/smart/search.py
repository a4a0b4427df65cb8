"""SMaRT's phases in order: preprocessing, HC1, HC2, annealing."""

import numpy as np

from checker.instance import Array, Instance
from heuristic.monitor import Monitor
from heuristic.problem import Problem
from heuristic.results import END_OF, REHEAT
from heuristic.rng import new_stream
from heuristic.smart.annealing import Annealer, CoolingSchedule, anneal, new_annealer
from heuristic.smart.climbing import Climber, improve, new_climber, unload
from heuristic.smart.params import SmartParams
from heuristic.smart.preprocess import movable, sizes
from heuristic.state import State, current_cost

_MOVES = 32  # of HC2, between two looks at the clock


def search(
    instance: Instance, problem: Problem, state: State, monitor: Monitor, seed: int, params: SmartParams, adaptive: bool
) -> None:
    rng = new_stream(seed)
    free = movable(problem)
    by_size = free[np.argsort(-sizes(instance)[free], kind="stable")]
    if "hc1" in params.phases:
        _first_climb(problem, state, monitor, by_size, params)
    if "hc2" in params.phases:
        climber = new_climber(problem, state, free, params.max_swap_processes, rng, monitor.halt)
        _second_climb(problem, state, monitor, climber)
    if "sa" in params.phases:
        cooling = params.cooling_interval, float(params.cooling_factor)
        heating = float(params.heat), params.reheat_after
        schedule = CoolingSchedule(*heating, *cooling, adaptive, monitor.bound, monitor.original_cost)
        annealer = new_annealer(schedule, by_size, problem, params.max_swap_processes, rng, monitor.halt)
        _annealing(problem, state, monitor, annealer)
    if not monitor.should_stop():
        monitor.stop("stuck")


def _first_climb(problem: Problem, state: State, monitor: Monitor, by_size: Array, params: SmartParams) -> None:
    if monitor.should_stop():
        return
    while not monitor.should_stop() and unload(problem, state, by_size, params.max_machines, params.max_processes):
        monitor.iterations += 1
        monitor.publish(state, "HC1", current_cost(problem, state))
    monitor.mark(END_OF + "HC1", current_cost(problem, state))


def _second_climb(problem: Problem, state: State, monitor: Monitor, climber: Climber) -> None:
    if monitor.should_stop():
        return
    while not monitor.should_stop():
        most = monitor.allowance(_MOVES)
        made = improve(problem, state, climber, most, monitor.target_cost)
        monitor.iterations += made
        monitor.publish(state, "HC2", current_cost(problem, state))
        if made < most:
            break
    monitor.mark(END_OF + "HC2", current_cost(problem, state))


def _annealing(problem: Problem, state: State, monitor: Monitor, annealer: Annealer) -> None:
    if monitor.should_stop():
        return
    clock = annealer.clock
    while not monitor.should_stop() and not clock.stuck:
        before = monitor.progress()._replace(cost=current_cost(problem, state))
        monitor.iterations += anneal(problem, state, annealer, monitor.allowance(2**30))
        if clock.has_reheated:
            monitor.marks.append(before._replace(phase=REHEAT, temperature=float(clock.reheated_to)))
        monitor.publish(state, "SA", current_cost(problem, state), clock.temperature)
    monitor.mark(END_OF + "SA", current_cost(problem, state), clock.temperature)
