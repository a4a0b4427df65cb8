"""A minimum cut in unbounded integers, by shortest augmenting paths."""

from collections import defaultdict, deque
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import Any


class Network:
    def __init__(self, room: Mapping[Any, int]) -> None:
        """`room` is what each sink can take."""
        self._room = dict(room)
        self._residual: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)

    def connect(self, tail: Hashable, head: Hashable, capacity: int) -> None:
        self._residual[tail][head] = capacity

    def minimum_cut(self, supplies: Mapping[Any, int]) -> set[Hashable]:
        """The nodes that what does not fit can still reach. There are none if all fits."""
        crowded: set[Hashable] = set()
        for source, left in supplies.items():
            while left:
                sinks, before = self._search(source)
                if not sinks:
                    crowded.update(before)
                    break
                for sink in sinks:
                    left -= self._augment(source, sink, before, left)
        return crowded

    def _search(self, source: Hashable) -> tuple[list[Hashable], dict[Hashable, Hashable]]:
        """The sinks with room, the nearest first; and what comes before each node on the way."""
        before = {source: source}
        queue = deque([source])
        sinks = []
        while queue:
            tail = queue.popleft()
            if self._room.get(tail):
                sinks.append(tail)
                continue
            for head, capacity in self._residual[tail].items():
                if capacity and head not in before:
                    before[head] = tail
                    queue.append(head)
        return sinks, before

    def _augment(self, source: Hashable, sink: Hashable, before: dict[Hashable, Hashable], most: int) -> int:
        path = [sink]
        while path[-1] != source:
            path.append(before[path[-1]])
        arcs = list(pairwise(reversed(path)))
        amount = min(most, self._room[sink], *(self._residual[tail][head] for tail, head in arcs))
        self._room[sink] -= amount
        for tail, head in arcs if amount else ():
            self._residual[tail][head] -= amount
            self._residual[head][tail] = self._residual[head].get(tail, 0) + amount
        return amount
