"""An evaluator with planted faults."""

import dataclasses

from checker import check
from mrp_suite.regress.misreadings import MisreadCost


def evaluator(slips=(), belief=lambda instance: {}, ignored=None):
    def evaluate(instance, assignment):
        violations = check(dataclasses.replace(instance, **belief(instance)), assignment).violations
        return None if any(v.kind != ignored for v in violations) else MisreadCost(instance, assignment).total(slips)

    return evaluate
