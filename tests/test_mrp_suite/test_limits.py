"""A run keeps its limit. The clock here counts the work that is done, so the machine's speed does not matter."""

import signal
import threading
import time
from functools import partial

import numpy as np
import pytest
from hypothesis import given

import heuristic
import mrp_suite
from checker import InputError, check, read_certificate, verify
from checker.clusters.model.policies import Policies
from checker.proof.work import Meter
from heuristic import problem
from mrp_jit.stopping import Clock
from mrp_suite import generate
from mrp_suite.cli.main import main
from mrp_suite.ordering import greedy_repair
from mrp_suite.solving import infeasibility, loading, verification
from mrp_suite.solving.verification import BoundVerifier, ProofSaver
from reference_mip import model, prove, solve_exact
from reference_mip.search_state import LowerBound, SearchState
from reference_mip.solvers import backend
from tests.instances import small
from tests.tables import compiled, folder_of, hosts, rows_on_hosts, tables

DRAINED = rows_on_hosts(
    [{"cpu": 1 + p / 10**4} for p in range(3_000)],
    [{"state": "drain"}] + [{"cpu": 9}] * 1_200,
    settings={"goal": "repair"},
)
OVERSHOOT = 257  # pieces of work between two looks at the clock, at most


def ticking(monkeypatch, owner, name, on_tick=lambda ticks: None):
    """A clock that gains a second at each call of this function, and otherwise stands still."""
    ticks, function = [], getattr(owner, name)

    def counted(*given, **named):
        ticks.append(1)
        on_tick(len(ticks))
        return function(*given, **named)

    monkeypatch.setattr(owner, name, counted)
    monkeypatch.setattr(time, "monotonic", lambda: float(len(ticks)))
    return ticks


@pytest.fixture
def never_loaded(monkeypatch):
    def load(*_, **__):
        raise loading.NeverLoadedError

    monkeypatch.setattr(loading.Loader, "load", load)


@pytest.mark.parametrize("ending", ["limit", "signal"])
@pytest.mark.parametrize(
    ("entry_point", "owner", "work"),
    [
        (mrp_suite.solve, greedy_repair._Placer, "_move"),
        (mrp_suite.exact, greedy_repair._Placer, "_move"),
        (mrp_suite.bound, infeasibility._Counting, "_why_nowhere"),
    ],
)
def test_what_comes_before_the_search_heeds_the_end(monkeypatch, never_loaded, entry_point, owner, work, ending):
    stop = threading.Event()
    ticks = ticking(monkeypatch, owner, work, lambda ticks: ticks == 600 and ending == "signal" and stop.set())
    entry_point(DRAINED, time_limit=600 if ending == "limit" else 10**6, stop=stop)
    assert 0 < len(ticks) <= 600 + OVERSHOOT


def test_building_the_mip_heeds_the_limit(monkeypatch):
    ticks = ticking(monkeypatch, model, "_expression")
    result = mrp_suite.bound(generate(1, processes=100), method="lp", time_limit=20)
    assert (result.stopped_by, len(ticks)) == ("time", 20)


def test_the_heuristic_ends_with_the_step_in_which_the_limit_falls(monkeypatch):
    from heuristic.plus.threads.parallel_search import ParallelSearch

    ticks = ticking(monkeypatch, ParallelSearch, "anneal")
    result = mrp_suite.solve(generate(1, processes=1_000), time_limit=30, threads=1, algorithm="smart-plus")
    assert result.stopped_by == "time" and 15 < len(ticks) <= 31


@pytest.mark.parametrize("algorithm", [None, "smart"])
def test_a_greedy_repair_counts_where_no_search_begins(never_loaded, algorithm, tmp_path):
    result = mrp_suite.solve(DRAINED, time_limit=250, algorithm=algorithm, output=tmp_path / "plan.csv")
    assert check(DRAINED, result.assignment).moved == 3_000 and (tmp_path / "plan.csv").exists()


@given(tables())
def test_the_greedy_repair_adds_no_violation(drawn):
    cluster = compiled(drawn)

    def faults(solution):
        found = check(cluster.listed, cluster.by_row(solution)).violations
        if (
            cluster.num_hosts < cluster.listed.num_machines
        ):  # an extra machine is in a place, though what it holds is not
            found = [one for one in found if one.kind not in ("spread", "dependency")]
        return {(one.kind, *(getattr(one, key, 0) for key in ("machine", "resource", "service"))) for one in found}

    assert faults(greedy_repair.place_what_fits(cluster, cluster.original)) <= faults(cluster.original)


def test_the_greedy_repair_relieves_overloads_and_conflicts():
    cluster = rows_on_hosts([{"cpu": 5}, {"cpu": 4}, {"service": "a"}, {"service": "a"}], [{}, {}])
    assert check(cluster, greedy_repair.place_what_fits(cluster, cluster.original)).feasible


def test_services_without_a_row_of_machines_give_sound_solutions(monkeypatch):
    monkeypatch.setattr(problem, "_SMALL_TABLE", 0)
    instance = generate(1, processes=200, machines=12, services=150, dependencies=40)
    assert 0 < problem.lay_out(instance).tabled_services < instance.num_services
    for algorithm, iterations in (("smart-plus", 10**6), ("smart", 2_000)):
        result = heuristic.solve(instance, algorithm=algorithm, iterations=iterations)
        report = check(instance, result.assignment)
        assert report.feasible and result.cost == report.cost and report.cost.total < report.original_cost.total


def test_conflicts_are_separated_among_more_machines_than_are_compared():
    from heuristic.conflicts import has_conflict, separate

    laid_out = problem.lay_out(rows_on_hosts([{"service": "a"}] * 600, [{}] * 600))
    assert not has_conflict(laid_out, separate(laid_out, np.zeros(600, np.int64)))


def test_too_many_policies_are_refused_before_a_column_is_built(monkeypatch):
    monkeypatch.setattr(Policies, "_column_of", None)
    with pytest.raises(InputError, match="'apart' 150"):
        rows_on_hosts([{"apart": f"g{p // 2}", "service": f"s{p}"} for p in range(300)])


def test_a_run_whose_search_fails_at_once_is_no_success(monkeypatch, files, capsys):
    monkeypatch.delenv("MRP_STRICT")
    monkeypatch.setattr(loading, "get_ready", lambda *_: 1 / 0)
    assert main(["solve", *map(str, files), "-t", "250", "--counts-from", "loaded"]) == 70
    assert "stopped at a failure" in capsys.readouterr().out


def test_highs_gets_the_threads_and_stops_at_ctrl_c(monkeypatch):
    given, run_aside = [], backend._Highs._run_aside

    def interrupted(self, highs):
        self.stop = partial(signal.default_int_handler, signal.SIGINT, None)
        run_aside(self, highs)

    monkeypatch.setattr(backend._Highs, "_run_aside", interrupted)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        solve_exact(generate(1, processes=100))  # which HiGHS would not end by itself
    for thread in set(threading.enumerate()) - before:
        thread.join(120)
        assert not thread.is_alive()
    monkeypatch.setattr(backend._Highs, "_run_aside", lambda _, highs: given.append(highs.getOptionValue("threads")[1]))
    mrp_suite.bound(small(), method="lp", threads=3)
    assert given == [3]


def test_an_unasked_order_that_runs_out_of_time_is_not_called_impossible(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("mrp_suite.cli.solve_view._ORDERING_SECONDS", 0)
    folder = folder_of(tmp_path, *hosts([3], [], drained=[0]))
    assert main(["solve", str(folder), "-t", "250", "--counts-from", "loaded"]) == 0
    shown = capsys.readouterr().out
    assert "listed in no order" in shown and "cannot be carried out" not in shown


@pytest.mark.parametrize("slowness", [1, 3, 50])
def test_a_proof_that_takes_longer_to_verify_than_estimated_does_not_pass_the_limit(monkeypatch, slowness, tmp_path):
    """The bound rises to the end. A second passes at each of the verifier's steps."""
    instance, limit = small(), 2_000
    proof = prove(instance).certificate
    ticks = ticking(monkeypatch, Meter, "spend")
    verify(instance, proof)
    estimate = len(ticks) / slowness
    ticks.clear()
    monkeypatch.setattr(verification, "_LONG", 0)
    clock, state = Clock(limit), SearchState(instance)
    saver = ProofSaver(state, clock, BoundVerifier(state, clock, pytest.fail), tmp_path / "proof", False)
    for value in range(1, proof.lower_bound + 1):
        weaker = partial(proof._replace, lower_bound=value)
        state.offer_bound(LowerBound(value, "branch-and-bound", weaker, estimate))
        saver.save_when_due({})
        if clock.is_time_up():
            break
        ticks.extend([1] * min(25, int(clock.seconds_left()) + 1))
    state.offer_bound(LowerBound(proof.lower_bound, "branch-and-bound", lambda: proof, estimate))
    bound, _ = saver.finish("", {})
    assert clock.elapsed() <= limit + 2
    assert 0 < bound.value == verify(instance, read_certificate(tmp_path / "proof"))
