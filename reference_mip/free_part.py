"""Which processes a model may move, and where to."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from checker.errors import InputError, UnsupportedError, excerpt
from checker.instance import Array, Instance
from reference_mip.aggregate import worst_cost

MAX_PAIRS = 200_000
MAX_COEFFICIENTS = 6_000_000
_LARGEST_COST = 2**50  # doubles hold whole numbers up to 2^53


class FreePart(NamedTuple):
    around: Array  # [process]: where it is
    processes: list[int]  # that may move, in ascending order
    machines: list[int]  # to which they may move, likewise


def free_part(
    instance: Instance,
    around: Any = None,
    processes: Iterable[int] | None = None,
    machines: Iterable[int] | None = None,
) -> FreePart:
    """From the arguments of `build_model`. By default, all is free."""
    if around is None and (processes is not None or machines is not None):
        raise InputError("around: `processes` and `machines` need a solution that says where the rest stays")
    at = instance.original if around is None else instance.assignment(around, "around")
    targets = _indices("machines", machines, instance.num_machines)
    if processes is None:
        is_target = np.zeros(instance.num_machines, bool)
        is_target[targets] = True
        movers = np.flatnonzero(is_target[at]).tolist()
    else:
        movers = _indices("processes", processes, instance.num_processes)
    part = FreePart(at, movers, targets)
    _require_modelable(instance, part)
    return part


def _indices(name: str, given: Iterable[int] | None, count: int) -> list[int]:
    if given is None:
        return list(range(count))
    if not isinstance(given, Iterable):
        raise InputError(f"{name}: expected a list of indices, found {excerpt(given)}")
    values = list(given)
    for value in values:
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value < count:
            raise InputError(f"{name}: expected indices from 0 to {count - 1}, found {excerpt(value)}")
    return sorted(set(map(int, values)))


def _require_modelable(instance: Instance, part: FreePart) -> None:
    """Refuse at once a model that would be too large, or whose costs a double cannot tell apart."""
    pairs = len(part.processes) * min(len(part.machines) + 1, instance.num_machines)
    is_free = np.zeros(instance.num_services, bool)
    is_free[instance.service[part.processes]] = True
    links = int(is_free[instance.dependencies[:, 0]].sum())
    coefficients = pairs * (2 * instance.num_resources + len(instance.balance) + 5)
    coefficients += 2 * links * len(set(instance.neighbourhood[part.machines].tolist()))
    if pairs > MAX_PAIRS or coefficients > MAX_COEFFICIENTS:
        raise UnsupportedError(
            f"too large for the MIP: {pairs:,} process-machine pairs and about {coefficients:,} coefficients "
            f"(at most {MAX_PAIRS:,} and {MAX_COEFFICIENTS:,}); use 'mrp solve' for a solution, 'mrp bound' "
            "with no method for a bound, or build_model with fewer `processes` or `machines` for a part"
        )
    if (worst := _worst_cost(instance)) > _LARGEST_COST:
        cause = f"costs here could reach {worst:.1e}, beyond a MIP solver's floating-point arithmetic (2^50)"
        raise UnsupportedError(f"{cause}; use 'mrp exact' with no --solver")


_worst_cost = lru_cache(maxsize=1)(worst_cost)  # a search builds many models of one instance
