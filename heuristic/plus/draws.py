"""Random choices by table look-up."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined
from heuristic.plus.guide import Guide


class Draws(NamedTuple):
    """Tables to draw from, uniformly: what is to be drawn more often is listed more often."""

    kinds: Array
    processes: Array
    machines: Array
    thresholds: Array  # -log(u)
    size: Array  # [process]
    by_size: Array
    rank: Array  # [process]: its place in by_size
    by_service: Array
    service_starts: Array
    by_home: Array
    home_starts: Array
    scratch: Array
    rng: Array


@inlined
def scaled(random: np.uint64, count: int) -> np.int64:
    """The low 32 bits of `random` as a number below `count`."""
    return np.int64(((random & np.uint64(0xFFFFFFFF)) * np.uint64(count)) >> np.uint64(32))


@inlined
def pick(table: Array, random: np.uint64) -> np.int64:
    return np.int64(table[np.uint64(scaled(random, len(table)))])


@inlined
def pick_in(table: Array, starts: Array, group: int, random: np.uint64) -> np.int64:
    count = starts[group + 1] - starts[group]
    return np.int64(table[starts[group] + scaled(random, count)]) if count else np.int64(-1)


@inlined
def threshold(guide: Guide, draws: Draws, random: np.uint64) -> float:
    return guide.dials.temperature * draws.thresholds[random >> np.uint64(52)]
