"""Where few processes move, the order has the fewest moves, as a plain search of all states finds them."""

import heapq
import itertools
import random

import pytest

from checker import Move, check, cluster_of, replay
from mrp_suite import order


def tight_cluster(rng, processes, with_rules):
    """Nearly full machines; and the feasible plans that move at least two processes."""
    rows = [{"process": f"p{p}", "machine": f"h{rng.randrange(3)}", "mem": rng.randint(2, 6)} for p in range(processes)]
    for row, service in zip(rows, ["web", "web", "db", "db" * rng.randrange(2)], strict=False):
        row["service"] = service
    mean = sum(row["mem"] for row in rows) / 3
    machines = [{"machine": f"h{m}", "mem": int(mean) + rng.randint(1, 3)} for m in range(3)]
    machines = [row | {"location": rng.choice("xy"), "neighbourhood": rng.choice("nm")} for row in machines]
    services = [{"service": "web", "spread": rng.choice([1, 2]), "depends_on": "db"}] if with_rules else []
    cluster = cluster_of(machines, rows, services)
    plans = [tuple(rng.randrange(3) for _ in rows) for _ in range(150)]
    return cluster, [plan for plan in plans if (report := check(cluster, plan)).feasible and report.moved > 1][:6]


def distances(cluster, has_rules):
    """The fewest moves to each state, by Dijkstra's algorithm. Without rules, no two moves need share a step."""
    need, capacity, service = cluster.requirement[:, 0].tolist(), cluster.capacity[:, 0], cluster.service.tolist()

    def rules(at):
        web, db = ([m for m, s in zip(at, service, strict=True) if s == one] for one in (0, 1))
        is_spread = len(set(cluster.location[web])) >= cluster.spread_min[0]
        return is_spread, not has_rules or set(cluster.neighbourhood[web]) <= set(cluster.neighbourhood[db])

    def allows(before, after, movers):
        for p in movers:
            there = [q for q in range(len(need)) if after[p] in (before[q], after[q])]
            if sum(need[q] for q in there) > capacity[after[p]] or [service[q] for q in there].count(service[p]) > 1:
                return False
        return not has_rules or all(now or not was for was, now in zip(rules(before), rules(after), strict=True))

    def neighbours(at):
        yield from ((*at[:p], m, *at[p + 1 :]) for p in range(len(at)) for m in range(3))
        yield from ((*first, *at[4:]) for first in itertools.product(range(3), repeat=4) if has_rules)

    found, queue = {}, [(0, tuple(cluster.original.tolist()))]
    while queue:
        moves, at = heapq.heappop(queue)
        if found.setdefault(at, moves) == moves and (not queue or queue[0] != (moves, at)):
            for after in set(neighbours(at)) - found.keys():
                movers = [p for p, m in enumerate(after) if m != at[p]]
                if allows(at, after, movers):
                    heapq.heappush(queue, (moves + len(movers), after))
    return found


@pytest.mark.parametrize(("processes", "with_rules"), [(5, False), (7, False), (5, True), (7, True)])
def test_an_order_is_found_whenever_one_exists_and_has_the_fewest_moves(processes, with_rules):
    rng, seen = random.Random(processes), set()
    for _ in range(12):
        cluster, plans = tight_cluster(rng, processes, with_rules)
        fewest = distances(cluster, with_rules) if plans else {}
        for plan in plans:
            found = order(cluster, plan)
            assert found.proven and (len(found.moves) if found.found else None) == fewest.get(plan)
            assert replay(cluster, found.moves).fault is None
            seen.add("none" if not found.found else "parks" if found.parked else "direct")
    assert seen == {"none", "parks", "direct"}


def test_a_process_parks_on_the_goal_of_another():
    machines = [{"machine": name, "mem": size} for name, size in zip("abc", (7, 11, 7), strict=True)]
    rows = [("x", "c", 7), ("y", "b", 7), ("z", "b", 4)]
    cluster = cluster_of(machines, [dict(zip(("process", "machine", "mem"), row, strict=True)) for row in rows])
    found = order(cluster, [1, 2, 0])
    assert (len(found.moves), found.parked, found.proven) == (4, 1, True)
    assert found.moves[-1] == Move(4, 2, 1, 0)
