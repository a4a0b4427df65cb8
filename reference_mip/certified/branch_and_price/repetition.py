"""Whether processes repeat, told quickly and with no compiled code."""

import numpy as np

from checker.instance import Array, Instance

_MAX_CHOICES = 4_000  # process types x the processes on a machine, past which the patterns are too many to converge
_MIN_REPEATS = 2  # processes of a type, on average


def groups_of(*columns: Array) -> Array:
    """Number the distinct rows of these columns, or tables, side by side."""
    table = np.ascontiguousarray(np.column_stack(columns), np.int64)
    rows = table.view(np.dtype((np.void, table.strides[0]))).ravel()
    return np.unique(rows, return_inverse=True)[1]


def firsts_of(groups: Array) -> Array:
    return np.unique(groups, return_index=True)[1]


def has_few_types(instance: Instance) -> bool:
    """Two types that share a fingerprint by chance only make the answer a little too generous."""
    mixer = np.random.default_rng(0).integers(2**63, size=instance.num_resources)
    fingerprints = np.sort(instance.requirement @ mixer)  # numpy.unique is far slower
    types = 1 + int((fingerprints[1:] != fingerprints[:-1]).sum())
    has_few_patterns = types * instance.num_processes <= _MAX_CHOICES * instance.num_machines
    return instance.num_resources > 0 and types <= instance.num_processes / _MIN_REPEATS and has_few_patterns
