"""The numbers of a model file, in the order and on the lines of the official files."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from checker.schema.integers import Array

_MACHINE = ("neighbourhood", "location", "capacity", "safety_capacity", "machine_move_cost")
_PROCESS = ("service", "requirement", "process_move_cost")
_WEIGHTS = ("process_move_weight", "service_move_weight", "machine_move_weight")


class Lines(NamedTuple):
    rows: Array  # one for each line
    ends_with_space: bool = False


def model_lines(fields: Mapping[str, Any]) -> Iterator[Lines]:
    """The numbers of an instance's fields, a few lines at a time."""
    yield _line(len(fields["transient"]))
    yield from map(Lines, _rows(fields["transient"], fields["load_weight"]))
    yield _line(len(fields["location"]))
    yield from _spaced(_rows(*(fields[name] for name in _MACHINE)))
    yield _line(len(fields["spread_min"]))
    yield from _spaced(_services(fields["spread_min"], fields["dependencies"]))
    yield _line(len(fields["service"]))
    yield from _spaced(_rows(*(fields[name] for name in _PROCESS)))
    yield _line(len(fields["balance"]))
    for *triple, weight in fields["balance"].tolist():
        yield _line(*triple)
        yield _line(weight)
    yield _line(*(fields[name] for name in _WEIGHTS))


def _line(*numbers: int) -> Lines:
    return Lines(np.array([numbers]))


def _spaced(tables: Iterator[Array]) -> Iterator[Lines]:
    return (Lines(rows, ends_with_space=True) for rows in tables)


def _rows(*columns: Array) -> Iterator[Array]:
    step = 1 + 2**17 // sum(column[:1].size or 1 for column in columns)
    for first in range(0, len(columns[0]), step):
        parts = [column[first : first + step] for column in columns]
        yield np.hstack([part[:, None] if part.ndim == 1 else part for part in parts], dtype="<u4", casting="unsafe")


def _services(spread_min: Array, dependencies: Array) -> Iterator[Array]:
    """Runs of services with equally many dependencies, each as one table."""
    dependent, needed = dependencies.T
    needed = needed[np.argsort(dependent, kind="stable")]
    counts = np.bincount(dependent, minlength=len(spread_min))
    offsets = np.concatenate([[0], np.cumsum(counts)])
    starts = np.flatnonzero(np.diff(counts, prepend=-1)).tolist()
    for first, last in zip(starts, [*starts[1:], len(counts)], strict=True):
        lists = needed[offsets[first] : offsets[last]].reshape(last - first, counts[first])
        yield np.column_stack([spread_min[first:last], counts[first:last], lists])
