"""The order of the numbers in a model file."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from checker.integers import Array

_MACHINE = ("neighbourhood", "location", "capacity", "safety_capacity", "machine_move_cost")
_PROCESS = ("service", "requirement", "process_move_cost")
_WEIGHTS = ("process_move_weight", "service_move_weight", "machine_move_weight")


def model_rows(fields: Mapping[str, Any]) -> Iterator[Array]:
    """The numbers of an instance's fields in file order, as small tables with one row for each line."""
    yield from _section(fields["transient"], fields["load_weight"])
    yield from _section(*(fields[name] for name in _MACHINE))
    yield np.array([[len(fields["spread_min"])]])
    yield from _services(fields["spread_min"], fields["dependencies"])
    yield from _section(*(fields[name] for name in _PROCESS))
    yield from _section(fields["balance"])
    yield np.array([[fields[name] for name in _WEIGHTS]])


def _section(*columns: Array) -> Iterator[Array]:
    count = len(columns[0])
    yield np.array([[count]])
    step = 1 + 2**17 // sum(column[:1].size or 1 for column in columns)
    for first in range(0, count, step):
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
