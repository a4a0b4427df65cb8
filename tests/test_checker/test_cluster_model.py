"""The instance accepts exactly the plans that the tables allow, at the cost that they state."""

import itertools
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, check, solution_of
from mrp_suite import explain, solve
from mrp_suite.solving.obstacles import obstacles
from mrp_suite.wording.violations import Findings
from tests.tables import MACHINES, Meaning, compiled, rows_on_hosts, tables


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


@settings(max_examples=120)
@given(tables(), st.tuples(*[st.sampled_from(MACHINES)] * 4))
def test_the_current_state_and_any_plan_are_judged_by_the_tables_alone(drawn, planned):
    cluster, meaning = compiled(drawn), Meaning(*drawn)
    ways_to_stay = cluster.original, solution_of(cluster, []), solution_of(cluster, plan_of(meaning.home))
    for at, solution in [
        *((meaning.home, one) for one in ways_to_stay),
        (planned, solution_of(cluster, plan_of(planned))),
    ]:
        report = check(cluster, solution)
        assert (report.feasible, report.original_feasible) == (meaning.allows(at), meaning.allows(meaning.home))
        costs = [Fraction(cost.total, cluster.names.cost_scale) for cost in (report.cost, report.original_cost)]
        assert costs == [meaning.cost(at), meaning.cost(meaning.home)]
        assert report.moved == sum(map(str.__ne__, at, meaning.home))
        assert tuple(row["machine"] for row in cluster.plan(solution)) == at

        found = Findings(cluster, solution, report).fields()
        kinds, (is_spread, is_near, *_) = {one["kind"] for one in found}, meaning.rules(at)
        assert ("spread" in kinds, "dependency" in kinds, "unplaced" in kinds) == (not is_spread, not is_near, "" in at)
        overfull = {(one["machine"], one["resource"]) for one in found if one["kind"] == "capacity"}
        assert overfull == meaning.overfull(at)
        assert {one.get("machine") for one in found} <= {None, *MACHINES}


def test_a_whole_group_that_pays_for_a_distance_is_sound_as_it_stands():
    cluster = rows_on_hosts([{"together": "g"}] * 2, settings={"distance": {"elsewhere": 1}})
    assert explain(cluster, cluster.original) == []
    assert check(cluster, cluster.original)[:3] == ((0, 0, 0, 0, 0), [], 0)
    terms = check(cluster, [1]).cost
    assert terms.process_move == terms.machine_move == 2 * cluster.names.cost_scale
    assert solve(cluster).assignment.tolist() == [0]


@pytest.mark.parametrize(
    ("processes", "at", "sentence"),
    [
        ([{"requires": "ssd"}], ["h0"], "requires: h0 holds p0, but lacks what is required: ssd"),
        ([{"apart": "q"}] * 2, ["h0", "h0"], "apart: group q: p0, p1 share h0"),
        ([{"apart": "q", "service": "a"}, {"apart": "q"}], ["h0", "h0"], "apart: group q: p0, p1 share h0"),
        ([{"together": "g"}] * 2, ["h0", "h1"], "together: group g: p0, p1 are not on one machine"),
        ([{"machine": ""}], [""], "unplaced: p0 has no machine"),
        ([{"local": "yes"}], ["h1"], "pinned: p0 is pinned to h0, but moves"),
    ],
)
def test_violations_speak_in_the_tables_words(processes, at, sentence):
    instance = rows_on_hosts(processes, [{}, {"labels": "ssd"}])
    assert explain(instance, solution_of(instance, plan_of(at))) == [sentence]


def test_many_groups_and_pins_by_name_take_few_resources_and_the_limit_is_named():
    pairs = [{"apart": f"g{p // 2}", "machine": f"h{p}", "requires": f"h{p}"} for p in range(300)]
    assert rows_on_hosts(pairs, [{}] * 300).num_resources == 2
    with pytest.raises(InputError, match="limit is 100: 'requires' takes 0, 'apart' 150"):
        rows_on_hosts([row | {"service": f"s{p % 7}"} for p, row in enumerate(pairs)], [{}] * 300)


def test_what_no_instance_can_say_is_refused_by_name():
    with pytest.raises(InputError, match="row 1: together: the group 'g' needs cpu, which is transient"):
        rows_on_hosts([{"together": "g"}, {"together": "g", "machine": "h1"}], settings={"transient": ["cpu"]})


def test_a_name_is_found_in_either_unicode_form():
    composed, decomposed = "z\u00fcrich", "zu\u0308rich"
    machines = [{"machine": composed, "labels": f"{composed}-1"}, {}]
    cluster = rows_on_hosts([{"machine": decomposed, "requires": f"{decomposed}-1"}], machines)
    assert explain(cluster, cluster.original) == cluster.warnings == []
    assert solution_of(cluster, [{"process": "p0\u200b", "machine": decomposed}]).tolist() == [0]


def test_a_plan_that_splits_a_group_keeps_its_cost_when_it_is_copied():
    cluster = rows_on_hosts([{"together": "g", "move_cost": 3}, {"together": "g", "move_cost": 5}, {}])
    split = solution_of(cluster, [{"process": "p1", "machine": "h1"}])
    for same in (split, split.copy(), split.tolist(), pickle.loads(pickle.dumps(split))):
        report = check(cluster, same)
        assert (report.feasible, report.moved, report.cost.total) == (False, 1, 5 * cluster.names.cost_scale)
        assert [row["machine"] for row in cluster.plan(same)] == ["h0", "h1", "h0"]
