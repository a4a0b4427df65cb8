"""Whether processes repeat, told quickly and with no compiled code."""

import numpy as np

from checker.instance import Array, Instance

_MAX_CHOICES = 4_000  # sizes x the processes on a machine, past which the patterns are too many to converge
_MIN_REPEATS = 2  # processes of a size, on average


def groups_of(*columns: Array) -> Array:
    """Number the distinct rows of these columns, or tables, side by side."""
    table = np.ascontiguousarray(np.column_stack(columns), np.int64)
    rows = table.view(np.dtype((np.void, table.strides[0]))).ravel()
    return np.unique(rows, return_inverse=True)[1]


def firsts_of(groups: Array) -> Array:
    return np.unique(groups, return_index=True)[1]


def has_few_types(instance: Instance) -> bool:
    """Two sizes that share a fingerprint by chance only make the answer a little too kind."""
    mixer = np.random.default_rng(0).integers(2**63, size=instance.num_resources)
    fingerprints = np.sort(instance.requirement @ mixer)  # numpy.unique is far slower
    sizes = 1 + int((fingerprints[1:] != fingerprints[:-1]).sum())
    is_few = sizes <= instance.num_processes / _MIN_REPEATS
    return (
        instance.num_resources > 0 and is_few and sizes * instance.num_processes <= _MAX_CHOICES * instance.num_machines
    )
