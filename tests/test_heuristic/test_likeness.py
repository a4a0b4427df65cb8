"""The lists of processes with similar needs."""

import numpy as np
import pytest

from heuristic.plus.kernels.likeness import find_alike


@pytest.mark.parametrize(("processes", "rows", "largest"), [(1, 1, 9), (20, 3, 2), (200, 13, 1_000), (200, 2, 4)])
def test_each_process_lists_the_nearest_that_differ_from_it_and_then_itself(processes, rows, largest):
    need = np.random.default_rng(0).integers(-largest, largest, (processes, rows))
    alike = find_alike(need, np.argsort(np.abs(need).sum(axis=1)).astype(np.int32))
    for p, listed in enumerate(alike):
        distance = np.abs(need - need[p]).sum(axis=1)
        nearest = np.sort(distance[distance > 0])[: len(listed)]
        assert distance[listed[: len(nearest)]].tolist() == nearest.tolist()
        assert len(set(listed[: len(nearest)])) == len(nearest)
        assert (listed[len(nearest) :] == p).all()
