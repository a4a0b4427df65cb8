"""Why each process of a solution moves."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from checker import CapacityViolation, ConflictViolation, DependencyViolation, Instance, SpreadViolation, check
from checker.clusters.cluster import as_tables
from checker.clusters.rows import violations_by_row
from checker.instance import Array
from mrp_suite.ordering.gains import gains
from mrp_suite.ordering.greedy_repair import place_what_fits
from mrp_suite.ordering.traffic import Traffic, Units, processes_by

FORCED = "forced"  # it mends what is violated now
MAKES_ROOM = "makes room"  # for a move that is forced, or that makes room
FOLLOWS = "keeps a rule"  # a spread or a dependency, which such a move would break alone
LOWERS_LOAD = "lowers the load"  # or the balance cost, alone or in an exchange
NEEDLESS = "gains nothing"
RAISES_LOAD = "raises the load"
REASONS = (FORCED, MAKES_ROOM, FOLLOWS, LOWERS_LOAD, NEEDLESS, RAISES_LOAD)


def reasons(instance: Instance, solution: Any) -> dict[int, str]:
    """For each row that moves. The solution must be feasible."""
    units = Units(instance.unrounded)
    listed = units.instance
    destination = as_tables(instance).by_row(solution)
    movers = [u for u in np.flatnonzero(destination != listed.original).tolist() if units.rows[u]]
    forced = forced_units(units, destination)
    helpers = _helpers(Traffic(units, destination), movers, forced)
    has_load = listed.load_weight.any() or listed.balance[:, 3].any()
    if helpers and has_load and _is_for_less_load(instance, solution, sum(len(units.rows[u]) for u in forced)):
        helpers = dict.fromkeys(helpers, LOWERS_LOAD)
    why = dict.fromkeys(forced, FORCED) | helpers
    if has_load and (optional := [u for u in movers if u not in why]):
        found = gains(units, destination, optional)
        why |= {u: LOWERS_LOAD if gain > 0 else RAISES_LOAD for u, gain in found.items() if gain}
    return {p: why.get(u, NEEDLESS) for u in movers for p in units.rows[u]}


def forced_units(units: Units, destination: Array) -> list[int]:
    forced = set(_forced(units.instance, destination))
    movers = [u for u in np.flatnonzero(destination != units.instance.original).tolist() if units.rows[u]]
    return [u for u in movers if u in units.partners or forced.intersection(units.rows[u])]


def _helpers(end: Traffic, movers: list[int], forced: list[int]) -> dict[int, str]:
    """The moves that the forced ones need, and those that these need."""
    units = end.units
    home = units.instance.original
    leavers = defaultdict(list)
    of_service = defaultdict(list)
    for u in movers:
        leavers[home[u]].append(u)
        for s in units.services[u]:
            of_service[s].append(u)

    why = dict.fromkeys(forced, FORCED)
    needed = list(forced)
    for u in needed:  # which grows
        target = end.machine[u]
        making_room = _cannot_return(end, [v for v in leavers.pop(target, ()) if v not in why], target)
        related = [v for s in units.related(u) for v in of_service.pop(s, ())]
        following = [v for v in related if end.offenders({v: int(home[v])})]
        for v, reason in (dict.fromkeys(following, FOLLOWS) | dict.fromkeys(making_room, MAKES_ROOM)).items():
            if v not in why:
                why[v] = reason
                needed.append(v)
    return {u: reason for u, reason in why.items() if reason != FORCED}


def _is_for_less_load(instance: Instance, solution: Any, forced: int) -> bool:
    """Whether a greedy repair gets by with the forced moves alone, but leaves more load."""
    repaired = check(instance, place_what_fits(instance, instance.original))
    cost = check(instance, solution).cost
    is_less = cost.load + cost.balance < repaired.cost.load + repaired.cost.balance
    return repaired.feasible and repaired.moved <= forced and is_less


def _cannot_return(end: Traffic, leavers: list[int], home: int) -> list[int]:
    """Those that find no room if all come back, the smallest first."""
    capacity, left_out = np.maximum(end.units.instance.capacity[home], 1), []
    for u in sorted(leavers, key=lambda u: (end.units.need[u] / capacity).sum()):
        if end.fits(u, home):
            end.occupy(u, home)
        else:
            left_out.append(u)
    return left_out


def _forced(instance: Instance, destination: Array) -> Iterator[int]:
    """For each violation of the original, just enough of the moves that mend it."""
    home, location, neighbourhood = instance.original, instance.location, instance.neighbourhood
    leaving = processes_by(np.where(destination != home, home, -1))
    members = processes_by(instance.service)
    yield from np.flatnonzero(home >= as_tables(instance).num_hosts).tolist()
    for violation in violations_by_row(instance, home):
        if isinstance(violation, CapacityViolation):
            leavers = leaving(violation.machine)
            leavers = leavers[np.argsort(-instance.requirement[leavers, violation.resource], kind="stable")]
            freed = instance.requirement[leavers, violation.resource].cumsum()
            yield from leavers[: freed.searchsorted(violation.excess) + 1].tolist()
        elif isinstance(violation, ConflictViolation):
            yield from [p for p in violation.processes if destination[p] != home[p]][: len(violation.processes) - 1]
        elif isinstance(violation, SpreadViolation):
            own = members(violation.service)
            hosts = home[own][home[own] < as_tables(instance).num_hosts]
            pioneers = own[~np.isin(location[destination[own]], location[hosts])]
            yield from pioneers[: violation.required - violation.locations].tolist()
        elif isinstance(violation, DependencyViolation):
            needed = members(violation.depends_on)
            arrivals = needed[neighbourhood[destination[needed]] == violation.neighbourhood]
            yield from arrivals[:1].tolist() or violation.processes
