"""A model's variables by process and machine, and whether the values that a solver gave them are a solution."""

import math
from collections.abc import Callable
from typing import Any

import pulp

from checker.errors import InputError

_TOLERANCE = 1e-5  # of a solver's values: CBC writes them with eight digits
_ROUNDING = 1e-12  # of a coefficient that is not whole, such as 0.1
_NO_SOLUTION = "the solver found no solution, or the problem has changed since"


class WithDefaults(dict[int, Any]):
    """It lists only the entries that it was given, and makes any other once it is asked for."""

    def __init__(self, entries: dict[int, Any], count: int, make: Callable[[int], Any]) -> None:
        super().__init__(entries)
        self._count = count
        self._make = make
        self._made: dict[int, Any] = {}

    def __missing__(self, index: int) -> Any:
        if not 0 <= index < self._count:
            raise KeyError(index)
        if index not in self._made:
            self._made[index] = self._make(int(index))
        return self._made[index]


def set_solution(problem: Any, exact: dict[str, int]) -> None:
    """Give the variables these values, by name, if the rows and bounds then hold. A user's own keep the solver's.

    The values decide, and not the status: PuLP 4 keeps none, and PuLP 3 says "Optimal" after a time limit.
    """
    variables = problem.variables()
    values = {one.name: exact[one.name] if one.name in exact else _value_of(one) for one in variables}
    for row in problem.constraints():
        if not _holds([(a, values[x.name]) for x, a in row.items()], row.constant, row.sense):
            raise InputError(f"the variables' exact values break the row {row.name}: {_NO_SOLUTION}")
    for variable in variables:
        for bound, sense in ((variable.lowBound, pulp.LpConstraintGE), (variable.upBound, pulp.LpConstraintLE)):
            if bound is not None and math.isfinite(bound) and not _holds([(1, values[variable.name])], -bound, sense):
                raise InputError(f"the value of {variable.name} is outside its bounds: {_NO_SOLUTION}")
    for variable in variables:
        variable.varValue = values[variable.name]


def _value_of(variable: Any) -> int | float:
    value = float(variable.varValue or 0)
    if variable.cat == pulp.LpContinuous:
        return value
    if abs(value - round(value)) > _TOLERANCE:
        raise InputError(f"the value of {variable.name} is not whole: {_NO_SOLUTION}")
    return round(value)


def _holds(products: list[tuple[float, int | float]], constant: float, sense: int) -> bool:
    """Exactly, but for the terms that have a continuous variable of the user's, or a number that is not whole."""
    whole = 0
    rest = 0.0
    slack = 0.0
    for a, value in [*products, (constant, 1)]:
        if isinstance(value, int) and a == int(a):
            whole += int(a) * value
        else:
            rest += a * value
            slack += _ROUNDING * abs(a * value) if isinstance(value, int) else _TOLERANCE * (1 + abs(a * value))
    excess = whole + rest if rest else whole
    return (abs(excess) if sense == pulp.LpConstraintEQ else -sense * excess) <= slack


def machine_of(p: int, variables: dict[int, Any]) -> int:
    shares = {m: x.varValue or 0 for m, x in variables.items()}
    if abs(sum(shares.values()) - 1) > _TOLERANCE * len(shares):
        raise InputError(f"the variables' values break the row assign_{p}: {_NO_SOLUTION}")
    machine = max(shares, key=shares.__getitem__)
    if shares[machine] < 1 - _TOLERANCE:
        raise InputError(
            f"process {p} is not wholly on one machine: the values are those of a relaxation, or no solution"
        )
    return machine
