"""Random numbers that are the same on every version of numpy and every processor.

They come from SplitMix64 (Steele, Lea and Flood 2014), in integers. numpy's own distributions may change between
versions, and exp and log differ in their last digit between processors.
"""

import numpy as np

from checker.instance import Array

ONE = 2**10  # of the fixed-point numbers below
Shape = int | tuple[int, ...]


class Stream:
    def __init__(self, seed: int) -> None:
        self._key = _mixed(np.array([seed % 2**64], np.uint64))
        self._drawn = 0

    def below(self, limit: int | Array, shape: Shape) -> Array:
        """Whole numbers from 0 to `limit` - 1."""
        return self._bits(shape) % limit

    def chance(self, share: float, shape: Shape) -> Array:
        return self.below(ONE, shape) < round(share * ONE)

    def normal(self, deviation: float, shape: Shape) -> Array:
        """Nearly normal around 0, in fixed point: the sum of three uniform numbers."""
        return np.sum([self.below(2 * ONE + 1, shape) - ONE for _ in range(3)], axis=0) * round(deviation * ONE) // ONE

    def permutation(self, count: int) -> Array:
        return np.argsort(self._bits(count), kind="stable")

    def _bits(self, shape: Shape) -> Array:
        count = int(np.prod(shape))
        steps = np.arange(self._drawn + 1, self._drawn + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        self._drawn += count
        return (_mixed(self._key + steps) >> np.uint64(1)).astype(np.int64).reshape(shape)


def times_power_of_two(amount: int | Array, exponent: Array) -> Array:
    """Nearly amount * 2^exponent, for an exponent in fixed point: straight between whole exponents."""
    whole, part = np.divmod(exponent, ONE)
    scaled = (amount * (ONE + part)) << np.maximum(whole, 0)
    return (scaled >> np.maximum(-whole, 0)) // ONE


def _mixed(z: Array) -> Array:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
