"""How the kinds of one size reach the zones: through *hubs*, so that racks within rooms need few columns.

A hub is a set of zones, for one size. A kind may enter the hub of all zones up to some distance, at that distance's
cost, and leaves it for any of them for nothing. Kinds from neighbouring racks share all hubs but their own rack's.
"""

import numpy as np

from checker.instance import Array

_MAX_LEVELS = 4  # of distance. With more, a hub has the zones at just one


class Routes:
    def __init__(self, arriving: Array, size_of_kind: Array) -> None:
        """`arriving` is the cost by [kind, zone]. Only the sizes of several kinds get routes."""
        self.is_mixed = np.bincount(size_of_kind) > 1  # [size]
        hubs: dict[tuple[int, bytes], int] = {}
        entries, exits = [], []
        for kind in np.flatnonzero(self.is_mixed[size_of_kind]).tolist():
            size, levels = int(size_of_kind[kind]), np.unique(arriving[kind])
            is_nested = len(levels) <= _MAX_LEVELS
            for cost in levels.tolist():
                is_inside = arriving[kind] <= cost if is_nested else arriving[kind] == cost
                if (key := (size, is_inside.tobytes())) not in hubs:
                    hubs[key] = len(hubs)
                    exits += [(hubs[key], size, zone) for zone in np.flatnonzero(is_inside).tolist()]
                entries.append((kind, hubs[key], cost))
        self.hubs, self._shape = len(hubs), arriving.shape
        self.entry_kind, self.entry_hub, self.entry_cost = np.array(entries, np.int64).reshape(-1, 3).T
        self.exit_hub, self.exit_size, self.exit_zone = np.array(exits, np.int64).reshape(-1, 3).T

    def flows(self, amounts: Array) -> Array:
        """[kind, zone], from the whole amounts on all entries and then all exits."""
        entering, leaving = np.split(amounts, [len(self.entry_hub)])
        by_hub = np.argsort(self.entry_hub, kind="stable")
        flows = np.zeros(self._shape, np.int64)
        np.add.at(flows, (self.entry_kind[by_hub].repeat(entering[by_hub]), self.exit_zone.repeat(leaving)), 1)
        return flows
