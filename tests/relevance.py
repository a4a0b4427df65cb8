"""Which constraints and cost terms decide a tiny instance's optimum."""

import dataclasses

from checker import Cost
from mrp_suite.generating.relevance import CONSTRAINTS, optimum, without_constraint
from reference_mip.evaluation import Evaluator


def deciding_constraints(instance):
    """The constraints without which the optimum is lower."""
    best = optimum(Evaluator(instance)).cost.total
    return [kind for kind in CONSTRAINTS if optimum(without_constraint(instance, kind)).cost.total < best]


def deciding_terms(instance):
    """The cost terms without which another assignment beats the optimal one."""
    best = optimum(Evaluator(instance)).cost
    zeroed = {"load": {"load_weight": 0 * instance.load_weight}, "balance": {"balance": []}}
    zeroed |= {term: {f"{term}_weight": 0} for term in Cost._fields[2:]}
    optima = {term: optimum(Evaluator(dataclasses.replace(instance, **change))) for term, change in zeroed.items()}
    return [term for term, found in optima.items() if found.cost.total < best.total - getattr(best, term)]
