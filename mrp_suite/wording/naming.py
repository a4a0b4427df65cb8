"""What to call an instance's parts: a cluster's by their names and in their units, any other's by number."""

from collections.abc import Sequence

from checker import Cluster, Instance
from mrp_suite.wording.text import listing

_LISTS = {
    "machine": "machines",
    "process": "processes",
    "service": "services",
    "resource": "resources",
    "neighbourhood": "neighbourhoods",
}


class Naming:
    def __init__(self, instance: Instance) -> None:
        self.names = instance.names if isinstance(instance, Cluster) else None
        self.resources = len(self.names.resources) if self.names else instance.num_resources  # the user's own

    def bare(self, kind: str, index: int) -> int | str:
        return getattr(self.names, _LISTS[kind])[index] if self.names else index

    def of(self, kind: str, index: int) -> str:
        """`pm_3`, or `machine 3`. A service or a neighbourhood is always called one."""
        is_plain = self.names and kind not in ("service", "neighbourhood")
        return str(self.bare(kind, index)) if is_plain else f"{kind} {self.bare(kind, index)}"

    def processes(self, indices: Sequence[int], most: int | None = 6) -> str:
        noun = "" if self.names else "processes " if len(indices) > 1 else "process "
        return noun + listing([self.bare("process", p) for p in indices], most)

    def amount(self, resource: int, amount: int, grouped: bool = True) -> str:
        if not self.names:
            return f"{amount:,}" if grouped else str(amount)
        from checker.files.tables.amounts import as_decimal

        return as_decimal(int(amount) * self.names.units[resource], grouped)

    def number(self, resource: int, amount: int) -> int | float:
        """For JSON."""
        exact = int(amount) * (self.names.units[resource] if self.names else 1)
        return int(exact) if exact == int(exact) else float(exact)

    def policy(self, resource: int) -> str | None:
        """The policy that this resource stands for, if any."""
        return self.names.policies[resource - self.resources] if self.names and resource >= self.resources else None
