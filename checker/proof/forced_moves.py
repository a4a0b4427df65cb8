"""The moves that every feasible assignment makes, because a machine cannot keep all that it has in the original."""

import numpy as np

from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.placement import Groups
from checker.proof.certificate import require_integers
from checker.proof.work import LONG, NODE, Meter


def forced_move_costs(instance: Instance, machines: list[int], meter: Meter) -> int:
    """The least process and machine move costs of the processes that start on these machines."""
    require_integers(machines, len(machines), 0, "forced_from")
    if len(set(machines)) < len(machines) or max(machines, default=0) >= instance.num_machines:
        raise CertificateError("forced_from: expected distinct machines")
    residents, total = Groups(instance.original), 0
    for m in machines:
        own = residents[m]
        meter.spend(NODE + (instance.num_machines + LONG * len(own)) * (instance.num_resources + 1))
        cannot_stay = (instance.requirement[own] > instance.capacity[m]).any(axis=1)
        displaced, others = own[cannot_stay], own[~cannot_stay]
        total += _least_cost(instance, m, displaced, len(displaced))
        total += _least_cost(instance, m, others, _fewest_leavers(instance, m, others))
    return total


def _fewest_leavers(instance: Instance, m: int, processes: Array) -> int:
    """No more stay than one of each service, or than fit if the smallest of each resource are taken."""
    smallest_first = np.sort(instance.requirement[processes], axis=0)
    fitting = (smallest_first.cumsum(axis=0) <= instance.capacity[m]).all(axis=1).sum()
    services = len(set(instance.service[processes].tolist()))
    return len(processes) - min(int(fitting), services)


def _least_cost(instance: Instance, m: int, processes: Array, count: int) -> int:
    """So many of these leave m. At best they are the cheapest, and go to the nearest machine that could hold one."""
    cost = instance.process_move_weight * int(np.sort(instance.process_move_cost[processes])[:count].sum())
    if not (count and instance.machine_move_weight and instance.compact_move_cost[m].any()):
        return cost
    could_hold = (instance.capacity >= instance.requirement[processes].min(axis=0)).all(axis=1)
    could_hold[m] = False
    distances = instance.compact_move_cost[m, could_hold]
    return cost + instance.machine_move_weight * count * (int(distances.min()) if len(distances) else 0)
