"""What an assignment puts where: the sums that constraints and costs are stated in."""

from functools import cached_property

import numpy as np

from checker.instance import Array, Instance


class Placement:
    def __init__(self, instance: Instance, machine: Array) -> None:
        self.instance = instance
        self.machine = machine  # M[p]
        self.moved = machine != instance.original

    @cached_property
    def usage(self) -> Array:
        """U[m, r]."""
        return self._sum_by_machine(self.machine, self.instance.requirement)

    @cached_property
    def held(self) -> Array:
        """[m, r]: what the processes that left m required."""
        return self._sum_by_machine(self.instance.original[self.moved], self.instance.requirement[self.moved])

    def _sum_by_machine(self, machine: Array, requirement: Array) -> Array:
        sums = np.zeros((self.instance.num_resources, self.instance.num_machines), requirement.dtype)
        for r, column in enumerate(requirement.T):
            np.add.at(sums[r], machine, column)  # bincount would add in floating point
        return sums.T


class Groups:
    """The processes that share each value of a key. Sorted on first use, so a feasible solution never pays for it."""

    def __init__(self, key: Array) -> None:
        self._key = key

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        order = np.argsort(self._key, kind="stable")
        return order, self._key[order]

    def __getitem__(self, value: int) -> Array:
        order, keys = self._sorted
        return order[keys.searchsorted(value) : keys.searchsorted(value, "right")]
