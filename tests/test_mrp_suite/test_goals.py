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
        (([0.0625] * 128, []), [4, 4]),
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
