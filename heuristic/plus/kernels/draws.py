"""Random choices within a thread's window of machines, by table look-up."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.plus.kernels.domains import Domains
from heuristic.plus.kernels.estimates import Estimates
from heuristic.problem import Problem

COUNTS = ("processes", "machines", "by_size")  # how much of each of these tables is in use


class Draws(NamedTuple):
    """Tables to draw from, uniformly: what is to be drawn more often is listed more often."""

    kinds: Array  # of move
    processes: Array
    machines: Array
    by_size: Array  # the window's processes
    rank: Array  # [process]: its place in by_size
    counts: Any  # a record of COUNTS
    is_own: Array  # [machine]: whether this thread may change it
    thresholds: Array  # -log(u), for evenly spaced u
    size: Array  # [process]
    alike: Array  # [process, place]: those with the most similar needs
    by_service: Array
    service_starts: Array
    by_home: Array
    home_starts: Array
    domains: Domains
    targets: Array  # for each process of the window with a small domain: its home, and its domain within the window
    target_spans: Array  # [process, first or count] in `targets`
    scratch: Array
    rng: Array


@inlined
def scaled(random: np.uint64, count: int) -> np.int64:
    """The low 32 bits of `random` as a number below `count`."""
    return np.int64(((random & np.uint64(0xFFFFFFFF)) * np.uint64(count)) >> np.uint64(32))


@inlined
def pick_process(draws: Draws, random: np.uint64) -> np.int64:
    return np.int64(draws.processes[np.uint64(scaled(random, draws.counts.processes))])


@inlined
def pick_machine(draws: Draws, random: np.uint64) -> np.int64:
    return np.int64(draws.machines[np.uint64(scaled(random, draws.counts.machines))])


@inlined
def pick_in(table: Array, starts: Array, group: int, random: np.uint64) -> np.int64:
    count = starts[group + 1] - starts[group]
    return np.int64(table[starts[group] + scaled(random, count)]) if count else np.int64(-1)


@inlined
def target_count(draws: Draws, p: int) -> int:
    """0 unless p has targets of its own."""
    return draws.target_spans[p, 1]


@inlined
def pick_target(draws: Draws, p: int, random: np.uint64) -> np.int64:
    """One of p's own targets, of which its home may be another thread's; or else any machine of the window."""
    if target_count(draws, p):
        return np.int64(draws.targets[np.uint64(draws.target_spans[p, 0] + scaled(random, target_count(draws, p)))])
    return pick_machine(draws, random)


@inlined
def may_send(problem: Problem, estimates: Estimates, draws: Draws, p: int, m: int) -> bool:
    """To an own machine; or, in the heat, home to another thread's. There it stays put."""
    return draws.is_own[m] or (estimates.settings.homes_open != 0 and m == problem.home[p])


@inlined
def threshold(estimates: Estimates, draws: Draws, random: np.uint64) -> float:
    """The most that a move may cost and still be accepted: the Metropolis rule, drawn before the move is judged."""
    return estimates.settings.temperature * draws.thresholds[random >> np.uint64(52)]
