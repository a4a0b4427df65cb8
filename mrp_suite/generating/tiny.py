"""Tiny instances for exhaustive search, drawn so that every rule often matters and every legal corner turns up."""

import dataclasses
import itertools
from typing import Any

import numpy as np
from numpy.random import Generator

from checker import Instance
from checker.schema import limits
from mrp_suite.generating.generator import draw_fields
from mrp_suite.generating.recipe import Recipe
from mrp_suite.generating.relevance import CONSTRAINTS, hinders, optimum
from reference_mip.evaluation import Evaluator

_DRAWS = 4
_WIDE_EVERY = 5
_TWINS_TURN = 2
# Within the range of set B:
_OFFICIAL_RESOURCES = 12
_LARGE_NEEDS = (18_000_000, 25_000_000)
_LARGEST_CAPACITY = 224_000_000
_NEAR_TWINS = ("requirement", "process_move_cost", "capacity", "safety_capacity", "machine_move_cost")


def tiny_instance(seed: int) -> Instance:
    """3 to 8 processes on 2 to 4 machines. One in 50 has an original cost of zero; the others can be improved.

    The seeds take the five constraints in turn: that one is drawn tight, and a few times over until it binds.
    """
    rng = np.random.default_rng([seed, 1])
    costless, focus, draws = rng.random() < 0.02, CONSTRAINTS[seed % len(CONSTRAINTS)], 0
    while True:
        recipe = _recipe(rng, focus)
        fields = draw_fields(recipe, rng)
        _vary_costs(fields, recipe, rng, focus)
        _add_corners(fields, rng)
        if costless:
            np.fill_diagonal(fields["machine_move_cost"], 0)
            return Instance(**fields | {"safety_capacity": fields["capacity"], "balance": []})
        instance = Instance(**fields)
        evaluator = Evaluator(instance)
        if optimum(evaluator).cost != evaluator.cost(evaluator.home):
            draws += 1
            if draws == _DRAWS or hinders(instance, focus):
                return instance


def drawn_instance(seed: int) -> Instance:
    """A tiny instance, or one time in five a wide one. Each constraint has its turn among those too."""
    return wide_instance(seed) if seed // len(CONSTRAINTS) % _WIDE_EVERY == _WIDE_EVERY - 1 else tiny_instance(seed)


def costly_instance(seed: int) -> Instance:
    """The services of a tiny instance, with amounts and weights as in set B. No solution's cost fits 31 bits.

    The original's does not fit 32, and a single move can change the cost by more than 2^31.
    """
    rng = np.random.default_rng([seed, 5])
    for draw in itertools.count():
        fields = draw_fields(_recipe(rng, CONSTRAINTS[(seed + draw) % len(CONSTRAINTS)]), rng)
        evaluator = Evaluator(Instance(**fields | _official_amounts(fields, rng)))
        original = evaluator.cost(evaluator.home)
        if original and 2**31 < optimum(evaluator).cost.total < original.total - 2**31:
            break
    return evaluator.instance


def _official_amounts(fields: dict[str, Any], rng: Generator) -> dict[str, Any]:
    """Some machines are overloaded by any process, and the others by none."""
    home = fields["original"]
    machines = len(fields["location"])
    requirement = rng.integers(*_LARGE_NEEDS, (len(home), _OFFICIAL_RESOURCES))
    requirement[:, -1] = requirement[0, -1]
    usage = np.zeros((machines, _OFFICIAL_RESOURCES), np.int64)
    np.add.at(usage, home, requirement)
    slots = rng.integers(0, 3, (machines, 1))
    is_overloaded = rng.random((machines, 1)) < 0.6
    lure = rng.integers(machines)  # any process would gain there, but misses its last resource by one unit
    slots[lure] = 1
    is_overloaded[lure] = False
    room = slots * _LARGE_NEEDS[1] + rng.integers(1, 10**6, usage.shape)
    room[lure, -1] = requirement[0, -1] - 1
    capacity = np.minimum(usage + room, _LARGEST_CAPACITY)
    return {
        "transient": np.arange(_OFFICIAL_RESOURCES) < rng.choice([0, 4]),
        "load_weight": [10] * _OFFICIAL_RESOURCES,
        "requirement": requirement,
        "capacity": capacity,
        "safety_capacity": np.where(is_overloaded, capacity // 100, capacity),
        "balance": [[0, 1, 2, 10]] * int(rng.integers(2)),
    }


def twin_instance(seed: int) -> Instance:
    """4 to 9 processes of 1 to 3 sizes, on 2 to 4 hosts. Mostly, some twins are made to differ in a single number."""
    rng = np.random.default_rng([seed, 4])
    processes = int(rng.integers(4, 10))
    recipe = dataclasses.replace(
        _recipe(rng, CONSTRAINTS[seed % len(CONSTRAINTS)]),
        processes=processes,
        machines=int(rng.integers(2, 5 if processes <= 7 else 4)),
        services=int(rng.integers(-(-processes // 2), 2 * processes)),
        sizes=int(rng.integers(1, 4)),
        magnitude=int(rng.choice([30, 3_000])),
    )
    fields = draw_fields(recipe, rng)
    fields["machine_move_cost"] = fields["machine_move_cost"].astype(np.int64)
    for name in ("process_move_weight", "service_move_weight", "machine_move_weight"):
        fields[name] = int(rng.choice([0, 1, 6, 20]))
    fields["load_weight"] = rng.integers(0, 11, recipe.resources) * 2
    for name in rng.choice(_NEAR_TWINS, rng.integers(3)):
        place = tuple(rng.integers(fields[name].shape))
        # In the direction that keeps the original feasible.
        fields[name][place] += -min(1, fields[name][place]) if name == "requirement" else 1
    return Instance(**fields)


def crosschecked_instance(seed: int) -> Instance:
    """A drawn instance, or one time in five one with twins."""
    return twin_instance(seed) if seed // len(CONSTRAINTS) % _WIDE_EVERY == _TWINS_TURN else drawn_instance(seed)


def wide_instance(seed: int, largest: int = limits.VALUE) -> Instance:
    """`tiny_instance(seed)` with its amounts raised to near `largest`, and its weights too, at random.

    Every amount gets a random remainder, so that no common factor brings the numbers down again.
    """
    instance, rng = tiny_instance(seed), np.random.default_rng([seed, 2])
    processes = instance.num_processes
    factor = largest // (1 + int(max(instance.capacity.max(), instance.safety_capacity.max())))
    if not factor:  # it is that large already
        return instance
    requirement = instance.requirement * factor + rng.integers(factor // processes + 1, size=instance.requirement.shape)
    safety = instance.safety_capacity * factor + rng.integers(factor, size=instance.capacity.shape)
    weights = {}
    for name in ("process_move_weight", "service_move_weight", "machine_move_weight", "load_weight"):
        weights[name] = np.minimum(np.int64(rng.choice([1, factor])) * getattr(instance, name), largest)
    capacity = (instance.capacity + 1) * factor  # takes the remainders
    return dataclasses.replace(instance, requirement=requirement, capacity=capacity, safety_capacity=safety, **weights)


def _recipe(rng: Generator, focus: str) -> Recipe:
    def pick(*options: Any) -> Any:
        return options[rng.integers(len(options))]

    processes, resources = pick(3, 4, 5, 5, 6, 6, 6, 7, 7, 8), pick(1, 2, 2, 2, 3, 3)
    machines = pick(2, 3, 3, 4, 4, 4) if processes <= 6 else pick(2, 3, 3, 3)
    services = processes // 2 + (focus != "conflict")
    fixed_transient = {"transient": resources, "capacity": 0}
    return Recipe(
        processes=processes,
        machines=machines,
        resources=resources,
        services=max(-(-processes // machines), services),
        locations=pick(2, 2, 3),
        neighbourhoods=pick(2, 2, 3),
        transient=fixed_transient[focus] if focus in fixed_transient else pick(0, 0, 1),
        dependencies=3 if focus == "dependency" else pick(0, 0, 1, 2),
        balance=pick(0, 1, 1, 1, 2),
        tightness=rng.uniform(0.55, 0.8) if focus in ("capacity", "transient") else rng.uniform(0.2, 0.6),
        pressure=rng.uniform(0.8, 1.3),
        spread=1.0 if focus == "spread" else 0.3,
        magnitude=pick(30, 30, 1_000, 3_000_000, 3_000_000),
    )


def _vary_costs(fields: dict[str, Any], recipe: Recipe, rng: Generator, focus: str) -> None:
    """Move costs that rival the load; or, for half of the large instances, of 1 beside requirements near 1e6."""
    machines = recipe.num_machines
    unit = 0 if recipe.magnitude > 10**6 and rng.random() < 0.5 else recipe.magnitude // 30
    fields["load_weight"] = rng.integers(1, 11, recipe.resources)
    fields["balance"][:, 3] = rng.integers(1, 8, recipe.balance)
    fields["process_move_cost"] = rng.integers(0, 6, recipe.processes)
    fields["machine_move_cost"] = rng.integers(0, 6, (machines, machines)) * (1 - np.eye(machines, dtype=np.int64))
    for kind, most in (("process", 6), ("service", 50), ("machine", 6)):
        fields[f"{kind}_move_weight"] = max(1, unit * int(rng.integers(1, most)))
    # A machine may be cheap to fill and yet too small.
    factors = rng.choice([0.3, 3.0], machines) if focus == "capacity" else rng.uniform(0.3, 1.7, machines)
    if focus == "spread":  # one location attracts everything
        factors = np.where(fields["location"] == 0, 2.0, 0.3)
    fields["safety_capacity"] = (fields["safety_capacity"] * factors[:, None]).astype(np.int64)


def _add_corners(fields: dict[str, Any], rng: Generator) -> None:
    def sometimes(chance: float = 0.12) -> bool:
        return bool(rng.random() < chance)

    services, machines = len(fields["spread_min"]), len(fields["location"])
    links = fields["dependencies"].tolist()
    if sometimes():  # a service without processes, which may depend on any other
        fields["spread_min"] = np.append(fields["spread_min"], 0)
        links.append([services, int(rng.integers(services))])
    if sometimes():
        links.append([int(rng.integers(services))] * 2)
    if links and sometimes():
        links.append(links[0])
    fields["dependencies"] = links
    if sometimes():
        for name in ("location", "neighbourhood"):  # gaps; the challenge's checker takes no number above the machines'
            fields[name] = np.where(fields[name] == fields[name].max(), machines - 1, fields[name])
    if sometimes():
        fields["machine_move_cost"] += np.diag(rng.integers(0, 3, machines))
    if sometimes():
        fields[f"{rng.choice(['process', 'service', 'machine'])}_move_weight"] = 0
    if sometimes():
        fields["load_weight"][0] = 0
    if len(fields["balance"]) and sometimes():
        fields["balance"][0, rng.integers(2, 4)] = 0
    if sometimes(0.4):  # a process fits another machine exactly, or misses by one unit: where tolerances bite
        p, m, r = (int(rng.integers(n)) for n in (len(fields["service"]), machines, len(fields["transient"])))
        usage = fields["requirement"][fields["original"] == m, r].sum()
        fields["capacity"][m, r] = usage + fields["requirement"][p, r] - sometimes(0.6)
