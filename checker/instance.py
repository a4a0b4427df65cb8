"""The data of one problem instance, and the shape of a cost."""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from checker.errors import InputError
from checker.schema import limits
from checker.schema.integers import Array, whole_numbers
from checker.schema.layout import model_lines

__all__ = ["Array", "Cost", "Instance", "fields_of", "plain", "smallest_instance", "solution_in"]

_SOLUTION_FIELDS = ("assignment", "solution", "reached", "best")


class Cost(NamedTuple):
    """The five cost terms, weights included, as exact integers."""

    load: int
    balance: int
    process_move: int
    service_move: int
    machine_move: int

    @property
    def total(self) -> int:
        return sum(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """A model and its original assignment. Lists are accepted, validated, and stored as read-only arrays.

    Arrays are int64, but for the mask `transient`. `dataclasses.replace` makes a variant.

    Parameters
    ----------
    transient, load_weight
        By resource: whether a process that leaves still holds it, and the cost of a unit above the safety capacity.
    neighbourhood, location
        By machine.
    capacity, safety_capacity
        By machine and resource.
    machine_move_cost
        From machine, to machine.
    spread_min
        By service: its least number of locations.
    dependencies
        Rows of a service and the service that it depends on.
    service, process_move_cost, original
        By process: its service, the cost of moving it, and the machine that it starts on.
    requirement
        By process and resource.
    balance
        Rows of two resources, a target and a weight.
    process_move_weight, service_move_weight, machine_move_weight
        The weights of the three move costs.
    """

    transient: Array  # [resource]
    load_weight: Array  # [resource]
    neighbourhood: Array  # [machine]
    location: Array  # [machine]
    capacity: Array  # [machine, resource]
    safety_capacity: Array  # [machine, resource]
    machine_move_cost: Array  # [from machine, to machine]
    spread_min: Array  # [service]
    dependencies: Array  # rows of (service, the service it depends on)
    service: Array  # [process]
    requirement: Array  # [process, resource]
    process_move_cost: Array  # [process]
    balance: Array  # rows of (r1, r2, target, weight)
    process_move_weight: int
    service_move_weight: int
    machine_move_weight: int
    original: Array  # [process]

    if TYPE_CHECKING:
        # `machine_move_cost` in the narrowest unsigned type that holds it. Our own code reads only this.
        compact_move_cost: Array

        def __init__(  # the fields above are what is stored; anything that converts to them may be passed
            self, *, transient: Any, load_weight: Any, neighbourhood: Any, location: Any, capacity: Any,
            safety_capacity: Any, machine_move_cost: Any, spread_min: Any, dependencies: Any, service: Any,
            requirement: Any, process_move_cost: Any, balance: Any, process_move_weight: Any,
            service_move_weight: Any, machine_move_weight: Any, original: Any,
        ) -> None: ...  # fmt: skip

    def __post_init__(self) -> None:
        resources = self._count("transient", limits.RESOURCES, least=0, largest=1)
        machines = self._count("neighbourhood", limits.MACHINES)
        services = self._count("spread_min", limits.SERVICES)
        processes = self._count("service", limits.PROCESSES, largest=services - 1)
        self._store("load_weight", (resources,))
        self._store("location", (machines,))
        self._store("capacity", (machines, resources))
        self._store("safety_capacity", (machines, resources))
        self._store("machine_move_cost", (machines, machines))
        vars(self)["compact_move_cost"] = vars(self).pop("machine_move_cost")
        self._store("requirement", (processes, resources))
        self._store("process_move_cost", (processes,))
        self._store("dependencies", (None, 2), services - 1)
        self._store("balance", (None, 4))
        whole_numbers(self.balance[:, :2], "balance", (None, 2), resources - 1)
        for name in ("process_move_weight", "service_move_weight", "machine_move_weight"):
            object.__setattr__(self, name, int(whole_numbers(getattr(self, name), name, ())))
        object.__setattr__(self, "original", Instance.assignment(self, self.original, "original"))
        self.original.flags.writeable = False

    def _count(self, name: str, most: int, least: int = 1, largest: int = limits.VALUE) -> int:
        count = len(self._store(name, (None,), largest))
        if not least <= count <= most:
            raise InputError(f"{name}: expected {least} to {most:,} entries, found {count:,}")
        return count

    def _store(self, name: str, shape: tuple[int | None, ...], largest: int = limits.VALUE) -> Array:
        array = whole_numbers(getattr(self, name), name, shape, largest)
        dtype: Any = bool if name == "transient" else np.int64
        if name == "machine_move_cost":
            dtype = np.min_scalar_type(int(array.max()))
        # A read-only array that owns its data cannot change behind our back, so it is shared.
        array = array.astype(dtype, order="C", copy=array.flags.writeable or not array.flags.owndata)
        array.flags.writeable = False
        object.__setattr__(self, name, array)
        return array

    def __repr__(self) -> str:
        sizes = f"processes={self.num_processes}, machines={self.num_machines}, resources={self.num_resources}"
        return f"<{type(self).__name__}: {sizes}, services={self.num_services}>"

    @property
    def num_resources(self) -> int:
        return len(self.transient)

    @property
    def num_machines(self) -> int:
        return len(self.location)

    @property
    def num_services(self) -> int:
        return len(self.spread_min)

    @property
    def num_processes(self) -> int:
        return len(self.service)

    @property
    def unrounded(self) -> "Instance":
        """With the amounts that verdicts go by. Those of a subclass may be fractions, which its arrays round."""
        return self

    @property
    def is_rounded(self) -> bool:
        """Whether a verdict or a cost by its arrays may differ from the true one."""
        return False

    def assignment(self, machines: Any, name: str = "solution") -> Array:
        """A validated int64 copy of one machine index for each process."""
        array = whole_numbers(solution_in(machines, name), name, (None,))
        if array.dtype == bool:
            raise InputError(f"{name}: expected machine indices, found booleans")
        if len(array) != self.num_processes:
            raise InputError(f"{name}: {len(array):,} machines given, but there are {self.num_processes:,} processes")
        if array.min() >= 1 and array.max() == self.num_machines:
            raise InputError(f"{name}: the machines look numbered from 1; they must be 0 to {self.num_machines - 1}")
        return whole_numbers(array, name, (None,), self.num_machines - 1).astype(np.int64)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the model's numbers and then the original's, as little-endian 32-bit integers."""
        import hashlib

        sha = hashlib.sha256()
        for rows in chain((lines.rows for lines in model_lines(fields_of(self))), [self.original]):
            sha.update(np.ascontiguousarray(rows, "<u4").data)
        return sha.hexdigest()


def _widened(instance: Instance) -> Array:
    array = instance.compact_move_cost.astype(np.int64)
    array.flags.writeable = False
    return array


# The matrix can take gigabytes in int64, so it is made only once a user asks for it.
_WIDE_MOVE_COST = cached_property(_widened)
_WIDE_MOVE_COST.__set_name__(Instance, "machine_move_cost")
Instance.machine_move_cost = _WIDE_MOVE_COST  # type: ignore[assignment, misc]


def fields_of(instance: Instance) -> dict[str, Any]:
    """What `Instance` takes, with the compact move costs."""
    stored = vars(instance) | {"machine_move_cost": instance.compact_move_cost}
    return {field.name: stored[field.name] for field in fields(Instance)}


def solution_in(given: Any, name: str = "solution") -> Any:
    """The solution that a result of ours holds; anything else as it is."""
    for field in _SOLUTION_FIELDS:
        if hasattr(given, field):
            if getattr(given, field) is None:
                raise InputError(f"{name}: this {type(given).__name__} holds no solution")
            found = getattr(given, field)
            return found() if callable(found) else found  # a solved model's is a method
    return given


def plain(instance: Instance, **changes: Any) -> Instance:
    """Its numbers alone, without what a subclass adds, and with any changes."""
    return Instance(**fields_of(instance) | changes)


def smallest_instance() -> Instance:
    """Two processes on the first of two machines, where moving one pays. Solvers compile themselves on it."""
    return Instance(
        transient=[0], load_weight=[1], neighbourhood=[0, 0], location=[0, 0], capacity=[[9], [9]],
        safety_capacity=[[2], [2]], machine_move_cost=[[0, 1], [1, 0]], spread_min=[0, 0], dependencies=[],
        service=[0, 1], requirement=[[4], [4]], process_move_cost=[0, 0], balance=[],
        process_move_weight=1, service_move_weight=0, machine_move_weight=1, original=[0, 0],
    )  # fmt: skip
