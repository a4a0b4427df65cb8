"""The instance's own units of cost, from which all temperatures and penalties derive."""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.plus.kernels.likeness import find_alike
from heuristic.problem import Problem
from heuristic.vectors import padded

_MIN_WORTH = 1000  # moves
_COSTLY_MOVES = 100  # moves are costly if the median process is no larger than so many of them
_MAX_ALIKE = 10_000  # processes. With more, one seldom shares a window with those that are most like it
_STEEPEST = 100  # times the gentlest piece of a convex cost, up to which a piece counts for the sizes


class Scales(NamedTuple):
    move_cost: float  # of a typical move
    size: Array  # [process]: what it can cost, if it moves to a machine where every row is above its limit
    typical_size: float  # their root mean square
    worth: float  # what breaking a constraint by a typical process usually costs: that size, or many moves
    # [row]: -1 for a cost row that is above its limit on the sum of all machines. That sum is paid whatever happens,
    # so such a row's excess is the room that it leaves unused.
    sign: Array
    signed_need: Array  # as `Estimates.need`
    by_size: Array  # the processes
    has_costly_moves: bool  # whether one costs about as much as it can gain
    alike: Array  # as `Draws.alike`; empty where swapping those does not pay

    def cost_discount(self, discount: float) -> float:
        """The discount on the cost rows' weights that goes with this one on the constraints' usual penalties."""
        return discount * self.worth / self.typical_size


def measure(problem: Problem) -> Scales:
    costs, need = len(problem.weight), problem.need[:, 0]
    distance = problem.far_distance if problem.far_distance.size else problem.distance
    moving = float(problem.leaving_cost.mean() + problem.distance_weight * distance.mean())
    move_cost = moving + problem.service_weight or float(problem.weight.max(initial=0)) or 1.0
    # Where load costs little or nothing, a process is still as large as the room that it takes.
    room_taken = (need[:, costs:] / np.maximum(need[:, costs:].mean(axis=0), 1e-3)).mean(axis=1)
    weights = _usual_weights(problem)
    size = np.abs(need[:, :costs]) @ weights + move_cost * (1 + room_taken) / 2
    sign = np.ones(need.shape[1], np.int64)
    sign[:costs] = np.where(need[:, :costs].sum(axis=0) > problem.limit[:, :costs].sum(axis=0), -1, 1)
    signed_need = padded(problem.need.reshape(2 * len(size), -1), extra_rows=1)
    signed_need[:, np.flatnonzero(sign < 0)] *= -1
    by_size = np.argsort(size, kind="stable").astype(np.int32)
    typical = float(np.sqrt((size**2).mean()))
    worth = max(typical, _MIN_WORTH * move_cost)
    has_costly_moves = bool(np.median(size) < _COSTLY_MOVES * move_cost)
    if has_costly_moves or len(size) > _MAX_ALIKE:
        alike = np.zeros((0, 0), np.int32)
    else:
        alike = find_alike(need[:, :costs] * weights, by_size)
    return Scales(move_cost, size, typical, worth, sign, signed_need, by_size, has_costly_moves, alike)


def _usual_weights(problem: Problem) -> Array:
    """Rows with proportional needs are the pieces of one convex cost. A good solution stays clear of its steep ones."""
    weights = problem.weight.astype(float)
    need = problem.need[:, 0, : len(weights)]
    steps = np.maximum(np.gcd.reduce(need, axis=0), 1)
    pieces: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(weights).tolist():
        pieces.setdefault((need[:, row] // steps[row]).tobytes(), []).append(row)
    for rows in pieces.values():
        slopes = weights[rows] * steps[rows]
        weights[rows] *= slopes <= _STEEPEST * slopes.min()
    return weights
