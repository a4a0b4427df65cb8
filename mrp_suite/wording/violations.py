"""Violations in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from checker import (
    CapacityViolation,
    ConflictViolation,
    InputError,
    Instance,
    Report,
    SpreadViolation,
    TransientViolation,
    Violation,
    check,
)
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, listing

_SHOWN = 5  # of each kind, in a summary
_AMOUNTS = ("usage", "held", "capacity", "excess")
_PROCESS_LISTS = ("processes", "moved_in", "moved_out")
_INDICES = {name: name for name in ("machine", "resource", "service", "neighbourhood")} | {"depends_on": "service"}


class PolicyViolation(NamedTuple):
    kind: str  # pinned, cordon or drain
    machine: int  # that the process is pinned to, or that is cordoned or drained
    processes: list[int]


class Findings:
    """A solution's violations, with each broken policy of a cluster in place of the resource behind it."""

    def __init__(self, instance: Instance, assignment: Any, report: Report) -> None:
        self._instance, self._assignment, self._naming = instance, assignment, Naming(instance)
        self.violations = [one for violation in report.violations for one in self._restated(violation)]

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
        return [{"kind": one.kind, **self._named(one._asdict())} for one in self.violations]

    def _named(self, fields: dict[str, Any]) -> dict[str, Any]:
        naming, named = self._naming, dict(fields)
        for key, value in fields.items() if naming.names else ():
            if key in _INDICES:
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
        if not isinstance(v, CapacityViolation | TransientViolation) or not (policy := self._naming.policy(v.resource)):
            return [v]
        if policy == "drain":
            return [PolicyViolation(policy, v.machine, np.flatnonzero(np.equal(self._assignment, v.machine)).tolist())]
        if isinstance(v, CapacityViolation):  # it is a transient resource, so that rule is broken too
            return []
        if policy == "cordon":
            return [PolicyViolation(policy, v.machine, v.moved_in)]
        return [PolicyViolation(policy, int(self._instance.original[p]), [p]) for p in v.moved_in]


def explain(instance: Instance, solution: Any) -> list[str]:
    """A sentence for each violation; for a cluster, in its names and units. Empty if the solution is feasible."""
    findings = Findings(instance, solution, check(instance, solution))
    return [f"{kind}: {text}" for kind, text in findings.lines(complete=True)]


def require_feasible(instance: Instance, assignment: object, name: str, advice: str = "") -> Report:
    report = check(instance, assignment)
    if not report.feasible:
        findings = Findings(instance, assignment, report)
        found = "".join(f"\n  {kind}: {text}" for kind, text in findings.lines())
        raise InputError(f"{name} is infeasible ({findings.tally()}){advice}:{found}")
    return report


def _sentence(v: Violation | PolicyViolation, naming: Naming, most: int | None) -> str:
    def cause(label: str, processes: Sequence[int]) -> str:
        return f"; {label}: {naming.processes(processes, most)}" if processes else ""

    if isinstance(v, PolicyViolation):
        machine, processes = naming.of("machine", v.machine), naming.processes(v.processes, most)
        return {
            "pinned": f"{processes} is pinned to {machine}, but moves",
            "cordon": f"{machine} is cordoned, but takes in {processes}",
            "drain": f"{machine} is drained, but holds {processes}",
        }[v.kind]
    if isinstance(v, CapacityViolation | TransientViolation):
        usage, capacity, excess = (naming.amount(v.resource, amount) for amount in (v.usage, v.capacity, v.excess))
        held = leavers = ""
        if isinstance(v, TransientViolation):
            held, leavers = f" + {naming.amount(v.resource, v.held)} still held", cause("held by leavers", v.moved_out)
        return (
            f"{naming.of('machine', v.machine)}, {naming.of('resource', v.resource)}: {usage} used{held} of "
            f"{capacity}, {excess} too much{cause('moved in', v.moved_in)}{leavers}"
        )
    service = naming.of("service", v.service)
    if isinstance(v, ConflictViolation):
        sharing = naming.processes(v.processes, most) if naming.names else f"processes {listing(v.processes, most)}"
        return f"{service}: {sharing} share {naming.of('machine', v.machine)}{cause('moved in', v.moved_in)}"
    if isinstance(v, SpreadViolation):
        return (
            f"{service} runs in {count(v.locations, 'location')} and needs {v.required:,}"
            f"{cause('left a location empty', v.moved_out)}"
        )
    needed = naming.of("service", v.depends_on)
    return (
        f"{service} needs {needed} in {naming.of('neighbourhood', v.neighbourhood)}, where it has "
        f"{count(len(v.processes), 'process')}{cause('moved in', v.moved_in)}"
        f"{cause(f'{needed} left with', v.moved_out)}"
    )
