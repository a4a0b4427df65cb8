"""Violations in words."""

from collections.abc import Iterator, Sequence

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
from mrp_suite.cli.text import count, listing

_SHOWN = 5  # of each kind, in a summary


def sentence(v: Violation, most: int | None = 6) -> str:
    def cause(label: str, processes: Sequence[int]) -> str:
        return f"; {label}: process{'es' * (len(processes) > 1)} {listing(processes, most)}" if processes else ""

    if isinstance(v, CapacityViolation):
        return (
            f"machine {v.machine}, resource {v.resource}: {v.usage:,} used of {v.capacity:,}, "
            f"{v.excess:,} too much{cause('moved in', v.moved_in)}"
        )
    if isinstance(v, TransientViolation):
        return (
            f"machine {v.machine}, resource {v.resource}: {v.usage:,} used + {v.held:,} still held of {v.capacity:,}, "
            f"{v.excess:,} too much{cause('moved in', v.moved_in)}{cause('held by leavers', v.moved_out)}"
        )
    if isinstance(v, ConflictViolation):
        return (
            f"service {v.service}: processes {listing(v.processes, most)} share machine {v.machine}"
            f"{cause('moved in', v.moved_in)}"
        )
    if isinstance(v, SpreadViolation):
        return (
            f"service {v.service} runs in {count(v.locations, 'location')} and needs {v.required:,}"
            f"{cause('left a location empty', v.moved_out)}"
        )
    return (
        f"service {v.service} needs service {v.depends_on} in neighbourhood {v.neighbourhood}, "
        f"where it has {count(len(v.processes), 'process')}{cause('moved in', v.moved_in)}"
        f"{cause(f'service {v.depends_on} left with', v.moved_out)}"
    )


def by_kind(violations: Sequence[Violation]) -> dict[str, list[Violation]]:
    kinds: dict[str, list[Violation]] = {}
    for violation in violations:
        kinds.setdefault(violation.kind, []).append(violation)
    return kinds


def tally(violations: Sequence[Violation]) -> str:
    return ", ".join(f"{len(found):,} {kind}" for kind, found in by_kind(violations).items())


def lines(violations: Sequence[Violation], complete: bool = False) -> Iterator[tuple[str, str]]:
    """(kind, sentence) for every violation, or for the first few of each kind."""
    for kind, found in by_kind(violations).items():
        for violation in found[: None if complete else _SHOWN]:
            yield kind, sentence(violation, None if complete else 6)
        if not complete and len(found) > _SHOWN:
            yield kind, f"... and {len(found) - _SHOWN:,} more; mrp check --all lists them"


def require_feasible(instance: Instance, assignment: object, name: str) -> Report:
    report = check(instance, assignment)
    if not report.feasible:
        found = "".join(f"\n  {kind}: {text}" for kind, text in lines(report.violations))
        raise InputError(f"{name} is infeasible ({tally(report.violations)}):{found}")
    return report
