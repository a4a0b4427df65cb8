"""MIP solvers, and when their word counts."""

import dataclasses
import json
import signal
import threading

import highspy
import pulp
import pytest

from checker import InputError, check, write_instance
from mrp_suite import corpus, exact, generate
from mrp_suite.generating.tiny import wide_instance
from reference_mip import lower_bound, solve_exact, solve_exhaustive
from reference_mip.model import Model
from reference_mip.solvers import backend, trust
from tests.commands import Forked
from tests.instances import small

MIP_SOLVERS = [name for name in pulp.listSolvers(onlyAvailable=True) if name != "GLOP"]


def test_a_solver_that_ignores_the_interrupt_is_left_behind_and_its_progress_kept(monkeypatch):
    stop, release, real_run = threading.Event(), threading.Event(), highspy.Highs.run

    def deaf_run(highs):
        real_run(highs)
        stop.set()
        release.wait(200)

    monkeypatch.setattr(highspy.Highs, "run", deaf_run)
    result = solve_exact(small(), stop=stop)
    release.set()
    assert result.lower_bound <= result.cost.total == solve_exhaustive(small()).cost.total


def test_a_solver_that_contradicts_a_known_solution_is_not_believed(monkeypatch):
    monkeypatch.setattr(backend, "run", lambda *_: backend.SolverAnswer(float("inf")))
    result = solve_exact(small())
    assert result.cost == solve_exhaustive(small()).cost and result.certified and result.caveat


@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_every_solver_that_pulp_finds(solver):
    for case in corpus()[:12]:
        result = solve_exact(case.instance, solver=solver, time_limit=250)
        assert (result.status, result.cost.total) == ("optimal", case.optimum)
        assert result.caveat.endswith(trust.reason_to_distrust(case.instance, solver))
        assert bool(result.caveat) <= bool(trust.reason_to_distrust(case.instance, solver)), "its proof counts"


@pytest.mark.parametrize("solver", [name for name in MIP_SOLVERS if name not in ("HiGHS", "GLPK_CMD", "SCIP_PY")])
def test_a_solver_gets_the_threads(solver, monkeypatch):
    given, solve = [], pulp.LpProblem.solve
    monkeypatch.setattr(pulp.LpProblem, "solve", lambda lp, one: (given.append(one), solve(lp, one))[1])
    exact(small(), solver=solver, threads=3)
    options = given[0].optionsDict | getattr(given[0], "solver_params", {})
    assert 3 in (options.get("threads"), options.get("num_workers"), options.get("Threads"))


@pytest.mark.parametrize("solver", [name for name in MIP_SOLVERS if name in ("SCIP_PY", "CPSAT")])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_while_a_library_solves(solver, number, files):
    write_instance(generate(1, processes=300), *files)
    code = (
        "import os, threading, pulp; from mrp_suite.cli import main\n"
        "def signalled(lp, solver, solve=pulp.LpProblem.solve):\n"
        f"    threading.Timer(2, os.kill, [os.getpid(), {int(number)}]).start()\n"
        "    return solve(lp, solver)\n"
        "pulp.LpProblem.solve = signalled\n"
        "main.run()"
    )
    with Forked("exact", *files, "--solver", solver, "-t", 10**5, "--json", code=code) as process:
        assert json.loads(process.finish().stdout)["stopped_by"] == "interrupt"


def test_large_values_get_a_certified_bound_and_the_reason(monkeypatch):
    instance = wide_instance(1)
    original = check(instance, instance.original).cost.total
    monkeypatch.setattr(backend, "run", lambda *_: backend.SolverAnswer(original, instance.original.tolist()))
    result = solve_exact(instance)
    assert result.cost == solve_exhaustive(instance).cost and result.cost.total < original
    assert result.certified and "tested up to" in result.caveat
    assert lower_bound(instance, "lp").certificate


def test_only_tested_solvers_and_versions_are_trusted(monkeypatch):
    assert not trust.reason_to_distrust(small(), "HiGHS") and not solve_exact(small()).certified
    assert all(
        "gap of zero" in trust.reason_to_distrust(small(), name) for name in ("SCIP_CMD", "COPT", "MOSEK", "GUROBI_CMD")
    )
    monkeypatch.setattr(trust.metadata, "version", lambda _: "1.15.0")
    assert "HiGHS before 1.16" in solve_exact(small()).caveat


def test_cbc_is_trusted_with_smaller_coefficients_than_highs():
    instance = wide_instance(3, 10**7)
    instance = dataclasses.replace(
        instance, load_weight=0 * instance.load_weight + 1, balance=[], service_move_weight=1
    )
    assert not trust.reason_to_distrust(instance, "HiGHS")
    assert all(
        "tested up to 1,000,000" in trust.reason_to_distrust(instance, name) for name in ("PULP_CBC_CMD", "COIN_CMD")
    )


def test_gurobi_gets_its_gap_under_its_own_name(monkeypatch):
    class Gurobi:
        def __init__(self, msg=False, gapRel=None, **own):
            self.own = own

    monkeypatch.setattr(pulp, "getSolver", lambda *_, **__: Gurobi())
    assert backend._configured("GUROBI", None, False, 3, bool).own == {"MIPGap": 0, "IntFeasTol": 1e-9, "Threads": 3}


def test_an_interrupted_program_is_not_believed_and_an_error_is_one_line(monkeypatch):
    highspy.Highs.resetGlobalScheduler(True)  # it stands for any solver here, and may have had other threads
    stop, real = threading.Event(), pulp.LpProblem.solve
    monkeypatch.setattr(pulp.LpProblem, "solve", lambda problem, solver: (real(problem, solver), stop.set())[0])
    assert backend._run_other(Model(small()), "HiGHS", float("inf"), False, lambda: False).bound > 0
    assert backend._run_other(Model(small()), "HiGHS", float("inf"), False, stop.is_set).bound == float("-inf")

    def fail(*_):
        raise RuntimeError("no licence\nsee the manual")

    monkeypatch.setattr(pulp.LpProblem, "solve", fail)
    with pytest.raises(InputError, match="^solver HiGHS failed: no licence$"):
        backend._run_other(Model(small()), "HiGHS", float("inf"), False, lambda: False)
