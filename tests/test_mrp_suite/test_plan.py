"""Which parts a run plans for, and on how many threads."""

import itertools
import math

import pytest

import heuristic
from mrp_suite import exact, generate, solve
from mrp_suite.solving import exact as exact_module
from mrp_suite.solving import minimising
from mrp_suite.solving import plan as plan_module
from mrp_suite.solving.plan import Moment, Part, Stage, plan_exact, plan_solve
from mrp_suite.solving.request import Request
from mrp_suite.solving.trace import column
from tests.instances import cluster, small

CORES = 8
INSTANCES = {
    "tiny": small(),
    "medium": generate(1, processes=300, machines=20),
    "large": generate(1, processes=2_000, machines=100),
    "repeating": cluster(hosts=80),
}
ASKED = [{}, {"gap": 0}, {"max_moves": 5}, {"algorithm": "smart"}, {"iterations": 9, "certificate": "proof"}]


def parts(stages):
    return [stage.part for stage in stages]


@pytest.mark.parametrize("name", INSTANCES)
def test_no_more_threads_are_busy_than_were_given(name):
    for threads, asked in itertools.product((1, 2, 3, 7), ASKED):
        request = Request(60, threads=threads, **asked)
        for plan in (planner(INSTANCES[name], request, CORES) for planner in (plan_solve, plan_exact)):
            in_turn = plan.in_turn
            if Part.RESTARTS in parts(in_turn) and Part.HIGHS not in parts(plan.beside):
                in_turn = in_turn[:1]  # the others begin once the proof search has ended
            assert max(one.threads for one in in_turn) + sum(one.threads for one in plan.beside) <= threads


@pytest.mark.parametrize("name", INSTANCES)
@pytest.mark.parametrize("threads", [1, 2, None])
def test_a_bound_that_is_asked_for_is_always_planned(name, threads):
    plan = plan_solve(INSTANCES[name], Request(60, threads=threads, gap=0), CORES)
    assert Part.PROOFS in parts([*plan.in_turn, *plan.beside]) and plan.waits


@pytest.mark.parametrize("name", INSTANCES)
def test_a_number_of_iterations_is_one_search_on_all_its_threads(name):
    plan = plan_solve(INSTANCES[name], Request(None, threads=3, iterations=9, gap=0), CORES)
    (search,) = (stage for stage in plan.in_turn if stage.part == Part.HEURISTIC)
    assert (search.threads, search.iterations, search.share) == (3, 9, None)


def test_with_all_cores_the_bound_works_beside_the_heuristic():
    plans = {name: plan_solve(instance, Request(60), CORES) for name, instance in INSTANCES.items()}
    assert {
        name: [(one.part, one.after and one.after.moment) for one in plan.beside] for name, plan in plans.items()
    } == {
        "tiny": [(Part.PROOFS, Moment.FIRST_SOLUTION)],
        "medium": [(Part.LAGRANGIAN, Moment.NEAR_BOUND)],
        "large": [],
        "repeating": [(Part.BRANCH_AND_PRICE, None)],
    }


@pytest.mark.parametrize("planner", [plan_solve, plan_exact])
def test_dives_are_planned_where_no_other_engine_has_them(planner):
    assert [name for name, one in INSTANCES.items() if planner(one, Request(60), CORES).dives] == ["medium", "large"]


@pytest.mark.parametrize("asked", [{"algorithm": "smart-plus"}, {"iterations": 9}, {"max_moves": 5}])
def test_a_heuristic_that_is_asked_for_alone_and_a_budget_get_no_dives(asked):
    assert not plan_solve(INSTANCES["medium"], Request(60, **asked), CORES).dives


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("entry_point", [solve, exact])
def test_parts_that_take_turns_close_the_gap_too(entry_point, threads, monkeypatch):
    for module in (minimising, exact_module):
        monkeypatch.setattr(module, "cores", lambda: CORES)
    for instance in (small(), cluster(hosts=40, goal="repair")):
        assert entry_point(instance, time_limit=250, threads=threads).status == "optimal"


def test_an_unknown_part_is_a_failure_and_runs_no_other(monkeypatch):
    plan = plan_solve(small(), Request(60), CORES)._replace(in_turn=[Stage("a new part", 1)], beside=[])
    monkeypatch.setattr(minimising, "plan_solve", lambda *_: plan)
    with pytest.raises(AssertionError, match="a new part"):
        solve(small(), time_limit=250)


@pytest.mark.parametrize(("limit", "seconds"), [(10, []), (60, [2]), (300, [2, 20]), (3_600, [2, 20, 200])])
def test_ever_longer_searches_come_before_the_last(limit, seconds):
    *early, last = plan_solve(INSTANCES["medium"], Request(limit, max_moves=5), CORES).in_turn
    assert [stage.seconds for stage in early] == seconds
    assert last.share is None


def test_a_plan_without_a_limit_has_an_end():
    assert plan_solve(INSTANCES["medium"], Request(math.inf, max_moves=5), CORES).in_turn[-1].share is None


def test_a_search_after_an_early_one_begins_anew_and_the_best_of_both_counts(monkeypatch, tmp_path):
    instance = INSTANCES["large"]
    heuristic.warm_up()
    search = heuristic.solve
    starts = []
    costs = []

    def long_then_short(instance, **options):
        starts.append(options["start"].tolist())
        result = search(instance, **options | {"iterations": 1_000 if costs else 500_000, "time_limit": None})
        costs.append(result.cost.total)
        return result

    monkeypatch.setattr(heuristic, "solve", long_then_short)
    monkeypatch.setattr(plan_module, "may_dive", lambda *_: False)
    result = solve(instance, time_limit=150, trace=tmp_path / "trace.csv")
    assert starts == 2 * [instance.original.tolist()]
    assert result.cost.total == costs[0] < costs[1]
    best = column((tmp_path / "trace.csv").read_text(), "best_cost")
    assert best == sorted(best, reverse=True)


def test_a_heuristic_that_is_asked_for_alone_searches_once():
    assert len(plan_solve(INSTANCES["medium"], Request(300, algorithm="smart-plus"), CORES).in_turn) == 1
