"""The processes that a sub-model leaves where they are: what they take, which rules they meet, and what they cost.

The whole model has none. This is all the work that grows with the instance, and so it is done in numpy.
"""

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Cost, Instance

_MAX_ENTRIES = 2**28  # of a table by service or dependency, and by location or neighbourhood


class FixedPart:
    def __init__(self, instance: Instance, around: Array, is_fixed: Array) -> None:
        self._instance = instance
        fixed = np.flatnonzero(is_fixed)
        service, machine = instance.service[fixed], around[fixed]
        moved = fixed[machine != instance.original[fixed]]

        self.usage = _sums(instance, fixed, machine)  # [machine, resource]
        # What started on a machine holds a transient resource there in any case, so only an arrival takes more.
        self.taken = np.where(instance.transient, _sums(instance, moved, around[moved]), self.usage)
        self.moved = np.bincount(instance.service[moved], minlength=instance.num_services)  # [service]
        self._pairs = np.sort(service * instance.num_machines + machine)
        self._locations = _Presence(instance, instance.location, service, machine)
        self._neighbourhoods = _Presence(instance, instance.neighbourhood, service, machine)
        self.locations = self._locations.table.sum(axis=1)  # [service]
        self._leaving = int(instance.process_move_cost[moved].sum())
        self._distance = int(instance.compact_move_cost[instance.original[fixed], machine].sum(dtype=np.int64))

    def runs_on(self, s: int, m: int) -> bool:
        pair = s * self._instance.num_machines + m
        place = int(self._pairs.searchsorted(pair))
        return place < len(self._pairs) and bool(self._pairs[place] == pair)

    def is_in_location(self, s: int, location: int) -> bool:
        return self._locations.has(s, location)

    def is_in_neighbourhood(self, s: int, n: int) -> bool:
        return self._neighbourhoods.has(s, n)

    def has_conflict(self) -> bool:
        return bool((self._pairs[1:] == self._pairs[:-1]).any())

    def unmet_needs(self) -> set[tuple[int, int]]:
        """Each service and neighbourhood in which a fixed process needs it, and no fixed process of it runs."""
        present = self._neighbourhoods
        needing, needed = self._instance.dependencies.T
        links, columns = np.nonzero(present.table.take(needing, axis=0) > present.table.take(needed, axis=0))
        return set(zip(needed[links].tolist(), present.names[columns].tolist(), strict=True))

    def implied(self, name: str) -> int:
        """The value of a variable of the model other than x, if all processes are fixed."""
        instance = self._instance
        match name.split("_"):
            case ["zero", *_]:
                return 0
            case ["most", "moved"]:
                return int(self.moved.max())
            case ["y", s, location]:
                return int(self.is_in_location(int(s), int(location)))
            case ["z", s, n]:
                return int(self.is_in_neighbourhood(int(s), int(n)))
            case ["load", m, r]:
                return max(0, int(self.usage[int(m), int(r)] - instance.safety_capacity[int(m), int(r)]))
            case ["balance", m, b]:
                r1, r2, target, _ = instance.balance[int(b)].tolist()
                free = (instance.capacity[int(m)] - self.usage[int(m)]).tolist()
                return max(0, target * free[r1] - free[r2])
        raise AssertionError(f"no value is known for the variable {name}")

    def constant_cost(self, open_machines: list[int]) -> Cost:
        """Of its moves, and the load and balance of the machines that are not open. The service moves are a maximum."""
        instance = self._instance
        is_closed = np.ones(instance.num_machines, bool)
        is_closed[open_machines] = False
        overload = np.maximum(self.usage - instance.safety_capacity, 0)[is_closed].sum(axis=0).tolist()
        free = (instance.capacity - self.usage)[is_closed]
        triples = [one for one in instance.balance.tolist() if one[-1]]
        return Cost(
            load=sum(weight * excess for weight, excess in zip(instance.load_weight.tolist(), overload, strict=True)),
            balance=sum(w * int(np.maximum(t * free[:, r1] - free[:, r2], 0).sum()) for r1, r2, t, w in triples),
            process_move=instance.process_move_weight * self._leaving,
            service_move=0,
            machine_move=instance.machine_move_weight * self._distance,
        )


class _Presence:
    """Which services run in which places of one kind."""

    def __init__(self, instance: Instance, place: Array, service: Array, machine: Array) -> None:
        self.names, column = np.unique(place, return_inverse=True)
        if max(instance.num_services, len(instance.dependencies)) * len(self.names) > _MAX_ENTRIES:
            raise UnsupportedError(f"too large for the MIP: over {_MAX_ENTRIES:,} pairs of a service and a place")
        self._column = {name: index for index, name in enumerate(self.names.tolist())}
        self.table = np.zeros((instance.num_services, len(self.names)), bool)
        self.table[service, column[machine]] = True

    def has(self, s: int, place: int) -> bool:
        return bool(self.table[s, self._column[place]])


def _sums(instance: Instance, processes: Array, machines: Array) -> Array:
    """[machine, resource]: what these processes need, each on its machine."""
    sums = np.zeros((instance.num_resources, instance.num_machines), np.int64)
    for r, needs in enumerate(instance.requirement.take(processes, axis=0).T):
        np.add.at(sums[r], machines, needs)
    return sums.T
