"""Violations in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from checker import Instance, Report, check
from checker.arguments import validated
from checker.clusters.cluster import EVENING, as_tables
from checker.clusters.rows import violations_by_row
from checker.instance import Array
from checker.placement import Groups
from checker.violations import CapacityViolation, ConflictViolation, SpreadViolation, TransientViolation, Violation
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, listing, one_line

_SHOWN = 5  # of each kind, in a summary
_AMOUNTS = ("usage", "held", "capacity", "excess")
_PROCESS_LISTS = ("processes", "moved_in", "moved_out")
_INDICES = {name: name for name in ("machine", "resource", "service", "neighbourhood")} | {"depends_on": "service"}


class PolicyViolation(NamedTuple):
    kind: str  # pinned, cordon, drain, requires, apart, together or unplaced
    machine: int | None  # that the process is pinned to, or else that it is on; None if it has no single one
    processes: list[int]
    subject: str = ""  # the labels, the group or the service


class Findings:
    """A solution's violations, with each broken policy of a cluster in place of the resource behind it."""

    def __init__(self, instance: Instance, assignment: Any, report: Report) -> None:
        tables = as_tables(instance.unrounded)
        self._instance, self._naming = tables.listed, Naming(tables.listed)
        rows, found = tables.by_row(assignment), report.violations
        self._on_machine = Groups(rows)
        if found and instance.num_machines > tables.num_hosts:
            found = violations_by_row(instance, assignment)
        self.violations = [one for violation in found for one in self._restated(violation)]
        self.violations += _without_one_host(instance, assignment, rows)

    def tally(self) -> str:
        return ", ".join(f"{len(found):,} {kind}" for kind, found in self._by_kind().items())

    def lines(self, complete: bool = False) -> Iterator[tuple[str, str]]:
        """(kind, sentence) for every violation, or for the first few of each kind."""
        for kind, found in self._by_kind().items():
            for violation in found[: None if complete else _SHOWN]:
                yield kind, _sentence(violation, self._naming, None if complete else 6)
            if not complete and len(found) > _SHOWN:
                yield kind, f"... and {len(found) - _SHOWN:,} more; mrp check --all lists them"

    def fields(self) -> list[dict[str, Any]]:
        """For JSON."""
        named = self._named if self._naming.names else dict
        return [{"kind": one.kind, **named(one._asdict())} for one in self.violations]

    def _named(self, fields: dict[str, Any]) -> dict[str, Any]:
        naming, named = self._naming, dict(fields)
        for key, value in fields.items():
            if key == "subject" and not value:
                del named[key]
            elif key in _INDICES and value is not None:
                named[key] = naming.bare(_INDICES[key], value)
            elif key in _PROCESS_LISTS:
                named[key] = [naming.bare("process", p) for p in value]
            elif key in _AMOUNTS:
                named[key] = naming.number(fields["resource"], value)
        return named

    def _by_kind(self) -> dict[str, list[Violation | PolicyViolation]]:
        kinds: dict[str, list[Violation | PolicyViolation]] = {}
        for violation in self.violations:
            kinds.setdefault(violation.kind, []).append(violation)
        return kinds

    def _restated(self, v: Violation) -> Sequence[Violation | PolicyViolation]:
        naming = self._naming
        resource = getattr(v, "resource", None)
        policy, subject = ("", "") if resource is None else as_tables(self._instance).policy(resource)
        if policy in EVENING:
            return []
        if isinstance(v, ConflictViolation) and naming.is_apart(v.service):
            return [PolicyViolation("apart", v.machine, v.processes, str(naming.bare("service", v.service)))]
        if not policy or not isinstance(v, CapacityViolation | TransientViolation):
            return [v]
        if not self._instance.transient[v.resource]:
            return [PolicyViolation(policy, v.machine, self._needing(v), subject)]
        if isinstance(v, CapacityViolation):  # whatever violates a transient resource's capacity violates both rules
            return []
        if policy == "pinned":
            return [PolicyViolation(policy, int(self._instance.original[p]), [p]) for p in v.moved_in]
        return [PolicyViolation(policy, v.machine, v.moved_in)]

    def _needing(self, v: Any) -> list[int]:
        there = self._on_machine[v.machine]
        return there[self._instance.requirement[there, v.resource] > 0].tolist()


def _without_one_host(instance: Instance, assignment: Any, rows: Array) -> Iterator[PolicyViolation]:
    tables = as_tables(instance)
    together, hosts = tables.together, tables.num_hosts
    members = Groups(together.process if together else np.arange(len(rows)))
    for p in np.flatnonzero(instance.assignment(assignment) >= hosts).tolist():
        own = members[p].tolist()
        unplaced = [row for row in own if rows[row] >= hosts or len(own) == 1]
        yield from (PolicyViolation("unplaced", None, [row]) for row in unplaced)
        if together and unplaced != own:
            yield PolicyViolation("together", None, own, together.groups[p])


@validated
def explain(instance: Instance, solution: Any) -> list[str]:
    """A sentence for each violation; for a cluster, in its names and units.

    Parameters
    ----------
    instance
        The problem.
    solution
        If it is feasible, the list is empty.
    """
    findings = Findings(instance, solution, check(instance, solution))
    return [f"{kind}: {text}" for kind, text in findings.lines(complete=True)]


def _sentence(v: Violation | PolicyViolation, naming: Naming, most: int | None) -> str:
    def cause(label: str, processes: Sequence[int]) -> str:
        return f"; {label}: {naming.processes(processes, most)}" if processes else ""

    if isinstance(v, PolicyViolation):
        machine = "" if v.machine is None else naming.of("machine", v.machine)
        processes, subject = naming.processes(v.processes, most), one_line(v.subject)
        return {
            "pinned": f"{processes} is pinned to {machine}, but moves",
            "cordon": f"{machine} is cordoned, but takes in {processes}",
            "drain": f"{machine} is drained, but holds {processes}",
            "requires": f"{machine} holds {processes}, but lacks what is required: {subject}",
            "apart": f"group {subject}: {processes} share {machine}",
            "together": f"group {subject}: {processes} are not on one machine",
            "unplaced": f"{processes} has no machine",
        }[v.kind]
    if isinstance(v, CapacityViolation | TransientViolation):
        usage, capacity, excess = (naming.amount(v.resource, amount) for amount in (v.usage, v.capacity, v.excess))
        held = leavers = ""
        if isinstance(v, TransientViolation):
            held = f" + {naming.amount(v.resource, v.held)} still held"
            leavers = cause("held by leavers", v.moved_out)
        place = f"{naming.of('machine', v.machine)}, {naming.of('resource', v.resource)}"
        return f"{place}: {usage} used{held} of {capacity}, {excess} too much{cause('moved in', v.moved_in)}{leavers}"
    service = naming.of("service", v.service)
    if isinstance(v, ConflictViolation):
        sharing = naming.processes(v.processes, most) if naming.names else f"processes {listing(v.processes, most)}"
        return f"{service}: {sharing} share {naming.of('machine', v.machine)}{cause('moved in', v.moved_in)}"
    if isinstance(v, SpreadViolation):
        leavers = cause("left a location empty", v.moved_out)
        return f"{service} runs in {count(v.locations, 'location')} and needs {v.required:,}{leavers}"
    needed = naming.of("service", v.depends_on)
    place = naming.of("neighbourhood", v.neighbourhood)
    processes = count(len(v.processes), "process")
    causes = cause("moved in", v.moved_in) + cause(f"{needed} left with", v.moved_out)
    return f"{service} needs {needed} in {place}, where it has {processes}{causes}"
