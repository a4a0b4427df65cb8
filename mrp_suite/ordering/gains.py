"""What the moves that nothing forces do to the load and balance cost."""

from collections import defaultdict

import numpy as np

from checker.instance import Array
from mrp_suite.ordering.loads import machine_costs
from mrp_suite.ordering.traffic import Traffic, Units


def gains(units: Units, destination: Array, optional: list[int]) -> dict[int, int]:
    """By unit, a gain whose sign tells: the move's own, or that of the exchange that it is a part of."""
    plan = _Moves(units, destination)
    found = plan.take_back_the_needless(optional)
    rest = [u for u in optional if u not in found]
    as_last = {u: plan.gain([u], plan.usage) for u in rest}
    without_rest = plan.usage.copy()
    plan.shift(without_rest, rest, -1)
    for exchange in plan.exchanges(rest):
        together = plan.gain(exchange, plan.usage)
        for u in exchange:
            gains_alone = together <= 0 < as_last[u] and plan.gain([u], without_rest, is_made=False) > 0
            found[u] = as_last[u] if gains_alone else together
    return found


class _Moves:
    def __init__(self, units: Units, destination: Array) -> None:
        self._units = units
        self._home = units.instance.original
        self._destination = destination
        self.usage = np.zeros_like(units.instance.capacity, units.need.dtype)
        np.add.at(self.usage, destination, units.need)

    def take_back_the_needless(self, movers: list[int]) -> dict[int, int]:
        """One after another, as each of two moves can make the other needless. The result has their gains."""
        traffic = Traffic(self._units, self._destination)
        found: dict[int, int] = {}
        known = -1
        while len(found) > known:
            known = len(found)
            for u in [u for u in reversed(movers) if u not in found]:
                home = int(self._home[u])
                if traffic.fits(u, home) and (gain := self.gain([u], self.usage)) <= 0 and traffic.keeps_rules(u, home):
                    found[u] = gain
                    traffic.carry_out({u: home})
                    self.shift(self.usage, [u], -1)
        return found

    def gain(self, movers: list[int], usage: Array, is_made: bool = True) -> int:
        """Of these moves, which `usage` has or has not seen made. It is left as it was."""
        machines = np.union1d(self._home[movers], self._destination[movers])
        sign = -1 if is_made else 1
        now = self._cost(machines, usage)
        self.shift(usage, movers, sign)
        otherwise = self._cost(machines, usage)
        self.shift(usage, movers, -sign)
        return sign * (now - otherwise)

    def shift(self, usage: Array, movers: list[int], times: int) -> None:
        need = times * self._units.need[movers]
        np.subtract.at(usage, self._home[movers], need)
        np.add.at(usage, self._destination[movers], need)

    def exchanges(self, movers: list[int]) -> list[list[int]]:
        """The moves that hang together by their machines, or by a spread or a dependency."""
        by_link: dict[tuple[str, int], list[int]] = defaultdict(list)
        for u in movers:
            for link in self._links(u):
                by_link[link].append(u)
        seen: set[int] = set()
        found = []
        for first in movers:
            exchange = [] if first in seen else [first]
            seen.add(first)
            for u in exchange:  # which grows
                others = {v for link in self._links(u) for v in by_link.pop(link, ())} - seen
                exchange += sorted(others)
                seen |= others
            found += [exchange] if exchange else []
        return found

    def _links(self, u: int) -> list[tuple[str, int]]:
        machines = [("machine", int(self._home[u])), ("machine", int(self._destination[u]))]
        return machines + [("service", s) for s in self._units.related(u)]

    def _cost(self, machines: Array, usage: Array) -> int:
        return machine_costs(self._units.instance, machines, usage[machines].astype(object)).sum()
