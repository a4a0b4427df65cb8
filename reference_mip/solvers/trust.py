"""When a floating-point solver's bound counts. benchmarks/solver_trust.py tests the solvers and this range."""

from importlib import metadata

import pulp

from checker.instance import Instance
from reference_mip.aggregate import worst_cost

LARGEST_COST = 10**11  # a solver that is a program reads its numbers with 12 digits
PULP_4 = not hasattr(pulp, "LpStatus")
_MIN_HIGHS = (1, 16)
# PuLP hands these a gap of zero, and tells a finished run from a stopped one. Each has the largest coefficient of a row
# that it is trusted with: above 1e7 CBC has called dearer solutions optimal, and near 1e9 the others have.
_TESTED = {"HiGHS": 10**8, "PULP_CBC_CMD": 10**6, "COIN_CMD": 10**6, "SCIP_PY": 10**8, "GUROBI": 10**8}


def reason_to_distrust(instance: Instance, solver: str) -> str:
    """Why this solver's bound does not count on this instance; empty if it does."""
    if solver not in _TESTED:
        return f"{solver} is not known to run to its end with a gap of zero; {', '.join(_TESTED)} are"
    if solver == "HiGHS" and _version("highspy") < _MIN_HIGHS:
        return f"HiGHS before {'.'.join(map(str, _MIN_HIGHS))} has called dearer solutions optimal"
    if (largest := largest_coefficient(instance)) > _TESTED[solver]:
        return f"coefficients reach {largest:,}, and {solver} is tested up to {_TESTED[solver]:,}"
    if (worst := worst_cost(instance)) > LARGEST_COST:
        return f"costs could reach {worst:,}, and floating-point solvers are tested up to {LARGEST_COST:,}"
    return ""


def largest_coefficient(instance: Instance) -> int:
    needs = instance.requirement.max(axis=0).tolist()
    return max([0, *needs, *(target * needs[r1] for r1, _, target, _ in instance.balance.tolist())])


def _version(package: str) -> tuple[int, ...]:
    return tuple(int(part) for part in metadata.version(package).split(".")[:2])
