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


class DenseRows(NamedTuple):
    """Row k is `entries[k] . x - limit[k]`. It is at most 0, or else at most the amount of cost `cost_of_row[k]`."""

    entries: Array  # [row, pair]
    by_pair: Array  # its transpose, each row divided by its `norm`
    limit: Array  # [row]
    norm: Array  # [row]: its largest entry
    max_level: Array  # [row]: how far from 0 its terms can add up
    cost_of_row: Array  # [row]
    weight: Array  # [cost]
    cost_norm: Array  # [cost]: the norm of its rows
    move_cost: Array  # [pair]
    noise: Array  # [pair]: added in the LP, against ties
    machines: int
    machine_rows: int  # these come first, and are in every LP. A service's row enters once it is broken
    max_rows: int  # in one LP, with those of the processes


class _NamedRow(NamedTuple):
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
        raise UnsupportedError(
            f"too large for branch and bound: {pairs:,} process-machine pairs (at most {MAX_PAIRS:,})"
        )


def build_rows(evaluator: Evaluator, max_moves: int | None = None) -> tuple[DenseRows, list[list[Any]]]:
    """The table, and each row's name in the certificate."""
    processes, machines = len(evaluator.home), len(evaluator.room)
    pairs = processes * machines
    most = _MAX_ENTRIES // pairs
    rows = list(islice(_machine_rows(evaluator), most + 1))
    machine_rows = len(rows)
    if machine_rows > min(most, MAX_PAIRS):
        raise UnsupportedError(f"too large for branch and bound: over {min(most, MAX_PAIRS):,} rows of machines")
    if max_moves is not None:
        is_away = np.array(evaluator.home)[:, None] != np.arange(machines)
        rows.append(_NamedRow(["budget"], is_away.astype(int), max_moves))
    rows += islice(_service_rows(evaluator), max(0, most - len(rows)))
    costs = {row.cost: row for row in rows if row.cost}
    number = {cost: index for index, cost in enumerate(costs)}
    entries = np.array([row.entries for row in rows], float).reshape(len(rows), processes, machines)
    limit = np.array([float(row.limit) for row in rows])
    norm = np.maximum(np.abs(entries).max(axis=(1, 2)), 1)
    flat = entries.reshape(len(rows), pairs)
    move_cost = [
        evaluator.leaving_cost(*pair) + evaluator.distance_cost(*pair) for pair in np.ndindex(processes, machines)
    ]
    table = DenseRows(
        entries=flat,
        by_pair=np.ascontiguousarray(flat.T / norm),
        limit=limit,
        norm=norm,
        max_level=np.abs(entries).max(axis=2).sum(axis=1) + np.abs(limit),
        cost_of_row=np.array([number.get(row.cost, NO_COST) for row in rows], np.int64),
        weight=np.array([row.weight for row in costs.values()], float),
        cost_norm=np.array([max(1, int(np.abs(row.entries).max())) for row in costs.values()], float),
        move_cost=np.array(move_cost, float),
        noise=np.random.default_rng(0).random(pairs) / (10 * processes),
        machines=machines,
        machine_rows=machine_rows,
        max_rows=processes + machine_rows + min(len(rows) - machine_rows, _MAX_SERVICE_ROWS),
    )
    return table, [row.name for row in rows]


def _machine_rows(evaluator: Evaluator) -> Iterator[_NamedRow]:
    need = np.array(evaluator.need, object).reshape(len(evaluator.home), -1)
    for m, room in enumerate(evaluator.room):
        here = np.arange(len(evaluator.room)) == m
        taken = np.array([evaluator.takes(p, m) for p in range(len(need))], object).reshape(need.shape)
        for r, weight in enumerate(evaluator.weight):
            yield _NamedRow(["capacity", m, r], np.outer(taken[:, r], here), room[r])
            if weight:
                entries = np.outer(need[:, r], here)
                yield _NamedRow(["load", m, r], entries, evaluator.safety[m][r], ("load", m, r), weight)
        for b, (r1, r2, target, weight) in enumerate(evaluator.triples):
            if weight:
                entries = np.outer(need[:, r2] - target * need[:, r1], here)
                limit = evaluator.capacity[m][r2] - target * evaluator.capacity[m][r1]
                yield _NamedRow(["balance", m, b], entries, limit, ("balance", m, b), weight)


def _service_rows(evaluator: Evaluator) -> Iterator[_NamedRow]:
    service, machines = np.array(evaluator.service), np.arange(len(evaluator.room))
    weight = evaluator.instance.service_move_weight
    at_home = np.array(evaluator.home)[:, None] == machines
    for s, members in enumerate(evaluator.members):
        own = service == s
        if members and weight:
            yield _NamedRow(["moves", s], -(at_home & own[:, None]).astype(int), -len(members), ("moves",), weight)
        if len(members) > 1:
            yield from (_NamedRow(["conflict", s, m], np.outer(own, machines == m), 1) for m in machines.tolist())
        least, locations = evaluator.spread_min[s], sorted(set(evaluator.location))
        counts = range(0 if least > len(members) else 1, min(least, len(locations) + 1))
        for inside in islice((some for count in counts for some in combinations(locations, count)), _SPREAD_ROWS):
            entries = np.outer(own, np.isin(evaluator.location, inside))
            yield _NamedRow(["spread", s, *inside], entries, len(members) - least + len(inside))
    for a, b in evaluator.dependencies:
        for p in evaluator.members[a]:
            sign = (np.arange(len(service)) == p).astype(int) - (service == b)
            for n in sorted(set(evaluator.neighbourhood)):
                yield _NamedRow(["dependency", p, b, n], np.outer(sign, np.equal(evaluator.neighbourhood, n)), 0)
