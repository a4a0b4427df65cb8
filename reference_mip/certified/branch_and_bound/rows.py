"""The rows that a certificate may price, as one table of floats. A pair is numbered process * machines + machine."""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from checker.errors import UnsupportedError
from checker.instance import Array, Instance
from reference_mip.evaluation import Evaluator

MAX_PAIRS = 2_000
_MAX_ENTRIES = 2**22  # rows x pairs
_SPREAD_ROWS = 64  # for one service. Fewer than all weaken the bounds, but the proof stays complete
_MAX_SERVICE_ROWS = 120  # in one LP
NO_COST = -1


class Rows(NamedTuple):
    """Row k is `entries[k] . x - limit[k]`. It is at most 0, or else at most an amount of cost number `pays[k]`."""

    entries: Array  # [row, pair]
    by_pair: Array  # its transpose, over `size`
    limit: Array  # [row]
    size: Array  # [row]: its largest entry
    reach: Array  # [row]: how far from 0 its terms can add up
    pays: Array  # [row]
    weight: Array  # [cost]
    cost_size: Array  # [cost]: the size of its rows
    move_cost: Array  # [pair]
    noise: Array  # [pair]: added in the LP, against ties
    machines: int
    machine_rows: int  # these come first, and are in every LP. A service's row enters once it is broken
    most_rows: int  # in one LP, with those of the processes


class _Row(NamedTuple):
    name: list[Any]  # as in the certificate
    entries: Array  # [process, machine]
    limit: int
    cost: Any = None  # names the cost that it bounds
    weight: int = 0


def is_small(instance: Instance) -> bool:
    return instance.num_processes * instance.num_machines <= MAX_PAIRS


def require_small(instance: Instance) -> None:
    if not is_small(instance):
        pairs = instance.num_processes * instance.num_machines
        raise UnsupportedError(f"too large for branching: {pairs:,} process-machine pairs (at most {MAX_PAIRS:,})")


def build_rows(rules: Evaluator) -> tuple[Rows, list[list[Any]]]:
    """The table, and each row's name in the certificate."""
    processes, machines = len(rules.home), len(rules.room)
    pairs = processes * machines
    most = _MAX_ENTRIES // pairs
    rows = list(islice(_machine_rows(rules), most + 1))
    machine_rows = len(rows)
    if machine_rows > min(most, MAX_PAIRS):
        raise UnsupportedError(f"too large for branching: over {min(most, MAX_PAIRS):,} rows of machines")
    rows += islice(_service_rows(rules), most - machine_rows)
    costs = {row.cost: row for row in rows if row.cost}
    number = {cost: index for index, cost in enumerate(costs)}
    entries = np.array([row.entries for row in rows], float).reshape(len(rows), processes, machines)
    limit = np.array([float(row.limit) for row in rows])
    size = np.maximum(np.abs(entries).max(axis=(1, 2)), 1)
    flat = entries.reshape(len(rows), pairs)
    move_cost = [
        rules.leaving_cost(p, m) + rules.distance_cost(p, m) for p in range(processes) for m in range(machines)
    ]
    table = Rows(
        entries=flat,
        by_pair=np.ascontiguousarray(flat.T / size),
        limit=limit,
        size=size,
        reach=np.abs(entries).max(axis=2).sum(axis=1) + np.abs(limit),
        pays=np.array([number.get(row.cost, NO_COST) for row in rows], np.int64),
        weight=np.array([row.weight for row in costs.values()], float),
        cost_size=np.array([max(1, np.abs(row.entries).max()) for row in costs.values()], float),
        move_cost=np.array(move_cost, float),
        noise=np.random.default_rng(0).random(pairs) / (10 * processes),
        machines=machines,
        machine_rows=machine_rows,
        most_rows=processes + machine_rows + min(len(rows) - machine_rows, _MAX_SERVICE_ROWS),
    )
    return table, [row.name for row in rows]


def _machine_rows(rules: Evaluator) -> Iterator[_Row]:
    need = np.array(rules.need, object).reshape(len(rules.home), -1)
    for m, room in enumerate(rules.room):
        here = np.arange(len(rules.room)) == m
        taken = np.array([rules.takes(p, m) for p in range(len(need))], object).reshape(need.shape)
        for r, weight in enumerate(rules.weight):
            yield _Row(["capacity", m, r], np.outer(taken[:, r], here), room[r])
            if weight:
                yield _Row(["load", m, r], np.outer(need[:, r], here), rules.safety[m][r], ("load", m, r), weight)
        for b, (r1, r2, target, weight) in enumerate(rules.triples):
            if weight:
                entries = np.outer(need[:, r2] - target * need[:, r1], here)
                limit = rules.capacity[m][r2] - target * rules.capacity[m][r1]
                yield _Row(["balance", m, b], entries, limit, ("balance", m, b), weight)


def _service_rows(rules: Evaluator) -> Iterator[_Row]:
    service, machines = np.array(rules.service), np.arange(len(rules.room))
    weight, at_home = rules.instance.service_move_weight, np.array(rules.home)[:, None] == machines
    for s, members in enumerate(rules.members):
        own = service == s
        if members and weight:
            yield _Row(["moves", s], -1 * (at_home & own[:, None]), -len(members), ("moves",), weight)
        for m in machines.tolist() if len(members) > 1 else ():
            yield _Row(["conflict", s, m], 1 * np.outer(own, machines == m), 1)
        least, locations = rules.spread_min[s], sorted(set(rules.location))
        counts = range(0 if least > len(members) else 1, min(least, len(locations) + 1))
        for inside in islice((some for count in counts for some in combinations(locations, count)), _SPREAD_ROWS):
            entries = 1 * np.outer(own, np.isin(rules.location, inside))
            yield _Row(["spread", s, *inside], entries, len(members) - least + len(inside))
    for a, b in rules.dependencies:
        for p in rules.members[a]:
            for n in sorted(set(rules.neighbourhood)):
                entries = np.outer(
                    1 * (np.arange(len(service)) == p) - (service == b), np.equal(rules.neighbourhood, n)
                )
                yield _Row(["dependency", p, b, n], entries, 0)
