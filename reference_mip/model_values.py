"""A model's variables by process and machine, and whether the values that a solver gave them are a solution."""

from collections.abc import Callable
from typing import Any

import pulp

from checker.errors import InputError

_TOLERANCE = 1e-5  # of a solver's values: CBC writes them with eight digits
_ROUNDING = 1e-12  # of a sum of whole values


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


def require_solution(problem: Any) -> None:
    """The values decide, and not the status: PuLP 4 keeps none, and PuLP 3 says "Optimal" after a time limit."""
    advice = "the solver found no solution, or the problem has changed since"
    values: dict[str, float] = {}
    for variable in problem.variables():
        value = variable.varValue or 0
        is_whole = abs(value - round(value)) <= _TOLERANCE and variable.cat != pulp.LpContinuous
        values[variable.name] = round(value) if is_whole else float(value)
    for row in problem.constraints():
        products = [(coefficient, values[variable.name]) for variable, coefficient in row.items()]
        tolerance = _ROUNDING if all(isinstance(value, int) for _, value in products) else _TOLERANCE
        excess = sum(a * value for a, value in products) + row.constant
        size = 1 + sum(abs(a * value) for a, value in products)
        if (abs(excess) if row.sense == pulp.LpConstraintEQ else -row.sense * excess) > tolerance * size:
            raise InputError(f"the variables' values break the row {row.name}: {advice}")
    for variable in problem.variables():
        least, most = variable.lowBound, variable.upBound
        value = values[variable.name]
        slack = _TOLERANCE * (1 + abs(value))
        if (least is not None and value < least - slack) or (most is not None and value > most + slack):
            raise InputError(f"the value of {variable.name} is outside its bounds: {advice}")


def machine_of(p: int, variables: dict[int, Any]) -> int:
    for m, x in variables.items():
        if (x.varValue or 0) >= 1 - _TOLERANCE:
            return m
    raise InputError(f"process {p} is not wholly on one machine: the values are those of a relaxation")
