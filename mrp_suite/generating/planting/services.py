"""The second step of planting: each process goes where it is cheapest, unless a service's constraint is in its way.

A *binding pair* is two processes and one row. The row's price is just what the one process loses by giving way, and
no more than the other would lose.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from checker.instance import Array
from mrp_suite.generating.generator import locations_used
from mrp_suite.generating.planting.market import Market
from mrp_suite.generating.portable import Stream
from mrp_suite.generating.recipe import Recipe

_CANDIDATES = 0.15  # the share of the processes among which pairs of one kind are sought
_MIN_CANDIDATES = 6
_NOWHERE = 2**61  # a cost above this means that no other place exists
_TRIES = 8  # services that a process asks to join


class Services:
    def __init__(self, market: Market, recipe: Recipe, random: Stream) -> None:
        self._market, self._random = market, random
        self.machine, self.price = market.cheapest(np.arange(recipe.processes))  # the optimum; the process prices
        self.service = np.full(recipe.processes, -1)
        self.spread_min: list[int] = []
        self.dependencies: list[tuple[int, int]] = []
        self.rows: list[tuple[list[Any], int]] = []  # with their prices
        size = min(recipe.processes // 3, max(_MIN_CANDIDATES, int(_CANDIDATES * recipe.processes)))
        order = random.permutation(recipe.processes)
        self._bind_conflicts(order[:size])
        self._bind_spreads(order[size : 2 * size if recipe.spread else size])
        self._bind_dependencies(order[2 * size : 3 * size if recipe.dependencies != 0 else 2 * size])
        self.binding = len(self.spread_min)  # the services so far
        self._group_the_rest(order[self.service[order] < 0], recipe)
        self._add_dependencies(recipe)

    def _new_service(self, members: list[int], spread: int = 0) -> int:
        self.service[members] = len(self.spread_min)
        self.spread_min.append(spread)
        return len(self.spread_min) - 1

    def _alternatives(self, processes: Array, place: Array) -> tuple[Array, Array]:
        """By process: the cheapest machine in another place, and how much dearer it is."""
        other, loss = np.zeros((2, len(self.machine)), np.int64)
        other[processes], cost = self._market.cheapest(processes, place, place[self.machine[processes]])
        loss[processes] = cost - self.price[processes]
        return other, loss

    def _rivals(self, processes: Array, place: Array) -> Iterator[tuple[int, int, int]]:
        """Pairs that want the same place and come from different ones. The first gives way, for the price given."""
        other, loss = self._alternatives(processes, place)
        waiting: dict[int, int] = {}
        for p in processes[loss[processes] < _NOWHERE].tolist():
            q = waiting.pop(int(place[self.machine[p]]), None)
            if q is None or place[self._market.home[p]] == place[self._market.home[q]]:
                waiting[int(place[self.machine[p]])] = p
                continue
            giving, keeping = sorted((p, q), key=loss.__getitem__)
            self.machine[giving] = other[giving]
            self.price[[p, q]] += loss[giving]
            yield giving, keeping, int(loss[giving])

    def _bind_conflicts(self, processes: Array) -> None:
        for p, q, price in self._rivals(processes, np.arange(len(self._market.location))):
            self.rows.append((["conflict", self._new_service([p, q]), int(self.machine[q])], price))

    def _bind_spreads(self, processes: Array) -> None:
        location = self._market.location
        for p, q, price in self._rivals(processes, location):
            self.rows.append((["spread", self._new_service([p, q], 2), int(location[self.machine[q]])], price))

    def _bind_dependencies(self, processes: Array) -> None:
        """The needed process follows the other into its neighbourhood. They start in the same one."""
        place, home = self._market.neighbourhood, self._market.home
        other, loss = self._alternatives(processes, place)
        processes = processes[loss[processes] < _NOWHERE]
        processes = processes[np.argsort(loss[processes], kind="stable")]
        followers, leaders = np.array_split(processes, 2)
        waiting = defaultdict(list)
        for p in leaders.tolist():
            waiting[place[home[p]], place[self.machine[p]]].append(p)
        for q in followers.tolist():
            n = int(place[other[q]])
            if waiting[place[home[q]], n]:
                p = waiting[place[home[q]], n].pop()
                self.machine[q] = other[q]
                self.price[p] += loss[q]
                self.dependencies.append((self._new_service([p]), self._new_service([q])))
                self.rows.append((["dependency", p, int(self.service[q]), n], int(loss[q])))

    def _group_the_rest(self, processes: Array, recipe: Recipe) -> None:
        """Many services of one process and some large ones, free of conflicts in the original and in the optimum."""
        market, first = self._market, len(self.spread_min)
        wanted = min(len(processes), max(1, recipe.num_services - first, len(processes) // len(market.location)))
        spare = len(processes) - wanted
        large = max(1, min(wanted, -(-4 * spare // len(market.location)), spare // 2))
        asked = (first + self._random.below(large, (len(processes), _TRIES))).tolist()
        taken: set[tuple[int, int, bool]] = set()
        for index, p in enumerate(processes.tolist()):
            places = (int(market.home[p]), False), (int(self.machine[p]), True)
            free = (s for s in asked[index] if index >= wanted and not any((s, *one) in taken for one in places))
            s = next(free, -1)
            s = self._new_service([p]) if s < 0 else s
            self.service[p] = s
            taken.update((s, *one) for one in places)
        count = len(self.spread_min)
        used = [locations_used(self.service, market.location[at], count) for at in (market.home, self.machine)]
        reached = np.minimum(*used)
        self.spread_min[first:] = (reached * self._random.chance(recipe.spread, count))[first:].tolist()

    def _add_dependencies(self, recipe: Recipe) -> None:
        """Random pairs that both the original and the optimum meet."""
        market, services = self._market, len(self.spread_min)
        missing = (services // 2 if recipe.dependencies is None else recipe.dependencies) - len(self.dependencies)
        places = np.stack([market.neighbourhood[market.home], market.neighbourhood[self.machine]]) * 2 + [[0], [1]]
        present = np.zeros((services, int(places.max()) // 8 + 1), np.uint8)
        byte, bit = np.divmod(places.ravel(), 8)
        np.bitwise_or.at(present, (np.tile(self.service, 2), byte), (1 << bit).astype(np.uint8))
        draws = min(max(0, 16 * missing), 2**25 // present.shape[1])
        a, b = self.service[self._random.below(len(self.service), (2, draws))]
        met = (a != b) & ~(present[a] & ~present[b]).any(axis=1)
        found = dict.fromkeys(zip(a[met].tolist(), b[met].tolist(), strict=True))
        self.dependencies = list(dict.fromkeys([*self.dependencies, *list(found)[: max(0, missing)]]))
