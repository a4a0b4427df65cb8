"""The order of the numbers in a model file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from checker.integers import Array

if TYPE_CHECKING:
    from checker.instance import Instance


def model_rows(instance: "Instance") -> Iterator[Array]:
    """The model's numbers in file order, as small tables with one row for each line."""
    yield from _section(instance.transient, instance.load_weight)
    yield from _section(
        instance.neighbourhood,
        instance.location,
        instance.capacity,
        instance.safety_capacity,
        instance.machine_move_cost,
    )
    yield np.array([[instance.num_services]])
    yield from _services(instance)
    yield from _section(instance.service, instance.requirement, instance.process_move_cost)
    yield from _section(instance.balance)
    yield np.array([[instance.process_move_weight, instance.service_move_weight, instance.machine_move_weight]])


def _section(*columns: Array) -> Iterator[Array]:
    count = len(columns[0])
    yield np.array([[count]])
    step = 1 + 2**17 // sum(column[:1].size or 1 for column in columns)
    for first in range(0, count, step):
        yield np.column_stack([column[first : first + step] for column in columns])


def _services(instance: "Instance") -> Iterator[Array]:
    """Runs of services with equally many dependencies, each as one table."""
    dependent, needed = instance.dependencies.T
    needed = needed[np.argsort(dependent, kind="stable")]
    counts = np.bincount(dependent, minlength=instance.num_services)
    offsets = np.concatenate([[0], np.cumsum(counts)])
    starts = np.flatnonzero(np.diff(counts, prepend=-1)).tolist()
    for first, last in zip(starts, [*starts[1:], len(counts)], strict=True):
        lists = needed[offsets[first] : offsets[last]].reshape(last - first, counts[first])
        yield np.column_stack([instance.spread_min[first:last], counts[first:last], lists])
