"""What to call an instance's parts: a cluster's by their names and in their units, any other's by number."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from checker import Cluster, Instance
from checker.clusters.cluster import as_tables
from mrp_suite.wording.text import listing, one_line, plural

_LISTS = {
    "machine": "machines",
    "process": "processes",
    "service": "services",
    "resource": "resources",
    "neighbourhood": "neighbourhoods",
}
_EXACT_PLACES = 3
_DIGITS = 5  # of an amount that has more places


class Naming:
    def __init__(self, instance: Instance) -> None:
        tables = as_tables(instance)
        self.names = instance.names if isinstance(instance, Cluster) else None
        self.resources, self.hosts = tables.num_own_resources, tables.num_hosts
        self.groups = tables.together.groups if tables.together else {}  # by process

    def bare(self, kind: str, index: int) -> int | str:
        return getattr(self.names, _LISTS[kind])[index] if self.names else index

    def of(self, kind: str, index: int) -> str:
        """`pm_3`, or `machine 3`. A service or a neighbourhood is always called one."""
        is_plain = self.names and kind not in ("service", "neighbourhood")
        name = one_line(self.bare(kind, index))
        return name if is_plain else f"{'group' if kind == 'service' and self.is_apart(index) else kind} {name}"

    def is_apart(self, service: int) -> bool:
        return service in self._apart

    @cached_property
    def _apart(self) -> frozenset[int]:
        return frozenset(self.names.apart if self.names else ())

    def processes(self, indices: Sequence[int], most: int | None = 6) -> str:
        names = listing([one_line(self.bare("process", p)) for p in indices], most)
        return names if self.names else f"{plural(len(indices), 'process')} {names}"

    def amount(self, resource: int, amount: int) -> str:
        if not self.names:
            return f"{amount:,}"
        from checker.clusters.read.amounts import as_decimal
        from checker.clusters.read.suffixes import factor_of

        suffix = self.names.suffixes[resource] if self.names.suffixes else ""
        exact = _exactly(amount) * self.names.units[resource] / factor_of(suffix)
        if not suffix or exact == round(exact, _EXACT_PLACES):
            return as_decimal(exact) + suffix
        # The tables' own decimals are short, but a smaller binary unit gives ten more places for each step.
        places = max(1, _DIGITS - 1 - math.floor(math.log10(abs(exact))))
        return f"about {as_decimal(round(exact, places))}{suffix}"

    def cost(self, cost: int) -> str:
        """A cluster's is in its own weights."""
        if not self.names:
            return f"{cost:,}"
        from checker.clusters.read.amounts import as_decimal

        return as_decimal(Fraction(math.ceil(_exactly(cost)), self.names.cost_scale))

    def number(self, resource: int, amount: int) -> int | float:
        """For JSON."""
        exact = _exactly(amount) * (self.names.units[resource] if self.names else 1)
        return int(exact) if exact == int(exact) else float(exact)


def _exactly(number: int | Fraction) -> int | Fraction:
    """numpy's integers would overflow."""
    return number if isinstance(number, Fraction) else int(number)
