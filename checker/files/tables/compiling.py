"""From an inventory to an ordinary instance: whole numbers, and one more resource for each policy in use."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from checker import limits
from checker.cluster import Cluster, Names
from checker.errors import InputError
from checker.files.tables.amounts import as_decimal, common_unit
from checker.files.tables.inventory import Inventory
from checker.files.tables.settings import DISTANCES, WEIGHTS
from checker.integers import Array

_MACHINE_WORTH = 100  # by default, an overload of one average machine costs as much as so many moves
_LEAST_ROUNDED = 10  # the costs are scaled until no default load weight is rounded from less than this


class _Column(NamedTuple):
    """One resource of the instance."""

    transient: bool
    capacity: Array
    safety: Array
    requirement: Array


def compile_cluster(inventory: Inventory) -> Cluster:
    settings, source = inventory.settings, inventory.sheets[0].name
    units = _units(inventory)
    transient = {inventory.resource_index(name, "transient") for name in settings.transient}
    own = [
        _Column(r in transient, *(_whole(amounts, unit, f"{source}: {resource.name}") for amounts in resource[1:]))
        for r, (resource, unit) in enumerate(zip(inventory.resources.values(), units, strict=True))
    ]
    policies = _policies(inventory)
    columns = own + list(policies.values())
    cost_scale, costs = _costs(inventory, own, units)

    def table(field: str, rows: int) -> Array:
        return np.array([getattr(column, field) for column in columns], np.int64).reshape(len(columns), rows).T

    machines, processes = len(inventory.machines), len(inventory.processes)
    resources = [resource.name for resource in inventory.resources.values()]
    places = inventory.locations, inventory.neighbourhoods
    return Cluster(
        transient=[column.transient for column in columns],
        neighbourhood=inventory.neighbourhood,
        location=inventory.location,
        capacity=table("capacity", machines),
        safety_capacity=table("safety", machines),
        spread_min=inventory.spread,
        dependencies=inventory.dependencies,
        service=inventory.service,
        requirement=table("requirement", processes),
        original=inventory.home,
        **costs | {"load_weight": costs["load_weight"] + [0] * len(policies)},
        names=Names(
            inventory.machines, inventory.processes, inventory.services, *places,
            resources, list(policies), units, cost_scale,
        ),
        defaults=_defaults(inventory, costs["load_weight"], units, cost_scale),
        warnings=[warning for sheet in inventory.sheets for warning in sheet.warnings],
    )  # fmt: skip


def _units(inventory: Inventory) -> list[Fraction]:
    """Each resource's largest unit in which all is whole. So the instance is the same in GB as in MB."""
    units = [common_unit([*one.capacity, *one.safety, *one.requirement]) for one in inventory.resources.values()]
    triples = _triples(inventory)
    for _ in range(len(triples) + 1):  # a target must be whole too; a finer unit may upset another triple
        uneven = [(r2, target * units[r1] / units[r2]) for r1, r2, target, _ in triples]
        uneven = [(r2, target) for r2, target in uneven if target.denominator > 1]
        if not uneven:
            return units
        units[uneven[0][0]] /= uneven[0][1].denominator
    inventory.settings.fail("balance", "the targets form a circle that no whole numbers can express")


def _triples(inventory: Inventory) -> list[tuple[int, int, Fraction, Fraction]]:
    index = inventory.resource_index
    return [
        (index(triple.first, "balance"), index(triple.second, "balance"), triple.target, triple.weight)
        for triple in inventory.settings.balance
    ]


def _whole(amounts: Sequence[Fraction], unit: Fraction, what: str) -> Array:
    multiples = {amount: int(amount / unit) for amount in set(amounts)}
    largest = max(multiples, default=Fraction(0))
    if largest / unit > limits.VALUE:
        raise InputError(
            f"{what}: {as_decimal(largest)} in steps of {as_decimal(unit)} is more than {limits.VALUE:,} steps; "
            "round the numbers to fewer digits"
        )
    return np.array([multiples[amount] for amount in amounts], np.int64)


def _policies(inventory: Inventory) -> dict[str, _Column]:
    state, home = np.array(inventory.state), np.array(inventory.home)
    everyone, pinned = np.ones(len(home), np.int64), np.array(inventory.pinned, np.int64)
    policies = {}
    if pinned.any():  # transient, with no spare room anywhere: a pinned process can arrive nowhere
        room = np.bincount(home[pinned > 0], minlength=len(state))
        policies["pinned"] = _Column(True, room, room, pinned)
    if "cordon" in state:  # transient, with no spare room there: nothing can arrive, whatever leaves
        room = np.where(state == "cordon", np.bincount(home, minlength=len(state)), len(home))
        policies["cordon"] = _Column(True, room, room, everyone)
    if "drain" in state:
        room = np.where(state == "drain", 0, len(home))
        policies["drain"] = _Column(False, room, room, everyone)
    return policies


def _costs(inventory: Inventory, own: list[_Column], units: list[Fraction]) -> tuple[int, dict[str, Any]]:
    """The factor that makes every weight whole, and the instance's fields of cost."""
    settings, triples = inventory.settings, _triples(inventory)
    move_unit, distance_unit = common_unit(inventory.move_cost), common_unit(settings.distance.values())
    moves = {
        "process_move_weight": settings.weights["process_move"] * move_unit,
        "service_move_weight": settings.weights["service_move"],
        "machine_move_weight": settings.weights["machine_move"] * distance_unit * any(settings.distance.values()),
    }
    balance = [weight * units[r2] for _, r2, _, weight in triples]
    given = {inventory.resource_index(name, "load"): weight for name, weight in settings.load.items()}
    load = {r: weight * units[r] for r, weight in given.items()}
    scale = math.lcm(*(weight.denominator for weight in (*moves.values(), *balance, *load.values())))
    for r, column in enumerate(own):
        if r not in given and (column.safety < column.capacity).any():
            load[r] = Fraction(_MACHINE_WORTH * len(column.capacity), int(column.capacity.sum()))
            while load[r] * scale < _LEAST_ROUNDED:
                scale *= 10

    def whole(weights: Sequence[Fraction]) -> list[int]:
        rounded = [Fraction(round(weight * scale), scale) for weight in weights]
        return _whole(rounded, Fraction(1, scale), f"{settings.name}: the weights").tolist()

    targets = _whole([t * units[r1] / units[r2] for r1, r2, t, _ in triples], Fraction(1), f"{settings.name}: balance")
    distances = _whole([settings.distance[key] for key in DISTANCES], distance_unit, f"{settings.name}: distance")
    return scale, {
        **dict(zip(moves, whole(list(moves.values())), strict=True)),
        "load_weight": whole([load.get(r, Fraction(0)) for r in range(len(own))]),
        "balance": [[*one[:2], t, w] for one, t, w in zip(triples, targets.tolist(), whole(balance), strict=True)],
        "process_move_cost": _whole(inventory.move_cost, move_unit, f"{inventory.sheets[1].name}: move_cost"),
        "machine_move_cost": _distances(inventory, *distances.tolist()),
    }


def _distances(inventory: Inventory, same_location: int, same_neighbourhood: int, elsewhere: int) -> Array:
    location, neighbourhood = np.array(inventory.location), np.array(inventory.neighbourhood)
    table = np.zeros((len(location),) * 2, np.min_scalar_type(max(same_location, same_neighbourhood, elsewhere)))
    if same_location or same_neighbourhood or elsewhere:
        table[:] = elsewhere
        # Machines share a place only if the tables say so.
        for key, place, cost in (
            ("neighbourhood", neighbourhood, same_neighbourhood),
            ("location", location, same_location),
        ):
            if key in inventory.sheets[0].columns:
                table[place[:, None] == place] = cost
        np.fill_diagonal(table, 0)
    table.flags.writeable = False
    return table


def _defaults(inventory: Inventory, load_weight: list[int], units: list[Fraction], scale: int) -> dict[str, str]:
    settings, (machines, processes) = inventory.settings, inventory.sheets[:2]
    taken = {}
    if inventory.has_default_safety and "safety_share" not in settings.given:
        taken["safety_share"] = as_decimal(settings.safety_share)
    given = {inventory.resource_index(name, "load") for name in settings.load}
    for r, resource in enumerate(inventory.resources.values()):
        if r not in given and load_weight[r]:
            taken[f"load.{resource.name}"] = f"{float(load_weight[r] / units[r] / scale):.6g}"
    taken |= {f"weights.{key}": str(w) for key, w in WEIGHTS.items() if key not in settings.given.get("weights", {})}
    for key, meaning in {"transient": "no resource", "distance": "no cost", "balance": "no cost"}.items():
        taken |= {} if key in settings.given else {key: meaning}
    for sheet, key, meaning in (
        (machines, "location", "one for all machines"),
        (machines, "neighbourhood", "one for all machines"),
        (processes, "service", "each process alone"),
        (processes, "move_cost", "1"),
    ):
        taken |= {} if key in sheet.columns else {key: meaning}
    return taken
