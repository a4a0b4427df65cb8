"""Amounts as in a real cluster: processes of a few sizes, packed onto a few kinds of host."""

import numpy as np
from numpy.random import Generator

from checker import InputError
from checker.instance import Array
from checker.schema import limits
from mrp_suite.generating.recipe import Recipe

_HOSTS = (2, 3, 4)  # the kinds' capacities, in proportion
_DOUBLINGS = 4.5  # from the smallest size to the largest, at least
_RATIOS = (1, 2, 4, 8)  # of a size's other resources to its first
_SPARE = 1.15  # how much more there is of those
_CHOICES = 3  # hosts that a process looks at first
_DISORDER = 0.5  # of the order in which the processes are packed
_GROWTH = 1.01  # of all hosts, each time that the packing fails


def draw_cluster(recipe: Recipe, service: Array, rng: Generator) -> dict[str, Array]:
    """The original, the requirements and the capacities. `tightness` is that of the first resource, at most."""
    sizes = _sizes(recipe, rng)
    popularity = rng.gamma(2, size=len(sizes)) / sizes[:, 0]
    size = rng.choice(len(sizes), recipe.processes, p=popularity / popularity.sum())
    size[: len(sizes)] = np.arange(len(sizes))
    need = sizes[rng.permutation(size)]
    share = rng.choice(_HOSTS, recipe.num_machines)
    wanted = np.outer(share / share.sum(), need.sum(axis=0)) / recipe.tightness
    wanted[:, 1:] *= _SPARE
    while (original := _pack(need, service, capacity := np.ceil(wanted).astype(np.int64), rng)) is None:
        wanted = np.maximum(wanted * _GROWTH, wanted + 0.5)
    unit = max(1, min(recipe.magnitude // sizes.max(), limits.VALUE // capacity.max()))
    if capacity.max() > limits.VALUE:
        raise InputError("these settings ask for hosts of more than 2^32 - 1 units; lower sizes, or raise tightness")
    safety = (capacity * min(1, recipe.tightness / recipe.pressure)).astype(np.int64)
    amounts = {"requirement": need, "capacity": capacity, "safety_capacity": safety}
    return {"original": original} | {name: table * unit for name, table in amounts.items()}


def _sizes(recipe: Recipe, rng: Generator) -> Array:
    assert recipe.sizes
    found: dict[tuple[int, ...], None] = {}
    doublings = max(_DOUBLINGS, np.log2(2 * recipe.sizes) - (2 if recipe.resources > 1 else 0))
    while len(found) < recipe.sizes:
        first = round(2 ** rng.uniform(0, doublings))
        found[first, *(first * rng.choice(_RATIOS, recipe.resources - 1)).tolist()] = None
    return np.array(list(found), np.int64)


def _pack(need: Array, service: Array, capacity: Array, rng: Generator) -> Array | None:
    """Roughly the largest first, each on the roomiest of a few hosts; or of all, if none of those can take it."""
    room, everywhere = capacity.copy(), np.arange(len(capacity))
    order = np.argsort(-(need / capacity.mean(axis=0)).max(axis=1) * rng.lognormal(0, _DISORDER, len(need)))
    original = np.zeros(len(need), np.int64)
    hosts: dict[int, list[int]] = {}
    for p in order.tolist():
        taken = hosts.setdefault(service[p], [])
        for tried in (rng.integers(len(capacity), size=_CHOICES), everywhere):
            tried = tried[~np.isin(tried, taken)] if taken else tried
            left = ((room[tried] - need[p]) / capacity[tried]).min(axis=1)
            if left.max(initial=-1) >= 0:
                break
        else:
            return None
        m = tried[left.argmax()]
        original[p] = m
        room[m] -= need[p]
        taken.append(m)
    return original
