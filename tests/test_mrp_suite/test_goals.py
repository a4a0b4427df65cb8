"""What a cluster's goal makes of its plan."""

import pytest

from checker import cluster_of
from mrp_suite import solve
from tests.tables import hosts


def loads(cluster):
    at = solve(cluster, time_limit=30).assignment
    return sorted(
        int(cluster.requirement[at == m, 0].sum()) * cluster.names.units[0] for m in range(cluster.num_machines)
    )


@pytest.mark.parametrize(
    ("contents", "even"),
    [
        (([2] * 4, []), [4, 4]),
        (([0.0625] * 128, []), [3.9375, 4.0625]),  # within the tolerance
        (([1, 1], *[[]] * 30), [0] * 29 + [1, 1]),
        (([1] * 4, [], []), [1, 1, 2]),
    ],
)
def test_even_evens_out_whatever_the_sizes(contents, even):
    assert loads(cluster_of(*hosts(*contents, goal="even"))) == even


@pytest.mark.parametrize("goal", ["repair", "even"])
def test_a_goal_does_not_depend_on_units(goal):
    machines, processes, _, options = hosts([3, 2.5, 1], [4], [], drained=[1], goal=goal)
    scaled = ([row | {"mem": row["mem"] * 1024} for row in rows] for rows in (machines, processes))
    assert cluster_of(machines, processes, (), options).digest == cluster_of(*scaled, (), options).digest


def test_even_evens_out_each_pool():
    machines, processes, _, options = hosts([1] * 8, [1] * 2, [0.5], [], goal="even")
    machines = [row | {"labels": label} for row, label in zip(machines, "aabb", strict=True)]
    processes = [row | {"requires": "a" if row["mem"] == 1 else "b"} for row in processes]
    assert loads(cluster_of(machines, processes, (), options)) == [0, 0.5, 5, 5]


def test_even_fills_a_new_host_though_no_other_is_above_its_band():
    assert loads(cluster_of(*hosts(*[[2] * 4] * 100, [], goal="even")))[0] >= 6


def test_even_leaves_alone_what_is_within_the_tolerance():
    cluster = cluster_of(*hosts([2.5, 2.55, 0.001], [2.5, 2.45], goal="even"))
    assert solve(cluster).assignment.tolist() == cluster.original.tolist()


def test_a_drain_with_ample_room_is_spread_and_not_packed():
    assert loads(cluster_of(*hosts([1, 2, 3], [2], [3], [4], [], drained=[0], goal="repair")))[-1] == 4
