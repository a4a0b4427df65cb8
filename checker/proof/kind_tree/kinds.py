"""The sameness that a certificate claims among the processes, checked; and what each machine can then choose from.

The processes of a *size* have the same requirements. Those of a *kind* are of one size, and have the same move cost.
An *item* is an arrival of some size, numbered as that size; or a stay of some kind, numbered after all sizes.
"""

import numpy as np

from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.placement import Groups
from checker.proof.certificate import MAX_TABLE_ENTRIES, Certificate, require_integers
from checker.proof.work import NODE, Meter

NO_SERVICE = -1


class Kinds:
    def __init__(self, instance: Instance, certificate: Certificate, meter: Meter) -> None:
        self.instance = instance
        self.kind, example = _partition(list(certificate.kinds), instance.num_processes, "kinds")
        self.size_of_kind, first_kind = _partition(list(certificate.sizes), len(example), "sizes")
        self.size = self.size_of_kind[self.kind]
        if len(example) * instance.num_machines > MAX_TABLE_ENTRIES:
            raise CertificateError(f"kinds x machines is above the limit of {MAX_TABLE_ENTRIES:,}")

        self.move_cost = instance.process_move_cost[example]  # [kind]
        if (instance.process_move_cost != self.move_cost[self.kind]).any():
            raise CertificateError("kinds: two processes of a kind differ in their move cost")
        requirement = instance.requirement[example[first_kind]]  # [size]
        if (instance.requirement != requirement[self.size]).any():
            raise CertificateError("sizes: two processes of a size differ in a requirement")
        service = instance.service[example[first_kind]]
        service[self.size[instance.service != service[self.size]]] = NO_SERVICE  # unless all of the size share it

        self.sizes = len(first_kind)
        self.size_of_item = np.concatenate([np.arange(self.sizes), self.size_of_kind])
        self.requirement, self.service = requirement[self.size_of_item], service[self.size_of_item]  # [item]
        self.per_kind, self.per_size = np.bincount(self.kind), np.bincount(self.size)
        self._residents = Groups(instance.original)
        meter.spend(NODE * len(example) + instance.num_processes * instance.num_machines)
        self.nearest = self._nearest()

    def choice(self, m: int) -> tuple[Array, Array, Array]:
        """The items of machine m, how many there are of each, and what its own processes hold whatever happens."""
        own = self._residents[m]
        kinds, staying = np.unique(self.kind[own], return_counts=True)
        elsewhere = self.per_size - np.bincount(self.size[own], minlength=self.sizes)
        held = self.instance.requirement[own].sum(axis=0) * self.instance.transient
        return np.concatenate([np.arange(self.sizes), self.sizes + kinds]), np.concatenate([elsewhere, staying]), held

    def items_of(self, processes: Array) -> Array:
        """Of the sizes that these distinct processes make up."""
        sizes, counts = np.unique(self.size[processes], return_counts=True)
        if (counts != self.per_size[sizes]).any():
            raise CertificateError("rows: one tells apart two processes of a size")
        return np.flatnonzero(np.isin(self.size_of_item, sizes))

    def _nearest(self) -> Array:
        """[kind, machine]: no process of the kind comes from another machine over a shorter distance."""
        distance, members = self.instance.compact_move_cost, Groups(self.kind)
        nearest = np.zeros((len(self.per_kind), len(distance)), np.int64)
        if farthest := self.instance.machine_move_weight and distance.max():
            for kind in range(len(nearest)):
                homes = np.unique(self.instance.original[members[kind]])
                ways = distance[homes]
                ways[np.arange(len(homes)), homes] = farthest  # staying is no arrival
                nearest[kind] = ways.min(axis=0)
        return nearest


def _partition(numbers: list[int], count: int, key: str) -> tuple[Array, Array]:
    """Each member's group, and each group's first member."""
    require_integers(numbers, count, 0, key)
    if max(numbers) + 1 != len(set(numbers)):
        raise CertificateError(f"{key}: they must be numbered from 0 without a gap")
    groups = np.array(numbers)
    return groups, np.unique(groups, return_index=True)[1]
