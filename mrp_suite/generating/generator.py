"""Seeded random instances. The original is drawn first and the constraints are fitted to it, so it is feasible."""

from itertools import chain, combinations, product
from typing import Any

import numpy as np
from numpy.random import Generator

from checker import InputError, Instance, check
from checker.arguments import validated
from checker.instance import Array
from checker.schema import limits
from mrp_suite.generating.recipe import Recipe, recipe_of
from mrp_suite.generating.sizes import draw_cluster

_DRAWS = 60
_SMALL = 300  # process-machine pairs up to which an improving move is sought


@validated
def generate(
    seed: int | None = 0,
    *,
    like: str | None = None,
    processes: int | None = None,
    machines: int | None = None,
    resources: int | None = None,
    services: int | None = None,
    locations: int | None = None,
    neighbourhoods: int | None = None,
    transient: int | None = None,
    dependencies: int | None = None,
    balance: int | None = None,
    tightness: float | None = None,
    pressure: float | None = None,
    spread: float | None = None,
    magnitude: int | None = None,
    move_costs: int | None = None,
    sizes: int | None = None,
) -> Instance:
    """A random instance whose original assignment is feasible and worth improving.

    Parameters
    ----------
    seed
        Of the random numbers.
    like
        An official instance, such as "b_1", whose sizes and character it takes. The arguments below override those.
        Where they are None, it takes the defaults that `mrp generate --help` lists.
    processes, machines, resources, services, transient, balance
        How many; the last two are transient resources and balance triples.
    locations, neighbourhoods, dependencies
        How many at most.
    tightness, pressure
        The total demand as a share of the capacity, and of the safety capacity.
    spread
        The share of the services that have a minimum spread.
    magnitude
        The size of a large requirement.
    move_costs
        A factor on the move cost weights 1, 10 and 100.
    sizes
        So many sizes of process, on three kinds of host, as in a real cluster.
    """
    recipe = recipe_of(like, locals())
    rng = np.random.default_rng(seed)
    for draw in range(_DRAWS):
        drawn = draw_fields(recipe, rng)
        if draw >= 2 and not recipe.sizes:
            _make_room(drawn, rng)
        if is_worth_improving(instance := Instance(**drawn)):
            return instance
    raise InputError("these settings leave nothing to improve; lower move_costs, or raise magnitude or pressure")


def _make_room(drawn: dict[str, Any], rng: Generator) -> None:
    """Overload one process's machine and enlarge another, where the knobs alone leave nothing to improve."""
    p, capacity = rng.integers(len(drawn["original"])), drawn["capacity"]
    home = drawn["original"][p]
    other = (home + rng.integers(1, len(capacity))) % len(capacity)
    capacity[other] = np.minimum(capacity[other] + drawn["requirement"][p], limits.VALUE)
    drawn["safety_capacity"][[home, other]] = [np.zeros_like(capacity[home]), capacity[other]]


def is_worth_improving(instance: Instance) -> bool:
    """Small: a feasible shift or swap lowers the cost. Large: load and balance are above their bound."""
    original, home = check(instance, instance.original), instance.original
    if instance.num_processes * instance.num_machines > _SMALL:
        return original.cost.load + original.cost.balance > original.lower_bound
    shifts = (([p], [m]) for p, m in product(range(len(home)), range(instance.num_machines)) if m != home[p])
    swaps = (([p, q], home[[q, p]]) for p, q in combinations(range(len(home)), 2) if home[p] != home[q])
    if original.cost.total <= original.lower_bound:
        return False
    for processes, machines in chain(shifts, swaps):
        changed = home.copy()
        changed[processes] = machines
        if (report := check(instance, changed)).feasible and report.cost.total < original.cost.total:
            return True
    return False


def draw_fields(recipe: Recipe, rng: Generator) -> dict[str, Any]:
    machines, resources = recipe.num_machines, recipe.resources
    location = rng.permutation(machines) % recipe.locations
    neighbourhood = rng.permutation(machines) % recipe.neighbourhoods
    service, original = _services_and_machines(recipe, rng)
    cluster = draw_cluster(recipe, service, rng) if recipe.sizes else {}
    original = cluster.get("original", original)
    # As in the official data, a move costs 0 within a location and 1 or 2 between two.
    between = rng.integers(1, 3, (min(machines, recipe.locations),) * 2, np.uint8)
    np.fill_diagonal(between, 0)
    first = rng.integers(resources, size=recipe.balance)
    second = (first + rng.integers(1, max(2, resources), recipe.balance)) % resources
    return {
        "transient": rng.permutation(resources) < recipe.transient,
        "load_weight": np.full(resources, 10),
        "neighbourhood": neighbourhood,
        "location": location,
        "machine_move_cost": between[location][:, location],
        "spread_min": locations_used(service, location[original], recipe.num_services)
        * (rng.random(recipe.num_services) < recipe.spread),
        "dependencies": _dependencies(recipe, service, neighbourhood[original], rng),
        "service": service,
        "process_move_cost": np.ones(recipe.processes, np.int64),
        "balance": np.column_stack([first, second, rng.integers(1, 3, recipe.balance), np.full(recipe.balance, 10)]),
        "process_move_weight": recipe.move_costs,
        "service_move_weight": 10 * recipe.move_costs,
        "machine_move_weight": 100 * recipe.move_costs,
        "original": original,
        **(cluster or _amounts(recipe, original, rng)),
    }


def locations_used(service: Array, location: Array, services: int) -> Array:
    return np.bincount(np.unique((service << 32) | location) >> 32, minlength=services)


def _services_and_machines(recipe: Recipe, rng: Generator) -> tuple[Array, Array]:
    """Many services of one process and some large ones, each spaced out over distinct machines."""
    processes, machines, services = recipe.processes, recipe.num_machines, recipe.num_services
    sizes = (np.arange(services) < processes).astype(np.int64)
    if (rest := processes - services) > 0:
        extra = min(machines, max(recipe.locations, 2 * -(-processes // services))) - 1
        large = min(services, -(-2 * rest // extra))
        sizes[:large] += np.bincount(rng.choice(large * extra, rest, replace=False) // extra, minlength=large)
    service = np.repeat(np.arange(services), sizes)
    member = np.arange(processes) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    # Member j of k takes a machine from the j-th of k stretches of a ring, so none is taken twice.
    low, high = member * machines // sizes[service], (member + 1) * machines // sizes[service]
    machine = (rng.integers(machines, size=services)[service] + rng.integers(low, high)) % machines
    popularity = rng.lognormal(0, 0.8, machines)
    alone = sizes[service] == 1
    machine[alone] = rng.choice(machines, int(alone.sum()), p=popularity / popularity.sum())
    order = rng.permutation(processes)
    return service[order], machine[order]


def _amounts(recipe: Recipe, original: Array, rng: Generator) -> dict[str, Array]:
    machines, shape = recipe.num_machines, (recipe.processes, recipe.resources)
    skew = 1.6 if recipe.processes > 30 else 0.6  # a few processes must not be all dwarfed by one
    scale = np.minimum(rng.lognormal(-2 * skew, skew, (shape[0], 1)), 1.5)
    sizes = scale * rng.lognormal(0, 0.5, shape) * recipe.magnitude
    usage = np.zeros((machines, recipe.resources))
    np.add.at(usage, original, sizes)
    shares = (usage + usage.mean(axis=0) / 3) * rng.gamma(2, size=(machines, 1)) * rng.gamma(6, size=usage.shape)
    slack = shares / shares.sum(axis=0) * usage.sum(axis=0) * (1 / recipe.tightness - 1)
    shrink = min(1.0, 0.99 * limits.VALUE / (usage + slack).max())
    requirement = np.ceil(sizes * shrink).astype(np.int64)
    capacity = np.ceil(slack * shrink).astype(np.int64)
    np.add.at(capacity, original, requirement)
    safe = np.minimum(1, recipe.tightness / recipe.pressure * rng.uniform(0.93, 1.07, usage.shape))
    return {"requirement": requirement, "capacity": capacity, "safety_capacity": (capacity * safe).astype(np.int64)}


def _dependencies(recipe: Recipe, service: Array, area: Array, rng: Generator) -> Array:
    """Distinct random pairs that the original meets."""
    services = recipe.num_services
    wanted = services // 2 if recipe.dependencies is None else recipe.dependencies
    present = np.zeros((services, int(area.max()) // 8 + 1), np.uint8)
    np.bitwise_or.at(present, (service, area // 8), (1 << (area % 8)).astype(np.uint8))
    found = np.zeros(0, np.int64)
    for _ in range(20):
        if len(found) < wanted:
            a, b = rng.choice(service, (2, min(4 * wanted, 2**26 // present.shape[1])))
            met = (a != b) & ~(present[a] & ~present[b]).any(axis=1)
            found = np.union1d(found, a[met] * services + b[met])
    return np.column_stack(np.divmod(np.sort(rng.permutation(found)[:wanted]), services))
