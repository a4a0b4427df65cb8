"""What the services' spreads ask of processes that can be split.

If k processes of one size must be in k locations, then k times that size is a demand of which no location takes more
than one size. Processes of unlike sizes are cut into *layers* of one height each. The lowest has all k of them, and
each further layer surely has one fewer. So every feasible assignment meets these demands.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from checker.clusters.model.groups import Bundles
from checker.clusters.model.policies import Policies
from checker.clusters.read.inventory import Inventory
from checker.schema.integers import Array


class Spread(NamedTuple):
    """Of the processes of one service and one class that may move."""

    process_class: int
    members: list[int]
    taken: frozenset[int]  # the locations of the service's pinned processes
    locations: int  # further ones, that the members must be in


def spreads_of(inventory: Inventory, bundles: Bundles, policies: Policies, process_class: Array) -> list[Spread]:
    taken: dict[int, set[int]] = defaultdict(set)
    movable: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))  # by service, and then by class
    for p in np.flatnonzero(np.array(inventory.spread)[policies.service] > 1).tolist():
        service = int(policies.service[p])
        if policies.is_pinned[p]:
            taken[service].add(inventory.location[bundles.home[p]])
        else:
            movable[service][int(process_class[p])].append(p)
    found = []
    for service, by_class in movable.items():
        spare = len(taken[service]) + sum(map(len, by_class.values())) - inventory.spread[service]
        for c, members in by_class.items():
            if 0 <= spare < len(members):
                found.append(Spread(c, members, frozenset(taken[service]), len(members) - spare))
    return found


def layers(spreads: list[Spread], need: list[int]) -> Counter[tuple[int, frozenset[int], int]]:
    """The summed heights, by the class, the locations that are taken, and how many others a layer must be in."""
    heights: Counter[tuple[int, frozenset[int], int]] = Counter()
    for spread in spreads:
        sizes = [0, *sorted(need[p] for p in spread.members)]
        for k in range(spread.locations):
            heights[spread.process_class, spread.taken, spread.locations - k] += sizes[k + 1] - sizes[k]
    return heights
