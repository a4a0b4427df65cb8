"""SplitMix64 (Steele, Lea and Flood 2014): each search owns a stream, so a seed repeats exactly."""

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, unshared


def new_stream(seed: int, index: int = 0) -> Array:
    stream = unshared(np.dtype(np.uint64))
    stream[:] = np.random.SeedSequence([seed, index]).generate_state(1, np.uint64)
    return stream


@inlined
def bits(stream: Array) -> np.uint64:
    z = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = z
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def below(stream: Array, count: int) -> np.int64:
    """Uniform on 0 to count - 1, for a count below 2^32."""
    return np.int64(((bits(stream) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@inlined
def uniform(stream: Array) -> float:
    """Uniform on (0, 1]."""
    return float(np.int64(bits(stream) >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def shuffle_step(stream: Array, deck: Array, place: int) -> int:
    """One step of a Fisher-Yates shuffle: bring a random one of deck[place:] to `place`, and return it."""
    other = place + below(stream, len(deck) - place)
    deck[place], deck[other] = deck[other], deck[place]
    return deck[place]
