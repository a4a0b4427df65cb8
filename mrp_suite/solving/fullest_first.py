"""Under the goal `even`, the fullest machine comes first: it never gets fuller, and a budget of moves goes to it.

The cost is linear between two lines, so it may take much off a large machine rather than a little off a fuller, small
one. So greedy searches first find how low the budget can bring the fullest machine, and no later solution may be
fuller than that.
"""

from collections.abc import Callable

import numpy as np

from checker import Cluster, Instance, check
from checker.instance import Array
from mrp_suite.ordering.traffic import Traffic, Units
from mrp_suite.solving.narrowing import with_resources

_BISECTIONS = 12
_CANDIDATES = 40  # processes that find no host, before a machine is given up


def relieve_the_fullest(
    cluster: Cluster, start: Array, max_moves: int, stop: Callable[[], bool]
) -> tuple[Array, float | None]:
    """A solution within the budget; and its *ceiling*, the share of the fullest machine above its band, if any is."""
    relief = _Relief(cluster, start, max_moves, stop)
    if (within_bands := relief.down_to(0.0)) is not None:
        return within_bands, None
    best = relief.start
    out_of_reach = 0.0
    for _ in range(_BISECTIONS):
        share = (out_of_reach + relief.peak(best)) / 2
        if (found := relief.down_to(share)) is None:
            out_of_reach = share
        else:
            best = found
    best = min(best, relief.move_by_move(), key=relief.peak)  # with several resources, either can be the better
    return best, relief.peak(best)


def fullest_today(cluster: Cluster) -> float | None:
    """None if a move is forced."""
    return _Fullness(cluster).today


def below_ceiling(cluster: Cluster, ceiling: float) -> Instance:
    """The instance in which a machine may be fuller than that only within its band."""
    fullness = _Fullness(cluster)
    return with_resources(cluster, fullness.ceiling(ceiling), fullness.need)


class _Fullness:
    """Of the resources that are evened out."""

    def __init__(self, cluster: Cluster) -> None:
        evened = list(cluster.levels)
        self.need = cluster.requirement[:, evened]
        self._capacity = np.maximum(cluster.capacity[:, evened], 1)
        self._band = cluster.safety_capacity[:, evened]
        self.today: float | None = None
        if check(cluster, cluster.original).feasible:  # no band then allows more than today's fullest machine has
            self.today = float((self.usage(cluster.assignment(cluster.original)) / self._capacity).max(initial=0))
            self._band = np.minimum(self._band, self._amounts(self.today))

    def usage(self, solution: Array) -> Array:
        usage = np.zeros_like(self._capacity)
        np.add.at(usage, solution, self.need)
        return usage

    def peak(self, solution: Array) -> float:
        """The largest share of a capacity that is in use, among those above their bands."""
        usage = self.usage(solution)
        return float((usage / self._capacity).max(where=usage > self._band, initial=0))

    def ceiling(self, share: float) -> Array:
        return np.asarray(np.maximum(self._band, self._amounts(share)))

    def _amounts(self, share: float) -> Array:
        """The most that, divided by the capacity, is not above the share."""
        nearest = np.rint(share * self._capacity).astype(np.int64)
        return np.asarray(nearest - (nearest / self._capacity > share))


class _Relief(_Fullness):
    def __init__(self, cluster: Cluster, start: Array, max_moves: int, stop: Callable[[], bool]) -> None:
        super().__init__(cluster)
        self._home = cluster.original
        self._max_moves = max_moves
        self._stop = stop
        self._size = (self.need / self._capacity.mean(axis=0)).sum(axis=1)
        self.start = start if self.today is None else min(start, self._home, key=self.peak)
        self._start = Traffic(Units(cluster), self.start)

    def down_to(self, share: float) -> Array | None:
        """A solution in which no machine is above this share and above its band; None if none is found."""
        traffic, ceiling = self._start.copy(), self.ceiling(share)
        room = ceiling - self.usage(traffic.machine)
        moves = int((traffic.machine != self._home).sum())
        above = np.flatnonzero((room < 0).any(axis=1))
        for m in above[np.argsort((room / self._capacity)[above].min(axis=1))].tolist():
            while (room[m] < 0).any():
                if self._stop() or not (move := self._best_move(traffic, room, m)):
                    return None
                p, target = move
                moves += int(m == self._home[p]) - int(target == self._home[p])
                if moves > self._max_moves:
                    return None
                traffic.carry_out({p: target})
                room[m] += self.need[p]
                room[target] -= self.need[p]
        return traffic.machine

    def move_by_move(self) -> Array:
        """Each move is off the fullest machine, and leaves the fuller of its two machines as empty as can be."""
        traffic, usage = self._start.copy(), self.usage(self._start.machine)
        while (traffic.machine != self._home).sum() < self._max_moves and not self._stop():
            fill = (usage / self._capacity).max(axis=1, where=usage > self._band, initial=0)
            m = int(fill.argmax())
            residents = np.flatnonzero(traffic.machine == m)
            options = [move for p in residents.tolist() if (move := self._emptiest_host(traffic, usage, p))]
            if not options or min(options)[0] >= fill[m]:
                break
            _, p, target = min(options)
            traffic.carry_out({p: target})
            usage[m] -= self.need[p]
            usage[target] += self.need[p]
        return traffic.machine

    def _emptiest_host(self, traffic: Traffic, usage: Array, p: int) -> tuple[float, int, int] | None:
        """The fill of the fuller of the two machines after the move, the process, and its target."""
        source, hosts = traffic.machine[p], traffic.hosts_for(p, range(traffic.units.hosts))
        left_behind = ((usage[source] - self.need[p]) / self._capacity[source]).max()
        fills = ((usage[hosts] + self.need[p]) / self._capacity[hosts]).max(axis=1)
        for place in np.argsort(fills).tolist():
            if traffic.keeps_rules(p, target := int(hosts[place])):
                return max(left_behind, fills[place]), p, target
        return None

    def _best_move(self, traffic: Traffic, room: Array, m: int) -> tuple[int, int] | None:
        """The process that takes off most of the excess, and the smallest such, to the host with most room left."""
        residents, is_over = np.flatnonzero(traffic.machine == m), room[m] < 0
        relief = np.minimum(self.need[residents][:, is_over] / -room[m, is_over], 1).sum(axis=1)
        fits_somewhere = (self.need[residents] <= np.maximum(room, 0).max(axis=0)).all(axis=1)
        ranked = np.lexsort([self._size[residents], -relief, self._home[residents] == m])
        for p in residents[ranked[(relief > 0)[ranked] & fits_somewhere[ranked]]][:_CANDIDATES].tolist():
            hosts = traffic.hosts_for(p, range(traffic.units.hosts))
            left = ((room[hosts] - self.need[p]) / self._capacity[hosts])[:, self.need[p] > 0].min(axis=1)
            for target in hosts[np.argsort(-left)][: (left >= 0).sum()].tolist():
                if traffic.keeps_rules(p, target):
                    return p, target
        return None
