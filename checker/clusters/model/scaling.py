"""From the user's decimal amounts to the whole numbers of an instance."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from checker.clusters.read.amounts import as_decimal, common_unit, converted, distinct
from checker.clusters.read.resources import Resource
from checker.clusters.read.settings import Settings
from checker.errors import InputError
from checker.schema import limits
from checker.schema.integers import Array

_ROUNDED_STEPS = 10**7  # in the largest amount, where not all can be exact. More would strain the solvers' doubles
_STEPS_FOR_LEVELS = 1_000  # in the smallest capacity, under the goal `even`


class Column(NamedTuple):
    """One resource of the instance."""

    transient: bool
    capacity: Array
    safety: Array
    requirement: Array


class Triple(NamedTuple):
    first: int
    second: int
    target: Fraction
    weight: Fraction


def units_of(
    resources: Sequence[Resource], triples: Sequence[Triple], settings: Settings, has_levels: bool
) -> list[Fraction]:
    units = [unit_of([*one.capacity, *one.safety], one.requirement) for one in resources]
    if has_levels:
        units = list(map(_fine_enough_for_levels, resources, units))
    for _ in range(len(triples) + 1):  # a target must be whole too; a finer unit may upset another triple
        uneven = [(r2, target * units[r1] / units[r2]) for r1, r2, target, _ in triples]
        uneven = [(r2, target) for r2, target in uneven if target.denominator > 1]
        if not uneven:
            return units
        units[uneven[0][0]] /= uneven[0][1].denominator
    settings.fail("balance", "the targets form a circle that no whole numbers can express")


def unit_of(capacities: Sequence[Fraction], needs: Sequence[Fraction]) -> Fraction:
    """The largest unit in which all is whole, so that the instance is the same in GB as in MB.

    If that is too fine, one in which the needs are whole: what fits is then still the same. Failing that, a round one.
    """
    amounts = distinct([*capacities, *needs])
    largest = max(amounts)
    if largest / (unit := common_unit(amounts)) <= limits.VALUE:
        return unit
    if any(needs) and largest / (unit := common_unit(needs)) <= limits.VALUE:
        while largest / unit * 10 <= _ROUNDED_STEPS:
            unit /= 10
        return unit
    powers = [Fraction(base) ** math.ceil(math.log(largest / _ROUNDED_STEPS, base)) for base in (10, 2)]
    return max(powers, key=lambda power: sum(amount % power == 0 for amount in amounts))


def _fine_enough_for_levels(resource: Resource, unit: Fraction) -> Fraction:
    capacities = [amount for amount in distinct(resource.capacity) if amount]
    largest = max([*capacities, *distinct(resource.requirement)])
    while capacities and min(capacities) / unit < _STEPS_FOR_LEVELS and 10 * largest / unit <= _ROUNDED_STEPS:
        unit /= 10
    return unit


def column_of(resource: Resource, unit: Fraction, is_transient: bool, settings: Settings) -> Column:
    """Needs are rounded up and capacities down, so what fits in the instance fits in the tables."""
    what = f"{settings.name}: balance: {resource.name}"  # only a triple can make a unit too fine
    capacity, safety = (whole(amounts, unit, what) for amounts in (resource.capacity, resource.safety))
    return Column(is_transient, capacity, safety, whole(resource.requirement, unit, what, math.ceil))


def in_steps(amounts: Sequence[Fraction], unit: Fraction) -> Array:
    """Exactly: as fractions, unless all are whole."""
    steps = converted(amounts, lambda amount: amount / unit if amount % unit else amount // unit)
    return np.array(steps)


def rounding_of(resource: Resource, unit: Fraction) -> str:
    """In words; empty if all is exact."""
    sides = {"needs up": resource.requirement, "capacities down": [*resource.capacity, *resource.safety]}
    rounded = [side for side, amounts in sides.items() if any(amount % unit for amount in distinct(amounts))]
    return f"{' and '.join(rounded)} to steps of {as_decimal(unit)}" if rounded else ""


def whole(
    amounts: Sequence[Fraction], unit: Fraction, what: str, rounded: Callable[[Fraction], int] = math.floor
) -> Array:
    multiples = converted(amounts, lambda amount: rounded(amount / unit))
    if max(multiples, default=0) > limits.VALUE:
        steps = f"{as_decimal(max(amounts))} in steps of {as_decimal(unit)} is more than {limits.VALUE:,} steps"
        raise InputError(f"{what}: {steps}; round the numbers to fewer digits")
    return np.array(multiples, np.int64)
