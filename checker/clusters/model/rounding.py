"""Tables whose amounts have more digits than an instance holds, in two more forms: exact, and rounded for a proof."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from checker.clusters.cluster import Cluster, variant
from checker.clusters.model.assembly import Assembly
from checker.clusters.model.scaling import Column, Triple, in_steps
from checker.clusters.model.weights import Weights
from checker.clusters.read.inventory import Inventory
from checker.schema.integers import Array


class TablesRounding:
    """`own` are the columns as the instance has them. `assemblies` are its own, and then any of its `listed`."""

    def __init__(
        self,
        inventory: Inventory,
        units: Sequence[Fraction],
        own: Sequence[Column],
        evened: Sequence[int],
        triples: Sequence[Triple],
        weights: Weights,
        assemblies: Sequence[Assembly],
    ) -> None:
        self._inventory = inventory
        self._own = own
        self._weights = weights
        self._assemblies = assemblies
        self._exact = []
        for r, (resource, unit) in enumerate(zip(inventory.resources.values(), units, strict=True)):
            safety = own[r].safety if r in evened else in_steps(resource.safety, unit)  # a band is whole steps
            amounts = in_steps(resource.capacity, unit), safety, in_steps(resource.requirement, unit)
            self._exact.append(Column(own[r].transient, *amounts))

        self.needs = self._with_fractions("requirement")  # the resources whose needs are rounded
        self._lines = {r for r in self._with_fractions("safety") if weights.load[r]}
        capacities = self._with_fractions("capacity")
        self._triples = [b for b, one in enumerate(triples) if capacities & {one.first, one.second}]
        self.matters = bool(self.needs or self._lines or self._triples or weights.rounds_moves)

    def _with_fractions(self, field: str) -> set[int]:
        return {r for r, column in enumerate(self._exact) if getattr(column, field).dtype == object}

    def unrounded(self, cluster: Cluster) -> Cluster:
        def costs(_: Cluster, assembly: Assembly) -> dict[str, Any]:
            move_cost = assembly.bundles.total(self._move_cost)
            move_cost[assembly.bundles.adrift] = 0
            return {"process_move_cost": move_cost}

        return self._variant(cluster, self._exact, costs)

    def loosened(self, cluster: Cluster) -> Cluster:
        """Needs and move costs are rounded down, and safety capacities up. Whole needs fit a capacity as its floor.

        A balance cost may rise or fall with an amount, so a triple of a rounded resource costs nothing here.
        """
        own = list(self._own)
        for r in self.needs:
            own[r] = own[r]._replace(requirement=(self._exact[r].requirement // 1).astype(np.int64))
        for r in self._lines:
            own[r] = own[r]._replace(safety=(-(-self._exact[r].safety // 1)).astype(np.int64))

        def costs(one: Cluster, assembly: Assembly) -> dict[str, Any]:
            balance = one.balance.copy()
            balance[np.isin(balance[:, :2], list(self.needs)).any(axis=1), 3] = 0
            balance[self._triples, 3] = 0
            if not self._weights.rounds_moves:
                return {"balance": balance}
            moves = self._weights.with_moves_rounded_down().fields(assembly.bundles)
            distances = moves["machine_move_cost"].astype(one.compact_move_cost.dtype)
            return {"balance": balance, "process_move_cost": moves["process_move_cost"], "compact_move_cost": distances}

        return self._variant(cluster, own, costs)

    @property
    def _move_cost(self) -> Array:
        return in_steps(self._inventory.move_cost, self._weights.move_unit)

    def _variant(
        self, cluster: Cluster, own: Sequence[Column], costs: Callable[[Cluster, Assembly], dict[str, Any]]
    ) -> Cluster:
        def fields(one: Cluster, assembly: Assembly) -> dict[str, Any]:
            return assembly.tables(assembly.columns(own)) | costs(one, assembly) | {"earlier_costs": {}}

        together = cluster.together
        if together:
            together = together._replace(listed=variant(cluster.listed, **fields(cluster.listed, self._assemblies[1])))
        return variant(cluster, together=together, **fields(cluster, self._assemblies[0]))
