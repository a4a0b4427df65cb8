"""A start for the LP of a large cluster, from the LPs of samples of its machines.

The simplex method takes about a pivot for each machine class whose pattern changes, and a pivot's time grows with the
classes too. Samples that are alike have about the same prices as the whole, and between them nearly all its columns.
"""

import numpy as np

from checker.instance import Array
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_price.column_generation import ColumnGeneration, WarmStart
from reference_mip.certified.branch_and_price.master import Columns, Master
from reference_mip.certified.branch_and_price.pricing import Node, PricingRequest
from reference_mip.certified.branch_and_price.repetition import groups_of

_CLASSES = 400  # in a sample, about
_MIN_SAMPLES = 3
_FIRST_ROUNDS = 30  # of pricing, for the first sample
_ROUNDS = 8  # for each of the others
_NODES = 1_000  # in one machine's tree
_NARROWING = 0.05  # of the box, once the prices are about known
_CLOSE_ENOUGH = 0.1  # of a move, that a sample's LP may still fall by in one round


def sampled_start(generation: ColumnGeneration, start: WarmStart, stop: Stop) -> WarmStart:
    """`start` itself, if the cluster is small; or if distances matter, as a sample would cut through the racks."""
    aggregation = generation.aggregation
    count = len(aggregation.representative) // _CLASSES
    if count < _MIN_SAMPLES or aggregation.routes.hubs > len(aggregation.demand):
        return start
    used = (aggregation.own * aggregation.need[aggregation.item[aggregation.machine_class], -1]).sum(axis=1)
    spare = aggregation.limit[:, -1] - used  # of the last resource
    order = np.lexsort([spare, groups_of(aggregation.instance.capacity)])
    prices, machines, counts = [start.prices], [start.machines], [start.counts]
    for index in range(count):
        node = Node(aggregation, [], order[index::count])
        known = start._replace(prices=prices[-1], radius=start.radius * (_NARROWING if index else 1))
        if not (solved := _solve(generation, node, known, _ROUNDS if index else _FIRST_ROUNDS, stop)):
            return start
        prices.append(solved[0])
        machines.append(node.representative[solved[1].groups])
        counts.append(solved[1].counts)
    centre = np.median(prices[1:], axis=0)
    return WarmStart(centre, _NARROWING * start.radius, np.concatenate(machines), np.vstack(counts))


def _solve(
    generation: ColumnGeneration, node: Node, start: WarmStart, rounds: int, stop: Stop
) -> tuple[Array, Columns] | None:
    """The prices, and the columns in use. The box stays finite, as a sample may be infeasible."""
    master = Master(generation.aggregation, node, generation.unit)
    centre = start.prices
    value = np.inf
    master.add(generation.columns_for(node, start))
    for _ in range(rounds):
        master.box(centre, np.full(len(centre), start.radius))
        if stop() or not (solved := master.solve(stop.seconds_left())):
            return None
        solution, duals = solved
        request = PricingRequest(node, duals.prices, duals.of_groups, generation.slack, _NODES)
        added = master.add(generation.price(request, stop))
        has_settled = not added or value - solution.value < _CLOSE_ENOUGH * generation.pricer.move_cost
        if has_settled and not duals.is_at_box.any():
            break
        if has_settled:  # against its box, which therefore moves
            centre, value = duals.prices, np.inf
        else:
            value = solution.value
    return duals.prices, solution.columns
