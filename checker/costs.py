"""The five cost terms. Sums over processes fit int64; every product is taken in Python's unbounded integers.

Where amounts are fractions, so is a term. It is then rounded up to a whole cost.
"""

import math

import numpy as np

from checker.instance import Array, Cost, Instance
from checker.placement import Placement


def cost(instance: Instance, at: Placement) -> Cost:
    return Cost(
        load=math.ceil(sum(load_by_resource(instance, at))),
        balance=math.ceil(balance_by_machine(instance, at).sum()),
        process_move=process_move(instance, at),
        service_move=service_move(instance, at),
        machine_move=machine_move(instance, at),
    )


def overload(instance: Instance, at: Placement) -> Array:
    """max(0, U[m,r] - SC[m,r])."""
    return np.maximum(0, at.usage - instance.safety_capacity)


def load_by_resource(instance: Instance, at: Placement) -> list[int]:
    """w[r] times the overload of r on all machines."""
    return (overload(instance, at).sum(axis=0).astype(object) * instance.load_weight.astype(object)).tolist()


def load_by_machine(instance: Instance, at: Placement) -> Array:
    return overload(instance, at).astype(object) @ instance.load_weight.astype(object)


def balance_by_machine(instance: Instance, at: Placement) -> Array:
    """The sum over triples of w[b] * max(0, target * A[m,r1] - A[m,r2]), with A = C - U."""
    available = instance.capacity - at.usage
    total = np.zeros(instance.num_machines, object)
    for r1, r2, target, weight in instance.balance.tolist():
        total += weight * np.maximum(0, target * available[:, r1].astype(object) - available[:, r2].astype(object))
    return total


def process_move(instance: Instance, at: Placement) -> int:
    """wP times the sum of PMC[p] over moved processes."""
    return math.ceil(instance.process_move_weight * instance.process_move_cost[at.moved].sum(keepdims=True).item())


def service_move(instance: Instance, at: Placement) -> int:
    """wS times the largest number of moved processes in one service."""
    return instance.service_move_weight * int(np.bincount(instance.service[at.moved], minlength=1).max())


def machine_move(instance: Instance, at: Placement) -> int:
    """wM times the sum over all processes, moved or not, of MMC[M0[p], M[p]]."""
    distances = instance.compact_move_cost[instance.original, at.machine]
    return instance.machine_move_weight * int(distances.sum(dtype=np.int64))
