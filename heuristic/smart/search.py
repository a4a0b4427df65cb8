"""SMaRT's phases in order: preprocessing, HC1, HC2, annealing."""

import numpy as np

from checker.instance import Instance
from heuristic.monitor import Monitor
from heuristic.problem import Problem
from heuristic.rng import new_stream
from heuristic.smart.annealing import CoolingSchedule, anneal, new_annealer
from heuristic.smart.climbing import improve, unload
from heuristic.smart.params import SmartParams
from heuristic.smart.preprocess import movable, sizes
from heuristic.state import State, current_cost


def search(
    instance: Instance, problem: Problem, state: State, monitor: Monitor, seed: int, params: SmartParams, adaptive: bool
) -> None:
    rng, free, machines = new_stream(seed), movable(problem), np.arange(instance.num_machines)
    by_size = free[np.argsort(-sizes(instance)[free], kind="stable")]
    climbs = {
        "HC1": lambda: unload(problem, state, by_size, params.max_machines, params.max_processes),
        "HC2": lambda: improve(problem, state, free, machines, params.max_swap_processes, rng, monitor.halt),
    }
    for phase, step in climbs.items():
        while not monitor.should_stop() and step():
            monitor.iterations += 1
            monitor.publish(state, phase, current_cost(problem, state))

    cooling = params.cooling_interval, float(params.cooling_factor)
    heating = float(params.heat), params.reheat_after
    schedule = CoolingSchedule(*heating, *cooling, adaptive, monitor.bound, monitor.original_cost)
    annealer = new_annealer(schedule, by_size, problem, params.max_swap_processes, rng, monitor.halt)
    while not monitor.should_stop():
        monitor.iterations += anneal(problem, state, annealer, monitor.allowance(2**30))
        monitor.publish(state, "SA", current_cost(problem, state), annealer.clock.temperature)
        if annealer.clock.stuck:
            monitor.stop("stuck")
