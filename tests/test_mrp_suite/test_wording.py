"""The sentences for a step that cannot be carried out."""

import pytest

from checker import replay
from mrp_suite.wording.steps import fault_sentence
from tests.instances import small
from tests.tables import rows_on_hosts

TO_H1 = [(1, 0, 0, 1)]


@pytest.mark.parametrize(
    ("instance", "moves", "ending"),
    [
        (rows_on_hosts([{}]), [(1, 0, 1, 0)], "p0 is on h0, and not where the step says that it comes from"),
        (
            rows_on_hosts([{"machine": ""}]),
            TO_H1,
            "p0 is not placed yet, and not where the step says that it comes from",
        ),
        (rows_on_hosts([{}]), TO_H1 * 2, "p0 moves twice"),
        (rows_on_hosts([{"pinned": "yes"}]), TO_H1, "p0 is pinned to h0"),
        (rows_on_hosts([{}], [{}, {"state": "drain"}]), TO_H1, "p0 cannot move to h1: that is drained"),
        (rows_on_hosts([{}], [{}, {"state": "cordon"}]), TO_H1, "p0 cannot move to h1: that is cordoned"),
        (rows_on_hosts([{"requires": "ssd"}], [{"labels": "ssd"}, {}]), TO_H1, "lacks what is required: ssd"),
        (rows_on_hosts([{"together": "g"}] * 2), TO_H1, "group g would be split"),
        (small(), [(1, 0, 0, 1)], "another process of service 0 is there until the step ends"),
        (small(), [(1, 0, 0, 2)], "service 0 would have fewer than 2 locations"),
        (small(), [(1, 2, 0, 2)], "service 1 would be in a neighbourhood without service 0"),
    ],
)
def test_a_fault_of_the_steps(instance, moves, ending):
    assert fault_sentence(instance, replay(instance, moves).fault).endswith(ending)
