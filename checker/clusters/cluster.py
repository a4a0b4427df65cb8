"""An instance that came from tables, and so knows its user's names and units."""

import copy
from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

import numpy as np

from checker.clusters.goals import DEFAULT_GOAL
from checker.instance import Array, Instance, solution_in

TABLE_FILES = ("machines.csv", "processes.csv", "services.csv", "settings.toml")
# The words of the resources that the goal `even` adds:
LINE = "line"
FLOOR = "floor"
EVENING = (LINE, FLOOR)
_Instance = TypeVar("_Instance", bound=Instance)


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


class Rounding(Protocol):
    """Of tables whose amounts have more digits than an instance holds. model/rounding.py makes the two variants."""

    matters: bool  # to any verdict or cost

    def unrounded(self, cluster: "Cluster") -> "Cluster": ...

    def loosened(self, cluster: "Cluster") -> "Cluster": ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cluster(Instance):
    """An instance from tables: see `read_instance` and `cluster_of`. `plan(solution)` gives a solution by name.

    After the tables' machines come any extra ones. They hold what has no single home, and must end empty.
    """

    names: Names
    defaults: dict[str, str]  # what the tables left open, and what was taken
    warnings: list[str]
    goal: str = DEFAULT_GOAL
    states: Sequence[str] = ()  # [machine]: cordon, drain, extra, or empty
    rounded: dict[str, str] = field(default_factory=dict)  # by column, how
    encoding: str | None = None  # of the tables, and so of a plan, unless that is UTF-8
    together: Together | None = None
    overcommit: dict[int, Fraction] = field(default_factory=dict)  # by resource, the factor in its capacities
    # Under the goal `even`. By the resources that it evens out, [host]: its level, as a share of its capacity.
    levels: dict[int, Array] = field(default_factory=dict)
    # By the words for each cost that the goal once had, what builds the instance that its certificates are for.
    earlier_costs: dict[str, Callable[[], "Cluster"]] = field(default_factory=dict, init=False, repr=False)
    rounding: Rounding | None = field(default=None, init=False, repr=False)

    if TYPE_CHECKING:

        def __init__(self, **fields: Any) -> None: ...

    def plan(self, solution: Any) -> list[dict[str, str]]:
        """A record for every process: its `machine`, and the machine that it moves `from`, or an empty text."""
        named = [*self.names.machines[: self.num_hosts], ""]
        homes = self.listed.original.tolist()
        rows = zip(self.listed.names.processes, self.by_row(solution).tolist(), homes, strict=True)
        return [{"process": p, "machine": named[m], "from": "" if m == home else named[home]} for p, m, home in rows]

    @property
    def is_rounded(self) -> bool:
        return bool(self.rounding and self.rounding.matters)

    @property
    def unrounded(self) -> "Cluster":
        """For the checker. Its amounts are the tables' own, as fractions of the instance's units."""
        return self._unrounded or self

    @property
    def tightened(self) -> "Cluster":
        """For a solver: the arrays alone. Needs are rounded up, so what is feasible here is so for the tables."""
        return variant(self) if self.rounding else self

    @property
    def loosened(self) -> "Cluster":
        """For a proof: what is feasible for the tables is so here, and costs no more."""
        return self._loosened or self

    @cached_property
    def _unrounded(self) -> "Cluster | None":
        return self.rounding.unrounded(self) if self.rounding else None

    @cached_property
    def _loosened(self) -> "Cluster | None":
        return self.rounding.loosened(self) if self.rounding and self.is_rounded else None

    @cached_property
    def num_hosts(self) -> int:
        """The machines of the tables, without the extra ones."""
        return self.num_machines - self.states.count("extra")

    @property
    def num_own_resources(self) -> int:
        """The resources of the tables, without those that stand for policies."""
        return len(self.names.resources)

    @property
    def listed(self) -> "Cluster":
        """With a process for each row of the tables. Plans and steps speak of those."""
        return self.together.listed if self.together else self

    def policy(self, resource: int) -> tuple[str, str]:
        """The policy that a resource stands for, if any; and its labels, its group or its service."""
        if resource < self.num_own_resources:
            return "", ""
        word, _, subject = self.names.policies[resource - self.num_own_resources].partition(" ")
        return word, subject

    def assignment(self, machines: Any, name: str = "solution") -> Array:
        """A group that is whole now, but starts on an extra machine, stays on its host if it has not left that."""
        if self._is_by_row(machines):
            return self._merged(self.listed.assignment(machines, name))
        solution = super().assignment(machines, name)
        return np.where(solution == self.original, self._current, solution) if self.together else solution

    def by_row(self, solution: Any) -> Array:
        """The same solution for `listed`."""
        if not self.together or self._is_by_row(solution):
            return Instance.assignment(self.listed, solution)
        machines = self.assignment(solution)[self.together.process]
        return np.where(machines < self.num_hosts, machines, self.listed.original)

    def from_rows(self, rows: Array) -> Array:
        """The reverse. One machine for a group cannot say how a plan has split it, so such a plan stays by row."""
        solution = self._merged(rows)
        return solution if (self.by_row(solution) == rows).all() else rows

    def _is_by_row(self, given: Any) -> bool:
        solution = solution_in(given)
        return bool(self.together) and isinstance(solution, Sized) and len(solution) == self.listed.num_processes

    @cached_property
    def _current(self) -> Array:
        return self._merged(self.listed.original)

    def _merged(self, rows: Array) -> Array:
        """A group that is split, or not placed, is put on an extra machine."""
        if not self.together:
            return rows
        process = self.together.process
        solution = np.zeros(self.num_processes, np.int64)
        solution[process] = rows
        astray = np.unique(process[(solution[process] != rows) | (rows >= self.num_hosts)])
        has_changed = np.isin(astray, process[rows != self.listed.original])
        solution[astray] = np.where(has_changed, self.num_hosts, self.original[astray])
        return solution


def variant(instance: _Instance, **arrays: Any) -> _Instance:
    """A copy with other arrays, which are not validated and may hold fractions. It knows nothing of any rounding."""
    other = copy.copy(instance)
    for derived in ("digest", "machine_move_cost", "rounding", "_unrounded", "_loosened"):
        vars(other).pop(derived, None)
    vars(other).update(arrays)
    return other


class WithoutTables:
    """A plain instance, for code that serves clusters too: a row for each process, and no policy."""

    together = None

    def __init__(self, instance: Instance) -> None:
        self.listed = instance
        self.num_hosts = instance.num_machines
        self.num_own_resources = instance.num_resources
        self.by_row = instance.assignment

    def policy(self, resource: int) -> tuple[str, str]:
        return "", ""

    def from_rows(self, rows: Array) -> Array:
        return rows


def as_tables(instance: Instance) -> Cluster | WithoutTables:
    return instance if isinstance(instance, Cluster) else WithoutTables(instance)
