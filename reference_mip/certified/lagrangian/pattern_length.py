"""Whether the machines' subproblems are small enough to solve nearly whole, told with no compiled code."""

from checker.instance import Instance

_MAX_PER_MACHINE = 25  # processes, on average


def has_short_patterns(instance: Instance) -> bool:
    return instance.num_processes <= _MAX_PER_MACHINE * instance.num_machines
