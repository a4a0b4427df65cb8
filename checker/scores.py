"""The aggregate lower bound and the two scores (Canales Rojas 2017, sections 3.1, 3.4.1 and 4.3.4.1)."""

import math

from checker.arguments import validated
from checker.instance import Instance


@validated
def aggregate_bound(instance: Instance) -> int:
    """The load and balance cost of one machine that is the sum of all. No solution costs less.

    Parameters
    ----------
    instance
        The problem.
    """
    instance = instance.unrounded
    demand = instance.requirement.sum(axis=0)
    overload = (demand - instance.safety_capacity.sum(axis=0)).tolist()
    available = (instance.capacity.sum(axis=0) - demand).tolist()
    load = sum(w * max(0, over) for w, over in zip(instance.load_weight.tolist(), overload, strict=True))
    balance = sum(w * max(0, t * available[r1] - available[r2]) for r1, r2, t, w in instance.balance.tolist())
    return math.ceil(load + balance)


def score(cost: int, reference: int, original_cost: int) -> float:
    """A score in points: 100 * (cost - reference) / original cost, or 0 where that is 0.

    Parameters
    ----------
    cost, original_cost
        Of the solution, and of the original assignment.
    reference
        The competition's best cost for the ROADEF score, and a lower bound for ROADEF_LB.
    """
    return 100 * (cost - reference) / original_cost if original_cost else 0.0
