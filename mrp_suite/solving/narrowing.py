"""An instance with the same costs and fewer solutions."""

import numpy as np

from checker import Instance
from checker.instance import Array, plain


def with_resources(instance: Instance, capacity: Array, requirement: Array) -> Instance:
    """More resources that cost nothing, by [machine, resource] and [process, resource]."""
    count = capacity.shape[1]
    return plain(
        instance,
        transient=[*instance.transient, *[False] * count],
        load_weight=[*instance.load_weight, *[0] * count],
        capacity=np.hstack([instance.capacity, capacity]),
        safety_capacity=np.hstack([instance.safety_capacity, capacity]),
        requirement=np.hstack([instance.requirement, requirement]),
    )
