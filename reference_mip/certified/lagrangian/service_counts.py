"""Whether a partial assignment leaves its services enough free processes for their spreads and dependencies."""

from collections import defaultdict

import numpy as np

from checker.instance import Array, Instance
from reference_mip.certified.lagrangian.patterns import FREE


class ServiceCounts:
    """The cuts say as much, but their prices lag behind a dive."""

    def __init__(self, instance: Instance) -> None:
        self._service = instance.service.tolist()
        self._spread_min = instance.spread_min.tolist()
        self._location = instance.location.tolist()
        self._neighbourhood = instance.neighbourhood.tolist()
        self._members: dict[int, list[int]] = defaultdict(list)
        for p, service in enumerate(self._service):
            self._members[service].append(p)
        self._needs: dict[int, list[int]] = defaultdict(list)
        self._needed_by: dict[int, list[int]] = defaultdict(list)
        for needing, needed in np.unique(instance.dependencies, axis=0).tolist():
            self._needs[needing].append(needed)
            self._needed_by[needed].append(needing)

    def allowed(self, fixed: Array, machines: dict[int, int]) -> dict[int, int]:
        """Those of these fixings that leave enough, each after those before it."""
        machine = fixed.tolist()
        kept = {}
        for p, m in machines.items():
            machine[p] = m
            service = self._service[p]
            if self._can_spread(machine, service) and all(
                self._can_serve(machine, needed) for needed in (service, *self._needs.get(service, ()))
            ):
                kept[p] = m
            else:
                machine[p] = FREE
        return kept

    def _can_spread(self, machine: list[int], service: int) -> bool:
        locations = {self._location[m] for m in self._hosts(machine, service)}
        return bool(len(locations) + self._free(machine, service) >= self._spread_min[service])

    def _can_serve(self, machine: list[int], service: int) -> bool:
        needing = self._needed_by.get(service, ())
        wanted = {self._neighbourhood[m] for other in needing for m in self._hosts(machine, other)}
        served = {self._neighbourhood[m] for m in self._hosts(machine, service)}
        return len(wanted - served) <= self._free(machine, service)

    def _hosts(self, machine: list[int], service: int) -> list[int]:
        return [machine[p] for p in self._members.get(service, ()) if machine[p] != FREE]

    def _free(self, machine: list[int], service: int) -> int:
        return sum(machine[p] == FREE for p in self._members.get(service, ()))
