"""Filling the tables that a thread draws from, for the machines that it works on next."""

from typing import NamedTuple

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.plus.kernels.draws import Draws, target_count
from heuristic.plus.kernels.estimates import Estimates
from heuristic.problem import Problem
from heuristic.rng import uniform
from heuristic.state import State, has_machine

ENTRIES = 4  # in a table, for each thing that it lists, as far as there is room
_MIN_WEIGHT = 0.02  # of a process, however small


class Window(NamedTuple):
    machines: Array
    processes: Array  # that were on them as the step began, by size
    pressure: Array  # [machine]: its penalised excess
    is_suspect: Array  # [process]: whether moving it could repair a spread or a dependency
    weights: Array  # scratch


@kernel
def open_window(problem: Problem, state: State, estimates: Estimates, draws: Draws, window: Window) -> None:
    settings, count, total = estimates.settings, len(window.machines), 0.0
    for index in range(count):
        total += window.pressure[window.machines[index]]
    for index in range(count):
        window.weights[index] = 1 + settings.focus * window.pressure[window.machines[index]] * count / total
    draws.counts.machines = _list_by_weight(window.machines, window.weights, count, draws.machines, draws.rng)
    _list_targets(problem, draws, window)
    _weigh_processes(problem, state, estimates, draws, window, total / count)
    count = draws.counts.by_size = len(window.processes)
    draws.counts.processes = _list_by_weight(window.processes, window.weights, count, draws.processes, draws.rng)


@inlined
def _list_targets(problem: Problem, draws: Draws, window: Window) -> None:
    """As far as there is room. Whole domains would lead out of the window, and so out of the processor's cache."""
    for index in range(draws.counts.by_size):  # of the window before
        draws.target_spans[draws.by_size[index], 1] = 0
    end = 0
    for index in range(len(window.processes) - 1, -1, -1):
        p, first = window.processes[index], end
        if not draws.domains.is_small[p] or first + len(window.machines) >= len(draws.targets):
            continue
        draws.targets[first] = problem.home[p]
        end += 1
        for place in range(len(window.machines)):
            draws.targets[end] = window.machines[place]
            end += has_machine(draws.domains.bits, p, window.machines[place])
        draws.target_spans[p, 0], draws.target_spans[p, 1] = first, end - first


@inlined
def _weigh_processes(
    problem: Problem, state: State, estimates: Estimates, draws: Draws, window: Window, mean_pressure: float
) -> None:
    settings, count = estimates.settings, len(window.processes)
    away = suspects = 0
    for index in range(count):
        p = window.processes[index]
        draws.by_size[index], draws.rank[p] = p, index
        away += state.machine[p] != problem.home[p]
        suspects += window.is_suspect[p]
    total = 0.0
    for index in range(count):
        p = window.processes[index]
        # A process that is small against the temperature only jitters.
        weight = min(max(draws.size[p] / settings.small_size, _MIN_WEIGHT), 1.0)
        weight *= 1 + settings.focus * window.pressure[state.machine[p]] / mean_pressure
        if state.machine[p] != problem.home[p]:
            weight *= 1 + settings.away_share * count / away
        elif target_count(draws, p) == 1:  # it fits nowhere else in the window
            weight *= _MIN_WEIGHT
        window.weights[index] = weight
        total += weight
    for index in range(count if suspects else 0):
        window.weights[index] += window.is_suspect[window.processes[index]] * settings.suspect_share * total / suspects


@inlined
def _list_by_weight(items: Array, weights: Array, count: int, table: Array, rng: Array) -> int:
    """Repeat the items in proportion to their weights, by systematic sampling. Returns how many entries that made."""
    total, length = 0.0, min(ENTRIES * count, len(table))
    for index in range(count):
        total += weights[index]
    filled, edge = 0, uniform(rng)
    for index in range(count):
        edge += weights[index] * length / total
        while filled + 1 <= edge and filled < length:
            table[filled] = items[index]
            filled += 1
    return filled
