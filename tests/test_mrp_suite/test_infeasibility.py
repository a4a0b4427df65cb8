"""Proofs by counting, and their sentences."""

import dataclasses

import pytest

from mrp_suite.solving.obstacles import obstacles
from tests.tables import rows_on_hosts


@pytest.mark.parametrize(
    ("processes", "sentence"),
    [
        ([{"requires": "gpu"}], "p0 must move, and requires gpu, which no open machine has"),
        ([{"apart": "q"}] * 3, "group q has 3 processes and 2 machines remain"),
        ([{"apart": "q", "together": "g"}] * 2, "p0 + p1 must be together, but group q keeps two of them apart"),
        ([{"machine": "", "cpu": 9}], "p0 must be placed, and fits on no machine that may take it"),
    ],
)
def test_obstacles_speak_in_the_tables_words(processes, sentence):
    assert obstacles(rows_on_hosts(processes)) == [sentence]


def test_an_obstacle_is_about_the_numbers_of_a_changed_cluster():
    drained = rows_on_hosts([{"cpu": 5}] * 2, [{"state": "drain"}, {}])
    assert obstacles(drained) == ["cpu: 10 needed, 8 left after draining"]
    assert obstacles(dataclasses.replace(drained, capacity=drained.capacity[[1, 1]])) == []


def test_an_obstacle_names_the_transient_resource():
    processes = [{"cpu": 6}, {"machine": "h1", "cpu": 3}, {"machine": "h2", "cpu": 5}]
    (sentence,) = obstacles(rows_on_hosts(processes, [{"state": "drain"}, {}, {}], settings={"transient": ["cpu"]}))
    assert "cpu is transient" in sentence
    assert "--steps" in sentence
