"""How the process classes of one type reach the zones: by a flow through *hubs*, which needs few columns.

A *zone* is the machines that are equally far from all others, and a hub is a set of zones, for one type. A class may
enter the hub of all zones up to some distance, at that distance's cost, and leaves it for any of them for nothing.
Classes from neighbouring racks share all hubs but their own rack's.
"""

import numpy as np

from checker.instance import Array

_MAX_LEVELS = 4  # of distance. With more, a hub has the zones at just one


class Routes:
    def __init__(self, arriving: Array, type_of_class: Array) -> None:
        """`arriving` is the cost by [process class, zone]. Only the types of several classes get routes."""
        self.is_mixed = np.bincount(type_of_class) > 1  # [process type]
        hubs: dict[tuple[int, bytes], int] = {}
        entries, exits = [], []
        for process_class in np.flatnonzero(self.is_mixed[type_of_class]).tolist():
            process_type = int(type_of_class[process_class])
            levels = np.unique(arriving[process_class])
            is_nested = len(levels) <= _MAX_LEVELS
            for cost in levels.tolist():
                is_inside = arriving[process_class] <= cost if is_nested else arriving[process_class] == cost
                if (key := (process_type, is_inside.tobytes())) not in hubs:
                    hubs[key] = len(hubs)
                    exits += [(hubs[key], process_type, zone) for zone in np.flatnonzero(is_inside).tolist()]
                entries.append((process_class, hubs[key], cost))
        self.hubs, self._shape = len(hubs), arriving.shape
        self.entry_class, self.entry_hub, self.entry_cost = np.array(entries, np.int64).reshape(-1, 3).T
        self.exit_hub, self.exit_type, self.exit_zone = np.array(exits, np.int64).reshape(-1, 3).T

    def flows(self, amounts: Array) -> Array:
        """[process class, zone], from the whole amounts on all entries and then all exits."""
        entering, leaving = np.split(amounts, [len(self.entry_hub)])
        by_hub = np.argsort(self.entry_hub, kind="stable")
        flows = np.zeros(self._shape, np.int64)
        np.add.at(flows, (self.entry_class[by_hub].repeat(entering[by_hub]), self.exit_zone.repeat(leaving)), 1)
        return flows
