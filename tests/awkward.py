"""Small instances that strain floating point: extreme weights, needs of unlike scales, and infeasible originals."""

from typing import Any

import numpy as np
from numpy.random import Generator

from checker import Instance
from checker.instance import Array
from checker.schema import limits
from mrp_suite.generating.generator import draw_fields
from mrp_suite.generating.recipe import Recipe


def awkward_instance(seed: int, processes: range = range(10, 31), largest: int | None = None) -> Instance:
    """On 2 to 6 machines. Some have no feasible solution. No need is above `largest`, which is at most 10^8."""
    rng = np.random.default_rng([seed, 3])
    count = int(rng.choice(processes))
    machines = int(rng.integers(2, 7))
    recipe = Recipe(
        processes=count,
        machines=machines,
        resources=int(rng.integers(1, 4)),
        services=int(rng.integers(-(-count // machines), count + 1)),
        transient=int(rng.random() < 0.3),
        balance=int(rng.integers(4)),
        spread=float(rng.random()),
    )
    fields = draw_fields(recipe, rng)
    _redraw_amounts(fields, largest or 10 ** int(rng.integers(1, 9)), rng)
    _redraw_weights(fields, rng)
    is_scattered = rng.random(count) < rng.choice([0, 0, 0.1, 1])
    fields["original"] = np.where(is_scattered, rng.integers(machines, size=count), fields["original"])
    return Instance(**fields)


def _mixture(rng: Generator, *options: Any) -> Array:
    """Each entry from one of the options, by shares that are random too."""
    stacked = np.stack(np.broadcast_arrays(*options))
    chosen = rng.choice(len(options), stacked.shape[1:], p=rng.dirichlet(np.ones(len(options))))
    return np.choose(chosen, stacked)


def _redraw_amounts(fields: dict[str, Any], largest: int, rng: Generator) -> None:
    shape = fields["requirement"].shape
    crumbs = rng.integers(4, size=shape)
    need = _mixture(rng, crumbs, largest - crumbs, rng.integers(largest, size=shape))
    usage = np.zeros_like(fields["capacity"])
    np.add.at(usage, fields["original"], need)
    capacity = usage + _mixture(rng, rng.integers(3, size=usage.shape), rng.integers(4 * largest, size=usage.shape))
    safety = _mixture(rng, 0, capacity, rng.integers(capacity + 1))
    fields.update(requirement=need, capacity=capacity, safety_capacity=safety)


def _redraw_weights(fields: dict[str, Any], rng: Generator) -> None:
    largest = int(rng.choice([10, 10**4, limits.VALUE]))

    def weights(*shape: int) -> Array:
        return _mixture(rng, 0, largest, rng.integers(11, size=shape), rng.integers(largest, size=shape))

    for name in ("load_weight", "process_move_cost", "machine_move_cost"):
        fields[name] = weights(*fields[name].shape)
    for name, weight in zip(("process", "service", "machine"), weights(3).tolist(), strict=True):
        fields[f"{name}_move_weight"] = weight
    triples = fields["balance"]
    triples[:, 1] = rng.integers(len(fields["load_weight"]), size=len(triples))
    triples[:, 2] = rng.integers(21, size=len(triples))
    triples[:, 3] = weights(len(triples))
