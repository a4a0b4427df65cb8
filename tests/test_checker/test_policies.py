"""The instance accepts exactly the plans and the steps that the tables allow, at the cost that they state."""

import dataclasses
import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, Move, check, cluster_of, replay, solution_of
from mrp_suite import explain
from mrp_suite.wording.obstacles import obstacles
from tests.tables import MACHINES, Meaning, compiled, tables


def plan_of(at):
    return [{"process": f"p{p}", "machine": to} for p, to in enumerate(at)]


@settings(max_examples=120)
@given(tables())
def test_plans(drawn):
    cluster, meaning, exists = compiled(drawn), Meaning(*drawn), False
    for at in [*itertools.product(MACHINES, repeat=4), meaning.home]:
        solution = solution_of(cluster, plan_of(at))
        report, allowed = check(cluster, solution), meaning.allows(at)
        assert report.feasible == allowed == (not explain(cluster, solution))
        if allowed:
            assert Fraction(report.cost.total, cluster.names.cost_scale) == meaning.cost(at)
            assert tuple(row["machine"] for row in cluster.plan(solution)) == at
        exists |= allowed
    assert not (exists and obstacles(cluster)), "a plain reason is a proof"


@settings(max_examples=100)
@given(tables(), st.randoms(use_true_random=False))
def test_steps(drawn, random):
    cluster, meaning = compiled(drawn), Meaning(*drawn)
    at, moves = meaning.home, []
    for step in range(30):
        after = tuple(random.choice(MACHINES) if random.random() < 0.4 else name for name in at)
        tried = moves + [Move(step, p, None, MACHINES.index(to)) for p, to in enumerate(after) if to != at[p]]
        replayed = replay(cluster, tried)
        assert (not replayed.fault) == meaning.allows_step(at, after)
        assert replayed.report.feasible == meaning.allows(after)
        if not replayed.fault:
            at, moves = after, tried


def cluster(processes, machines=({}, {}), **more):
    return cluster_of(
        [{"machine": f"h{m}", "cpu": 8} | row for m, row in enumerate(machines)],
        [{"process": f"p{p}", "machine": "h0", "cpu": 1} | row for p, row in enumerate(processes)],
        **more,
    )


@pytest.mark.parametrize(
    ("processes", "at", "sentence"),
    [
        ([{"requires": "ssd"}], ["h0"], "requires: h0 holds p0, but lacks what is required: ssd"),
        ([{"apart": "q"}] * 2, ["h0", "h0"], "apart: group q: p0, p1 share h0"),
        ([{"apart": "q", "service": "a"}, {"apart": "q"}], ["h0", "h0"], "apart: group q: p0, p1 share h0"),
        ([{"together": "g"}] * 2, ["h0", "h1"], "together: group g: p0 + p1 are not on one machine"),
        ([{"machine": ""}], [""], "unplaced: p0 has no machine"),
        ([{"local": "yes"}], ["h1"], "pinned: p0 is pinned to h0, but moves"),
    ],
)
def test_violations_speak_in_the_tables_words(processes, at, sentence):
    instance = cluster(processes, [{}, {"labels": "ssd"}])
    assert explain(instance, solution_of(instance, plan_of(at))) == [sentence]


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
    assert obstacles(cluster(processes)) == [sentence]


def test_an_obstacle_is_about_the_numbers_of_a_changed_cluster():
    drained = cluster([{"cpu": 5}] * 2, [{"state": "drain"}, {}])
    assert obstacles(drained) == ["cpu: 10 needed, 8 left after draining"]
    assert obstacles(dataclasses.replace(drained, capacity=drained.capacity[[1, 1]])) == []


def test_an_obstacle_names_the_transient_resource():
    processes = [{"cpu": 6}, {"machine": "h1", "cpu": 3}, {"machine": "h2", "cpu": 5}]
    (sentence,) = obstacles(cluster(processes, [{"state": "drain"}, {}, {}], settings={"transient": ["cpu"]}))
    assert "cpu is transient" in sentence
    assert "--steps" in sentence


def test_many_groups_and_pins_by_name_take_few_resources_and_the_limit_is_named():
    pairs = [{"apart": f"g{p // 2}", "machine": f"h{p}", "requires": f"h{p}"} for p in range(300)]
    assert cluster(pairs, [{}] * 300).num_resources == 2
    with pytest.raises(InputError, match="limit is 100: 'requires' takes 0, 'apart' 150"):
        cluster([row | {"service": f"s{p % 7}"} for p, row in enumerate(pairs)], [{}] * 300)


def test_what_no_instance_can_say_is_refused_by_name():
    with pytest.raises(InputError, match="row 1: together: the group 'g' needs cpu, which is transient"):
        cluster([{"together": "g"}, {"together": "g", "machine": "h1"}], settings={"transient": ["cpu"]})
