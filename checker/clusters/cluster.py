"""An instance that came from tables, and so knows its user's names and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from checker.instance import Array, Instance

TABLE_FILES = ("machines.csv", "processes.csv", "services.csv", "settings.toml")
GOALS = ("safety", "repair", "even")


class Names(NamedTuple):
    """Each list is in the order of the instance's indices."""

    machines: list[str]
    processes: list[str]
    services: list[str]
    locations: list[str]
    neighbourhoods: list[str]
    resources: list[str]  # the user's own
    policies: list[str]  # the resources after those: each a word, and then any label or group that it stands for
    units: list[Fraction]  # [resource]: one unit of the instance, in the user's units
    cost_scale: int  # the instance's cost for a cost of 1 in the user's weights
    suffixes: Sequence[str] = ()  # [resource]: such as Gi, in which to show its amounts; or empty
    apart: Sequence[int] = ()  # the services that stand for a group of the column `apart`


class Together(NamedTuple):
    """The rows of a `together` group are one process of the instance."""

    listed: "Cluster"  # the same tables without those groups
    process: Array  # [row]
    groups: dict[int, str]  # by process


@dataclass(frozen=True, eq=False, kw_only=True)
class Cluster(Instance):
    """After the tables' machines come any extra ones. They hold what has no single home, and must end empty."""

    names: Names
    defaults: dict[str, str]  # what the tables left open, and what was taken
    warnings: list[str]
    goal: str = GOALS[0]
    states: Sequence[str] = ()  # [machine]: cordon, drain, extra, or empty
    rounded: dict[str, str] = field(default_factory=dict)  # by column, how
    encoding: str | None = None  # of the tables, and so of a plan, unless that is UTF-8
    together: Together | None = None

    if TYPE_CHECKING:

        def __init__(self, **fields: Any) -> None: ...

    def plan(self, solution: Any) -> list[dict[str, str]]:
        """A record for every process: its `machine`, and the machine that it moves `from`, or an empty text."""
        listed = as_listed(self)
        assert isinstance(listed, Cluster)
        named = [*self.names.machines[: hosts_of(self)], ""]
        ends = zip(listed.names.processes, by_row(self, solution).tolist(), listed.original.tolist(), strict=True)
        return [{"process": name, "machine": named[m], "from": named[home] * (m != home)} for name, m, home in ends]


def hosts_of(instance: Instance) -> int:
    """The number of its machines, less the extra ones."""
    return instance.num_machines - (instance.states.count("extra") if isinstance(instance, Cluster) else 0)


def together_of(instance: Instance) -> Together | None:
    return instance.together if isinstance(instance, Cluster) else None


def as_listed(instance: Instance) -> Instance:
    """With a process for each row of the tables. Plans and steps speak of those."""
    return together.listed if (together := together_of(instance)) else instance


def by_row(instance: Instance, solution: Any) -> Array:
    """The same solution for `as_listed(instance)`. What is on an extra machine has not moved."""
    machines, together = instance.assignment(solution), together_of(instance)
    if not together:
        return machines
    machines = machines[together.process]
    return np.where(machines < hosts_of(instance), machines, together.listed.original)


def moved_rows(instance: Instance, solution: Any) -> int:
    return int((by_row(instance, solution) != as_listed(instance).original).sum())


def by_process(instance: Instance, machines: Array) -> Array:
    """The reverse. A group that is split, or not placed, is put on an extra machine."""
    together, hosts = together_of(instance), hosts_of(instance)
    if not together:
        return machines
    solution = np.zeros(instance.num_processes, np.int64)
    solution[together.process] = machines
    astray = together.process[(solution[together.process] != machines) | (machines >= hosts)]
    solution[astray] = np.maximum(instance.original[astray], hosts)
    return solution
