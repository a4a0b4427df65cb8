"""A start for the LP of a large cluster, from the LPs of samples of its machines.

The simplex method takes about one pivot for each class whose pattern changes, and each pivot's time grows with the
classes too. Samples that are alike have about the same prices as the whole, and between them nearly all its columns.
"""

import numpy as np

from checker.instance import Array
from reference_mip.certified.branch_and_price.column_generation import Generator, Start
from reference_mip.certified.branch_and_price.master import Columns, Master
from reference_mip.certified.branch_and_price.pricing import Node, Quote
from reference_mip.certified.branch_and_price.repetition import groups_of
from reference_mip.stopping import Stop

_CLASSES = 400  # in a sample, about
_MIN_SAMPLES = 3
_FIRST_ROUNDS = 30  # of pricing, for the first sample
_ROUNDS = 8  # for each of the others
_NODES = 1_000  # in one machine's tree
_NARROWING = 0.05  # of the box, once the prices are about known
_CLOSE_ENOUGH = 0.1  # of a move, that a sample's LP may still fall by in one round


def sampled_start(generator: Generator, start: Start, stop: Stop) -> Start:
    """`start` itself, if the cluster is small; or if distances matter, as a sample would cut through the racks."""
    sameness = generator.sameness
    count = len(sameness.example) // _CLASSES
    if count < _MIN_SAMPLES or sameness.routes.hubs > len(sameness.per_kind):
        return start
    spare = sameness.limit[:, -1] - (sameness.own * sameness.need[sameness.item[sameness.class_of], -1]).sum(axis=1)
    dealt = np.lexsort([spare, groups_of(sameness.instance.capacity)])
    prices, machines, counts = [start.prices], [start.machines], [start.counts]
    for index in range(count):
        node = Node(sameness, [], dealt[index::count])
        known = start._replace(prices=prices[-1], reach=start.reach * (_NARROWING if index else 1))
        if not (solved := _solve(generator, node, known, _ROUNDS if index else _FIRST_ROUNDS, stop)):
            return start
        prices.append(solved[0])
        machines.append(node.example[solved[1].groups])
        counts.append(solved[1].counts)
    return Start(np.median(prices[1:], axis=0), _NARROWING * start.reach, np.concatenate(machines), np.vstack(counts))


def _solve(generator: Generator, node: Node, start: Start, rounds: int, stop: Stop) -> tuple[Array, Columns] | None:
    """The prices, and the columns in use. The box stays finite, as a sample may be infeasible."""
    master, centre, value = Master(generator.sameness, node, generator.unit), start.prices, np.inf
    master.add(generator.columns_for(node, start))
    for _ in range(rounds):
        master.box(centre, np.full(len(centre), start.reach))
        if stop() or not (solved := master.relax(stop.seconds_left())):
            return None
        mixture, duals = solved
        added = master.add(generator.price(Quote(node, duals.prices, duals.of_groups, generator.slack, _NODES), stop))
        has_settled = not added or value - mixture.value < _CLOSE_ENOUGH * generator.pricer.move_cost
        if has_settled and not duals.is_held.any():
            break
        centre, value = (duals.prices, np.inf) if has_settled else (centre, mixture.value)
    return duals.prices, mixture.columns
