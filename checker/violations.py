"""One record type for each constraint. `moved_in` and `moved_out` list the processes whose moves caused it."""

from typing import NamedTuple


class CapacityViolation(NamedTuple):
    machine: int
    resource: int
    usage: int
    capacity: int
    excess: int
    moved_in: list[int]
    kind: str = "capacity"


class TransientViolation(NamedTuple):
    machine: int
    resource: int
    usage: int
    held: int  # by the processes in `moved_out`
    capacity: int
    excess: int
    moved_in: list[int]
    moved_out: list[int]
    kind: str = "transient"


class ConflictViolation(NamedTuple):
    service: int
    machine: int
    processes: list[int]
    moved_in: list[int]
    kind: str = "conflict"


class SpreadViolation(NamedTuple):
    service: int
    locations: int
    required: int
    moved_out: list[int]  # of locations that the service no longer has
    kind: str = "spread"


class DependencyViolation(NamedTuple):
    service: int
    depends_on: int
    neighbourhood: int
    processes: list[int]  # of `service`, in this neighbourhood
    moved_in: list[int]  # those of them that came from another one
    moved_out: list[int]  # processes of `depends_on` that left it
    kind: str = "dependency"


Violation = CapacityViolation | TransientViolation | ConflictViolation | SpreadViolation | DependencyViolation
