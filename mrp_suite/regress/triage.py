"""Failures sorted into kinds, so that none hides another, with a shrunk case of each."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from checker import Instance
from checker.instance import Array
from mrp_suite.regress.corners import CORNERS, corners_of, without
from mrp_suite.regress.shrinking import shrink_with
from mrp_suite.wording.text import count


class Failure(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def cause(self) -> str: ...
    @property
    def detail(self) -> str: ...
    @property
    def instance(self) -> Instance: ...
    @property
    def assignment(self) -> Array: ...


F = TypeVar("F", bound=Failure)
Retry = Callable[[F, Instance, Array], F | None]  # the program on another input; None if that cannot be judged


@dataclass
class Kind(Generic[F]):
    """Failures with one status and one cause."""

    failures: list[F]
    corners: tuple[str, ...] = ()  # without which they were not seen to fail so
    shrunk: F | None = None

    @property
    def example(self) -> F:
        return self.shrunk or self.failures[0]

    def heading(self) -> str:
        status, cause = _signature(self.example)
        words = f"{len(self.failures):,} x {status}" + (f" ({cause})" if cause else "")
        corners = " and ".join(CORNERS[name].meaning for name in self.corners)
        return f"{words}, only with {corners}, which no official instance has" if corners else words

    def sizes(self) -> str:
        instance = self.example.instance
        sizes = f"{count(instance.num_processes, 'process')} on {count(instance.num_machines, 'machine')}"
        return f"{'shrunk to' if self.shrunk else 'with'} {sizes}"

    def fields(self) -> dict[str, Any]:
        status, cause = _signature(self.example)
        facts = {"count": len(self.failures), "corners": list(self.corners), "detail": self.example.detail}
        return {"status": status, "cause": cause, **facts}


def triage(failures: Iterable[F], retry: Retry[F], seconds: float, shrinks: bool = True) -> list[Kind[F]]:
    """The kinds in the order of the failures, but last those that need a corner. All retries share the seconds."""
    deadline = time.monotonic() + seconds
    alike: dict[tuple[str, str], list[F]] = {}
    for failure in failures:
        alike.setdefault(_signature(failure), []).append(failure)
    halfway = deadline - seconds / 2
    kinds = [kind for group in alike.values() for kind in _by_corners(group, retry, halfway)]
    kinds.sort(key=lambda kind: bool(kind.corners))
    for done, kind in enumerate(kinds):
        if shrinks:
            _shrink(kind, retry, (deadline - time.monotonic()) / (len(kinds) - done))
        else:
            kind.shrunk = None
    return kinds


def _signature(failure: Failure) -> tuple[str, str]:
    return failure.status, failure.cause


def _is_alike(result: Failure | None, failure: Failure) -> bool:
    return result is not None and _signature(result) == _signature(failure)


def _by_corners(alike: list[F], retry: Retry[F], deadline: float) -> list[Kind[F]]:
    """One kind, unless each of these failures has a corner that it needs; then one for each set of such corners."""
    kinds: dict[tuple[str, ...], Kind[F]] = {}
    alike = sorted(alike, key=lambda failure: bool(corners_of(failure.instance)))
    for failure in alike:
        plainest = _plainest(failure, retry, deadline)
        shrunk = None if plainest is failure else plainest
        if plainest is not None:
            needed = tuple(corners_of(plainest.instance))
        else:
            present = set(corners_of(failure.instance))
            needed = next((known for known in kinds if present.issuperset(known)), ())
        if not needed:
            return [Kind([failure, *(other for other in alike if other is not failure)], shrunk=shrunk)]
        kinds.setdefault(needed, Kind([], needed, shrunk)).failures.append(failure)
    return list(kinds.values())


def _plainest(failure: F, retry: Retry[F], deadline: float) -> F | None:
    """The same failure with only the corners that it needs. None if the time ends first, or a retry tells nothing."""
    present = corners_of(failure.instance)
    singly = [[name] for name in present]
    for removed in [present, *singly] if len(present) > 1 else singly:
        if not set(removed) & set(corners_of(failure.instance)):
            continue
        if time.monotonic() >= deadline:
            return None
        if (result := retry(failure, without(failure.instance, removed), failure.assignment)) is None:
            return None
        if _is_alike(result, failure):
            failure = result
    return failure


def _shrink(kind: Kind[F], retry: Retry[F], seconds: float) -> None:
    def fails(instance: Instance, assignment: Array) -> bool:
        result = retry(kind.example, instance, assignment)
        if is_alike := _is_alike(result, kind.example):
            kind.shrunk = result
        return is_alike

    shrink_with(kind.example.instance, kind.example.assignment, fails, seconds)
    remaining = corners_of(kind.example.instance)
    kind.corners = tuple(name for name in kind.corners if name in remaining)
