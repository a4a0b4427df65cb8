"""The least and the most that sums over all machines allow, computed apart from the checker. It loads no solver."""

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


def worst_cost(instance: Instance) -> int:
    """No assignment costs more."""
    demand = instance.requirement.sum(axis=0).tolist()
    capacity = instance.capacity.sum(axis=0).tolist()
    worst = sum(w * d for w, d in zip(instance.load_weight.tolist(), demand, strict=True))
    worst += sum(w * target * (capacity[r1] + demand[r1]) for r1, _, target, w in instance.balance.tolist())
    worst += instance.process_move_weight * int(instance.process_move_cost.sum())
    each = instance.service_move_weight + instance.machine_move_weight * int(instance.compact_move_cost.max())
    return worst + instance.num_processes * each
