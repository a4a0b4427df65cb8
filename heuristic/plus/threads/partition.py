"""Partitioning the machines: a part for each thread, and in it windows that are small enough for the cache."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.problem import Problem

# A thread's part has at least:
_MIN_MACHINES = 20
_MIN_PROCESSES = 5_000
_MIN_PART = 0.7  # of an equal share
_MIN_PLACES = 2  # neighbourhoods, and locations
_MIXED_SHARE = 0.25  # of the partitions cut across them, where there are fewer
# A window has at least, if the part has:
_WINDOW_MACHINES = 48
_WINDOW_PROCESSES = 1_200
# Local partitions:
_NEAR = 0.6  # the mean distance within a place, as a share of that between any two machines, at most
_SAMPLED_MACHINES = 500  # from which the latter is measured
_WIDER = 0.06  # of the local ones are by the farther kind of place, if there are two


def max_parts(problem: Problem) -> int:
    """With smaller parts, threads that each anneal a whole copy do better."""
    if problem.max_moves < len(problem.home):  # a budget cannot be shared
        return 1
    return max(1, min(len(problem.limit) // _MIN_MACHINES, len(problem.home) // _MIN_PROCESSES))


def _near_places(problem: Problem) -> list[Array]:
    """Of locations and neighbourhoods, those within which moves are cheap; the cheapest first."""
    found = []
    sample = problem.distance[:: len(problem.distance) // _SAMPLED_MACHINES + 1]
    anywhere = float(sample.mean()) if problem.distance_weight else 0.0
    for place in (problem.location, problem.neighbourhood):
        order = np.argsort(place, kind="stable")
        is_pair = place[order][1:] == place[order][:-1]
        within = problem.distance[order[1:], order[:-1]][is_pair]
        if place.any() and 2 * len(within) >= len(place) and within.mean() < _NEAR * anywhere:
            found.append((within.mean(), place))
    return [place for _, place in sorted(found, key=lambda one: one[0])]


class Partition(NamedTuple):
    owner: Array  # [machine]: the thread that may change it
    windows: list[range]  # of each thread
    machines: list[Array]  # of each window
    processes: list[Array]  # of each window, by size


class Partitioner:
    """A dependency is one neighbourhood's matter, and a spread hardly breaks between threads that share no location.

    So a part is made of whole neighbourhoods and locations, as far as the parts stay about equal.
    """

    def __init__(self, problem: Problem, by_size: Array, locality: float, rng: np.random.Generator) -> None:
        self._by_size, self._rng = by_size, rng
        self._places = [problem.location] if (problem.spread_min > 1).any() else []
        if len(problem.links):
            self._places.append(problem.neighbourhood)
        self._window_size = max(_WINDOW_MACHINES, _WINDOW_PROCESSES * len(problem.limit) // len(by_size))
        self._near = _near_places(problem)
        # The smaller a share of the machines a random window has, the fewer cheap moves it offers.
        self.local_share = max(0.0, min(locality, 1 - self._window_size / len(problem.limit))) if self._near else 0.0

    def partition(self, is_drawn: Array, assignment: Array, most_threads: int, is_local: bool = False) -> Partition:
        """Only machines that are `is_drawn` get a window. In a local partition, each window is within one place."""
        threads = max(1, min(most_threads, int(is_drawn.sum()) // _MIN_MACHINES))
        place = self._near_place() if is_local else None
        if place is None:
            place = owner = self._parts(is_drawn, threads) if threads > 1 else np.zeros(len(is_drawn), np.int64)
        else:
            threads = min(threads, int(place.max()) + 1)
            owner = self._rng.permutation(place.max() + 1)[place] % threads
        machines: list[Array] = []
        windows = []
        for thread in range(threads):
            first = len(machines)
            own = self._rng.permutation(np.flatnonzero(is_drawn & (owner == thread))).astype(np.int32)
            own = own[np.argsort(place[own], kind="stable")]
            for group in np.split(own, np.flatnonzero(np.diff(place[own])) + 1):
                count = max(1, len(group) // self._window_size)
                machines += [group[w::count].copy() for w in range(count)]
            windows.append(range(first, len(machines)))
        window = np.full(len(is_drawn), len(machines), np.int16)
        for w, members in enumerate(machines):
            window[members] = w
        own_window = window[assignment[self._by_size]]
        ordered = self._by_size[np.argsort(own_window, kind="stable")]
        ends = np.bincount(own_window, minlength=len(machines)).cumsum().tolist()
        return Partition(owner, windows, machines, [ordered[a:b] for a, b in pairwise([0, *ends])])

    def _near_place(self) -> Array | None:
        if self._rng.random() >= self.local_share:
            return None
        return self._near[-1 if self._rng.random() < _WIDER else 0]

    def _keeps_together(self, place: Array, threads: int) -> bool:
        """With too few places the parts would never change, and no process could pass from one to another."""
        return int(place.max()) + 1 >= _MIN_PLACES * threads or self._rng.random() >= _MIXED_SHARE

    def _parts(self, is_drawn: Array, threads: int) -> Array:
        places = [place for place in self._places if self._keeps_together(place, threads)]
        ranks = [self._rng.random(len(is_drawn))[place] for place in places]
        order = np.lexsort([self._rng.random(len(is_drawn)), *ranks])
        before = (np.cumsum(is_drawn[order]) - is_drawn[order]) / is_drawn.sum()  # the share of the drawn ones
        owner = np.empty(len(order), np.int64)
        owner[order] = np.minimum(before * threads, threads - 1)
        for place in reversed(places):  # each goes wholly where most of it is
            mean = np.bincount(place, owner) / np.bincount(place)
            whole = np.rint(mean).astype(np.int64)[place]
            if np.bincount(whole[is_drawn], minlength=threads).min() >= _MIN_PART * is_drawn.sum() / threads:
                return whole
        return owner
