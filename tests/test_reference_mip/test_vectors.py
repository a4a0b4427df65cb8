"""The vector instructions, against numpy, on rows that end within a vector."""

import numba
import numpy as np
import pytest

from reference_mip.certified import vectors


@numba.njit
def on_rows(a, b, length, factor):
    product = vectors.dot(a, 1, b, 2, length)
    vectors.add_multiple(a, 1, b, 2, length, factor)
    vectors.copy_row(b, 0, a, 3, length)
    return product


@numba.njit
def has_positive_sum(a, b, length):
    return vectors.has_positive_sum(a, 0, b, 0, length)


@numba.njit
def combine(out, table, rows, factors, columns):
    vectors.combine_rows(out, table, rows, factors, len(rows), columns)


@pytest.mark.parametrize("kind", [np.int64, np.float64])
def test_rows_of_any_length(kind):
    for length in range(26):
        a, b = np.random.default_rng(length).integers(-(2**20), 2**20, (2, 30)).astype(kind)
        first, second = a.copy(), b.copy()
        assert on_rows(first, second, length, kind(3)) == a[1 : 1 + length] @ b[2 : 2 + length]
        a[1 : 1 + length] += 3 * b[2 : 2 + length]
        b[:length] = a[3 : 3 + length]
        assert (first == a).all() and (second == b).all()


def test_a_positive_sum_is_found_in_any_place_and_only_within_the_row():
    for place, row in enumerate(np.eye(20, dtype=np.int64)):
        assert [has_positive_sum(row + 2**60, np.full(20, -(2**60)), n) for n in range(21)] == [
            n > place for n in range(21)
        ]


@pytest.mark.parametrize("columns", [0, 1, 32, 45])
def test_a_combination_of_rows(columns):
    table, (out,) = vectors.aligned_zeros(4, columns), vectors.aligned_zeros(1, columns)
    table[:] = np.random.default_rng(0).integers(-99, 99, table.shape)
    combine(out, table, np.array([3, 0]), np.array([2.0, -1.0]), columns)
    assert (out[:columns] == (2 * table[3] - table[0])[:columns]).all() and table.ctypes.data % 64 == 0
