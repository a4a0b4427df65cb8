"""The aggregate bound, computed apart from the checker's. It loads no solver."""

from checker.instance import Instance


def aggregate_bound(instance: Instance) -> int:
    """Load plus balance of all machines merged into one (Canales Rojas 2017, 3.4.1, with each term at least 0)."""
    demand = instance.requirement.sum(axis=0).tolist()
    capacity = instance.capacity.sum(axis=0).tolist()
    safety = instance.safety_capacity.sum(axis=0).tolist()
    bound = 0
    for r, weight in enumerate(instance.load_weight.tolist()):
        bound += weight * max(demand[r] - safety[r], 0)
    for r1, r2, target, weight in instance.balance.tolist():
        bound += weight * max(target * (capacity[r1] - demand[r1]) - (capacity[r2] - demand[r2]), 0)
    return bound
