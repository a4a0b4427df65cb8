"""The last step of planting: limits that fit the prices, so that LP duality makes the assignment optimal."""

from typing import Any, NamedTuple

import numpy as np

from checker import Certificate, InputError, Instance, check
from checker.arguments import validated
from checker.briefness import brief
from checker.instance import Array
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from checker.schema import limits
from mrp_suite.generating.planting.market import LOAD_WEIGHT, SCALE, Market
from mrp_suite.generating.planting.services import Services
from mrp_suite.generating.portable import ONE, Stream
from mrp_suite.generating.recipe import Recipe, recipe_of

_MAX_PAIRS = 10**9  # of a process and a machine, each of which is priced
_MARGIN = 5  # a row that is not tight is off its limit by up to one part in so many
_DRAWS = 20


@brief
class Planted(NamedTuple):
    instance: Instance
    solution: Array
    optimum: int
    certificate: Certificate


@validated
def plant(
    seed: int = 0,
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
) -> Planted:
    """An `instance` with an optimal `solution`, its cost `optimum` and its `certificate`.

    Parameters
    ----------
    seed
        It gives the same instance on every computer.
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
        Refused: each process is drawn by itself.
    """
    recipe = recipe_of(like, locals())
    random = Stream(seed)
    if recipe.sizes:
        raise InputError("sizes: a planted instance draws every process by itself")
    if recipe.processes * recipe.num_machines > _MAX_PAIRS:
        raise InputError(f"processes x machines is above {_MAX_PAIRS:,}, which is the limit for planting")
    for _ in range(_DRAWS):
        planted = _draw(recipe, random)
        if planted:
            claim = verified_claim(planted.instance, planted.certificate)
            if claim.bound_for(Scope(planted.instance)) != planted.optimum:
                raise AssertionError("the verifier rejects the planted optimum; this is a bug")
            return planted
    raise InputError("these settings leave nothing to improve, or pass 2^32; lower the move costs or the magnitude")


def _draw(recipe: Recipe, random: Stream) -> Planted | None:
    market = Market(recipe, random)
    services = Services(market, recipe, random)
    capacity, safety = _limits(market, services.machine, recipe, random)
    if (services.machine == market.home).all() or max(capacity.max(), safety.max()) > limits.VALUE:
        return None
    service_move_weight = _price_moves(market, services)
    number = random.permutation(len(services.spread_min))  # hides which services are binding
    dependencies = number[np.array(services.dependencies, np.int64).reshape(-1, 2)]
    instance = Instance(
        transient=market.transient,
        load_weight=[LOAD_WEIGHT] * recipe.resources,
        neighbourhood=market.neighbourhood,
        location=market.location,
        capacity=capacity,
        safety_capacity=safety,
        machine_move_cost=market.distance,
        spread_min=np.array(services.spread_min)[np.argsort(number)],
        dependencies=sorted(dependencies.tolist()),
        service=number[services.service],
        requirement=market.need,
        process_move_cost=market.leaving,
        balance=market.balance,
        process_move_weight=market.process_move_weight,
        service_move_weight=service_move_weight,
        machine_move_weight=market.machine_move_weight,
        original=market.home,
    )
    report = check(instance, services.machine)
    if not report.feasible or not report.original_feasible:
        raise AssertionError("the checker rejects the planted solution or the original; this is a bug")
    leaves = np.hstack([market.load_price, market.balance_price, market.capacity_price]).tolist()
    certificate = Certificate(
        instance.digest, report.cost.total, SCALE, services.price.tolist(), [[leaf] for leaf in leaves],
        rows=[_renumbered(row, number) for row, _ in services.rows],
        row_prices=[price for _, price in services.rows],
        solution=services.machine.tolist(),
    )  # fmt: skip
    return Planted(instance, services.machine, report.cost.total, certificate)


def _renumbered(row: list[Any], number: Array) -> list[Any]:
    at = 2 if row[0] == "dependency" else 1
    return [*row[:at], int(number[row[at]]), *row[at + 1 :]]


def _limits(market: Market, optimum: Array, recipe: Recipe, random: Stream) -> tuple[Array, Array]:
    """A row with a price strictly inside its range is tight. At either end of the range it may be on that side."""
    before, after, held = np.zeros((3, *market.load_price.shape), np.int64)
    moved = optimum != market.home
    np.add.at(before, market.home, market.need)
    np.add.at(after, optimum, market.need)
    np.add.at(held, market.home[moved], market.need[moved])
    side = (market.load_price == 0).astype(np.int64) - (market.load_price == LOAD_WEIGHT * SCALE)
    safety = after + side * random.below(after // _MARGIN + 1, after.shape)
    needed = np.maximum(before, after + held * market.transient)
    spare = random.below(2 * round(ONE * (1 / recipe.tightness - 1)) + 1, after.shape)
    capacity = np.where(market.capacity_price > 0, needed, np.maximum(needed + needed * spare // ONE, safety))
    for r1, r2, target, _ in market.balance.tolist():
        excess = target * (capacity[:, r1] - after[:, r1]) - (capacity[:, r2] - after[:, r2])
        capacity[:, r1] += np.where(market.is_unbalanced, -(np.minimum(excess, 0) // target), 0)
        capacity[:, r2] += np.where(market.is_unbalanced, 0, np.maximum(excess, 0))
    return capacity, safety


def _price_moves(market: Market, services: Services) -> int:
    """The service move weight. It is the price of the service with the most moves, and keeps none at home."""
    moved = services.machine != market.home
    counts = np.bincount(services.service[moved], minlength=len(services.spread_min))
    if counts.max() == 1:  # the bound counts one move anyway
        return market.process_move_weight
    s = len(counts) - 1 - int(counts[::-1].argmax())
    if s < services.binding:
        return 0
    members = np.flatnonzero(services.service == s)
    gain = market.costs(members)[np.arange(len(members)), market.home[members]] - services.price[members]
    weight = min(market.process_move_weight, int(gain[moved[members]].min()) // SCALE)
    services.price[members[~moved[members]]] -= weight * SCALE
    services.rows.append((["moves", s], weight * SCALE))
    return weight
