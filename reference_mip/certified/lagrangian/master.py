"""The bundle's model at one set of prices: each machine's soft minimum over its known patterns, and the gradient."""

import math
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from reference_mip.certified.lagrangian.patterns import Patterns
from reference_mip.certified.lagrangian.service_cuts import ServiceCuts
from reference_mip.jit import inlined, kernel

_NEGLIGIBLE = 14  # times the smoothing: a pattern that is so much dearer than the best has no share


class PatternTable(NamedTuple):
    """The patterns by machine. Indices are unsigned, which spares compiled code a test for negative ones."""

    firsts: Array  # [machine + 1]: of its patterns
    starts: Array  # [pattern + 1]: of its entries
    processes: Array
    shares: Array
    cost: Array


class CutTable(NamedTuple):
    places: Array  # [machine, 2]
    starts: Array  # [cut + 1]: of its entries
    cell: Array
    coefficient: Array


class Evaluation(NamedTuple):
    """What `evaluate` leaves behind."""

    value: Array  # [pattern]
    weight: Array  # [pattern]: its share of its machine
    presence: Array  # [place and process]: how much of it is there
    cut_duals: Array  # [place and process]: what the cuts charge it there
    net: Array  # [process]: its price on the machine at hand


def pattern_table_of(patterns: Patterns, firsts: Array) -> PatternTable:
    return PatternTable(firsts, patterns.starts.astype(np.uint32), patterns.processes, patterns.shares, patterns.cost)


def cut_table_of(cuts: ServiceCuts) -> CutTable:
    row, cell, coefficient = cuts.entries
    starts = row.searchsorted(np.arange(len(cuts.names) + 1))
    return CutTable(cuts.places, starts.astype(np.uint32), cell.astype(np.uint32), coefficient.astype(float))


def new_evaluation(patterns: int, shape: tuple[int, int]) -> Evaluation:
    cells = math.prod(shape)
    return Evaluation(np.empty(patterns), np.empty(patterns), np.empty(cells), np.empty(cells), np.empty(shape[1]))


@kernel
def evaluate(
    patterns: PatternTable, cuts: CutTable, prices: Array, smoothing: float, out: Evaluation, gradient: Array
) -> float:
    """The sum over the machines. It adds their part to the gradient. The cuts' prices follow the processes'."""
    processes = len(out.net)
    cut_duals = out.cut_duals
    presence = out.presence
    for cell in range(len(presence)):
        cut_duals[cell] = 0
        presence[cell] = 0
    for cut in range(len(cuts.starts) - 1):
        price = prices[processes + cut]
        if price:
            for at in range(cuts.starts[cut], cuts.starts[cut + 1]):
                cut_duals[cuts.cell[at]] += price * cuts.coefficient[at]

    total = 0.0
    for m in range(len(patterns.firsts) - 1):
        location = cuts.places[m, 0] * processes
        neighbourhood = cuts.places[m, 1] * processes
        in_location = cut_duals[location:]
        in_neighbourhood = cut_duals[neighbourhood:]
        for p in range(processes):
            out.net[p] = prices[p] - in_location[p] - in_neighbourhood[p]
        total += _soft_minimum(patterns, m, smoothing, out)
        _place(patterns, m, out.weight, presence[location:], presence[neighbourhood:], gradient)

    for cut in range(len(cuts.starts) - 1):
        left_side = 0.0
        for at in range(cuts.starts[cut], cuts.starts[cut + 1]):
            left_side += presence[cuts.cell[at]] * cuts.coefficient[at]
        gradient[processes + cut] += left_side
    return total


@inlined
def _soft_minimum(patterns: PatternTable, m: int, smoothing: float, out: Evaluation) -> float:
    own = range(patterns.firsts[m], patterns.firsts[m + 1])
    least = np.inf
    for c in own:
        value = patterns.cost[c]
        at = np.uint64(patterns.starts[c])
        end = np.uint64(patterns.starts[c + 1])
        while at < end:
            value -= patterns.shares[at] * out.net[patterns.processes[at]]
            at += np.uint64(1)
        out.value[c] = value
        least = min(least, value)
    for c in own:
        is_near = out.value[c] - least < _NEGLIGIBLE * smoothing
        out.weight[c] = math.exp((least - out.value[c]) / smoothing) if is_near else 0.0
    # A loop of its own: in one that also writes, the order of the sum would depend on where the arrays lie in memory.
    mass = 0.0
    for c in own:
        mass += out.weight[c]
    for c in own:
        out.weight[c] /= mass
    return least - smoothing * math.log(mass)


@inlined
def _place(
    patterns: PatternTable, m: int, weight: Array, location: Array, neighbourhood: Array, gradient: Array
) -> None:
    for c in range(patterns.firsts[m], patterns.firsts[m + 1]):
        if weight[c]:
            for at in range(patterns.starts[c], patterns.starts[c + 1]):
                p = patterns.processes[at]
                amount = weight[c] * patterns.shares[at]
                gradient[p] -= amount
                location[p] += amount
                neighbourhood[p] += amount
