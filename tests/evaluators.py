"""An evaluator with planted faults."""

import dataclasses
from functools import lru_cache

from checker import check
from mrp_suite.programs.misreadings import MisreadCost


def evaluator(slips=(), belief=lambda instance: {}, ignored=None):
    @lru_cache(maxsize=1)
    def as_believed(instance):
        return dataclasses.replace(instance, **belief(instance))

    def evaluate(instance, assignment):
        violations = check(as_believed(instance), assignment).violations
        return None if any(v.kind != ignored for v in violations) else MisreadCost(instance, assignment).total(slips)

    return evaluate
