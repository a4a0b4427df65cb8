"""An instance that came from tables, and so knows its user's names and units."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from checker.instance import Instance

TABLE_FILES = ("machines.csv", "processes.csv", "services.csv", "settings.toml")


class Names(NamedTuple):
    """Each list is in the order of the instance's indices."""

    machines: list[str]
    processes: list[str]
    services: list[str]
    locations: list[str]
    neighbourhoods: list[str]
    resources: list[str]  # the user's own
    policies: list[str]  # of pinned, cordon and drain: each is one more resource, after the user's own
    units: list[Fraction]  # [resource]: one unit of the instance, in the user's units
    cost_scale: int  # the instance's cost for a cost of 1 in the user's weights


@dataclass(frozen=True, eq=False, kw_only=True)
class Cluster(Instance):
    names: Names
    defaults: dict[str, str]  # what the tables left open, and what was taken
    warnings: list[str]

    if TYPE_CHECKING:

        def __init__(self, **fields: Any) -> None: ...

    def plan(self, solution: Any) -> list[dict[str, str]]:
        """A record for every process: its `machine`, and the machine that it moves `from`, or an empty text."""
        machines, homes = self.assignment(solution).tolist(), self.original.tolist()
        named = self.names.machines
        return [
            {"process": process, "machine": named[m], "from": named[home] if m != home else ""}
            for process, m, home in zip(self.names.processes, machines, homes, strict=True)
        ]
