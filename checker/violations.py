"""One record type for each constraint. `moved_in` and `moved_out` list the processes whose moves caused it."""

from typing import NamedTuple


class CapacityViolation(NamedTuple):
    """A machine's `usage` of a resource is above its `capacity`. `moved_in` are the processes that caused it."""

    machine: int
    resource: int
    usage: int
    capacity: int
    excess: int
    moved_in: list[int]
    kind: str = "capacity"


class TransientViolation(NamedTuple):
    """A transient resource's `usage`, with what is `held` by the processes `moved_out`, is above the `capacity`."""

    machine: int
    resource: int
    usage: int
    held: int
    capacity: int
    excess: int
    moved_in: list[int]
    moved_out: list[int]
    kind: str = "transient"


class ConflictViolation(NamedTuple):
    """These `processes` of one service share a machine."""

    service: int
    machine: int
    processes: list[int]
    moved_in: list[int]
    kind: str = "conflict"


class SpreadViolation(NamedTuple):
    """A service runs in fewer `locations` than are `required`."""

    service: int
    locations: int
    required: int
    moved_out: list[int]  # of locations that the service no longer has
    kind: str = "spread"


class DependencyViolation(NamedTuple):
    """A service runs in a neighbourhood that has no process of the service that it `depends_on`."""

    service: int
    depends_on: int
    neighbourhood: int
    processes: list[int]  # of `service`, in this neighbourhood
    moved_in: list[int]  # those of them that came from another one
    moved_out: list[int]  # processes of `depends_on` that left it
    kind: str = "dependency"


Violation = CapacityViolation | TransientViolation | ConflictViolation | SpreadViolation | DependencyViolation
