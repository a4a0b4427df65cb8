"""What some machines would cost at a given use, for code that weighs single moves of a finished plan."""

import numpy as np

from checker import Instance
from checker.instance import Array


def machine_costs(instance: Instance, machines: Array, usage: Array) -> Array:
    """The load and balance cost of each. `usage` has one more axis, by resource; as objects, it cannot overflow."""
    free = instance.capacity[machines] - usage
    first, second, target, weight = instance.balance.T
    load = np.maximum(usage - instance.safety_capacity[machines], 0) * instance.load_weight
    balance = np.maximum(target * free[..., first] - free[..., second], 0) * weight
    return np.asarray(load.sum(axis=-1) + balance.sum(axis=-1))
