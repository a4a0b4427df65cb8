"""What holds for `solve`, `exact` and `bound` alike."""

import json
import math
import signal
import subprocess
import sys
import threading

import pytest

import heuristic
import mrp_suite
from checker import (
    Certificate,
    CertificateError,
    InputError,
    check,
    read_certificate,
    read_solution,
    verify,
    write_certificate,
    write_instance,
    write_solution,
)
from mrp_suite import generate
from mrp_suite.solving.failures import Failures
from mrp_suite.solving.request import Request
from mrp_suite.solving.run import Run
from mrp_suite.solving.stages import Stages
from reference_mip import prove, solve_exhaustive
from reference_mip.certified.branch_and_bound import search as tree
from reference_mip.search_state import LowerBound
from reference_mip.solvers import backend
from tests.awkward import awkward_instance
from tests.commands import Forked, is_running, mrp, mrp_json, wait_until
from tests.instances import small

BEST = solve_exhaustive(small())

HARD = generate(1, processes=300)

AMPLE = 250  # seconds: a run that is meant to end sooner would otherwise fail by its `stopped_by`

every_entry_point = pytest.mark.parametrize("name", ["solve", "exact", "bound"])


def call(name, instance, time_limit=AMPLE, **options):
    return getattr(mrp_suite, name)(instance, time_limit=time_limit, **options)


@every_entry_point
def test_a_closed_gap_ends_the_run(name, tmp_path):
    files = {"output": tmp_path / "best", "certificate": tmp_path / "proof"}
    result = call(name, small(), **files)
    assert (result.status, result.stopped_by, result.cost, result.caveats) == ("optimal", "bound", BEST.cost, [])
    assert verify(small(), result.certificate) == result.lower_bound == BEST.cost.total
    assert read_certificate(files["certificate"]).lower_bound == result.lower_bound
    assert read_solution(files["output"], small()).tolist() == result.assignment.tolist()


@every_entry_point
def test_an_open_gap_lasts_until_the_limit(name):
    result = call(name, generate(1, processes=2_000), 0.8)
    assert (result.status, result.stopped_by) == ("feasible", "time")


@every_entry_point
def test_an_infeasible_instance_is_a_result(name):
    assert call(name, small(spread_min=[3, 0, 0]))[:4] == ("infeasible", None, None, None)


@every_entry_point
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_with_its_solution_and_proof(name, number, files, tmp_path):
    instance = generate(1, processes=2_000)  # on a small one the bound may converge before the signal comes
    write_instance(instance, *files)
    out, proof = tmp_path / "out", tmp_path / "proof.json.gz"
    words = name, *files, "-t", 10 * AMPLE, "-o", out, "--certificate", proof, "-q", "--json"
    with Forked(*words, clock_speed=10) as process:  # so that the proof is soon due to be saved
        wait_until(out.exists)
        wait_until(lambda: proof.exists() and read_certificate(proof).trees)
        done = process.finish(by_signal=number)
    found = json.loads(done.stdout)
    assert (done.returncode, found["stopped_by"]) == (0, "interrupt")
    assert check(instance, read_solution(out, instance)).feasible
    assert verify(instance, read_certificate(proof)) == found["lower_bound"]


@every_entry_point
def test_a_keyboard_interrupt_in_python_gives_the_result(name, tmp_path):
    def interrupt(at):
        assert (tmp_path / "out").exists(), "the solution is on disk from the start"
        raise KeyboardInterrupt

    result = call(name, HARD, output=tmp_path / "out", on_progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert verify(HARD, result.certificate) == result.lower_bound


@every_entry_point
def test_what_the_files_held_is_never_lost(name, tmp_path):
    stop, best, proof = threading.Event(), tmp_path / "best.txt", tmp_path / "proof"
    stop.set()
    write_solution(best, BEST.assignment)
    write_certificate(proof, optimal := prove(small()).certificate)
    result = call(name, small(), output=best, certificate=proof, stop=stop)
    assert result.cost.total == 153 and result.lower_bound < BEST.cost.total
    assert check(small(), read_solution(result.kept, small())).cost == BEST.cost
    kept = read_certificate(proof)
    assert verify(small(), kept) == BEST.cost.total and kept.solution == optimal.solution


@every_entry_point
def test_a_stored_proof_that_does_not_hold_is_replaced(name, tmp_path):
    write_certificate(tmp_path / "proof", Certificate(small().digest, 10**6, 1, [], [], solution=[9]))
    call(name, small(), certificate=tmp_path / "proof")
    assert verify(small(), read_certificate(tmp_path / "proof")) == BEST.cost.total


@every_entry_point
def test_a_file_that_cannot_be_written_loses_nothing_else(name, tmp_path):
    result = call(name, small(), output=tmp_path / "best", certificate=tmp_path / "missing/proof")
    assert result.status == "optimal" and list(result.unsaved) == [str(tmp_path / "missing/proof")]
    assert (tmp_path / "best").exists()


@every_entry_point
@pytest.mark.parametrize("fault", ["crash", "forgery"])
def test_a_failing_part_is_one_line_but_fails_a_test(name, fault, monkeypatch):
    if fault == "crash":
        monkeypatch.setattr(tree, "search_depth_first", lambda *_: 1 / 0)
    else:
        monkeypatch.setattr(tree.BranchAndBound, "_flattened", lambda _: iter([[0, 1]]))

    stop = threading.Event()

    def end_at_failure(*details, note=Failures.note):
        note(*details)
        stop.set()

    monkeypatch.setattr(Failures, "note", end_at_failure)
    instance = generate(1, processes=25, machines=5)
    asking = {"gap": 0} if name == "solve" else {"certified": True}
    with pytest.raises((ZeroDivisionError, CertificateError)):
        call(name, instance, stop=stop, **asking)
    stop.clear()
    monkeypatch.delenv("MRP_STRICT")
    result = call(name, instance, stop=stop, **asking)
    (failure,) = result.failures
    assert "failed" in failure and "\n" not in failure and failure in result.caveats
    assert verify(instance, result.certificate) == result.lower_bound <= 8_568_332 <= result.cost.total
    if name == "exact":  # which is the run that is cross-validated
        stop.clear()
        ended = lambda *given, **named: mrp_suite.exact(*given, stop=stop, **named)._replace(stopped_by="stuck")  # noqa: E731
        monkeypatch.setattr("mrp_suite.cross_validation.exact", ended)
        assert not mrp_suite.crosscheck(instance, time_limit=AMPLE, parts=["run"]).agree


@pytest.mark.parametrize("name", ["solve", "exact"])
def test_a_solution_that_the_checker_rejects_is_not_taken(name, monkeypatch):
    wrong = heuristic.Result([0, 0, 0, 0], BEST.cost, 0.0, 1, "time")
    monkeypatch.setattr(heuristic, "solve", lambda *_, **__: wrong)
    monkeypatch.delenv("MRP_STRICT")
    result = call(name, small())
    assert check(small(), result.assignment).feasible and "the heuristic failed" in result.failures[0]


@pytest.mark.parametrize(("name", "options"), [("exact", {"solver": "HiGHS"}), ("bound", {"method": "lp"})])
def test_a_solver_that_calls_a_feasible_instance_infeasible_is_not_believed(name, options, monkeypatch):
    monkeypatch.setattr(backend, "run", lambda *_: backend.SolverAnswer(math.inf))
    result = call(name, small(), **options)
    assert result.status != "infeasible" and result.certified and result.caveats


def test_a_solver_that_finds_nothing_beside_a_cut_off_solution_has_shown_it_optimal(monkeypatch):
    answers = iter([backend.SolverAnswer(0, BEST.assignment.tolist()), backend.SolverAnswer(math.inf)])
    monkeypatch.setattr(backend, "run", lambda *_: next(answers))
    result = mrp_suite.exact(small(), solver="HiGHS")
    assert (result.status, result.lower_bound, result.certified) == ("optimal", BEST.cost.total, False)


def test_a_later_solution_refutes_a_solvers_word():
    run = Run(small(), Request(AMPLE))
    run.state.offer_bound(LowerBound(150, "lp", is_exact=False))
    result = run.carry_out(lambda: run.state.offer(BEST.assignment))
    assert (result.lower_bound, result.stopped_by) == (0, "stuck") and "refutes" in result.caveats[0]


def test_highs_is_heard_out_once_the_proofs_are_stuck(monkeypatch):
    monkeypatch.setattr(Stages, "_search_with", lambda *_, **__: None)
    result = mrp_suite.exact(small(), time_limit=10**6)
    assert (result.status, result.method, result.certified) == ("optimal", "mip", False)
    result = mrp_suite.exact(small(), time_limit=10**6, certified=True)
    assert (result.status, result.cost, result.stopped_by) == ("feasible", BEST.cost, "stuck")


def test_a_converged_bound_says_that_nothing_can_gain(files):
    assert "no part could gain any more" in mrp("bound", *files, "--method", "prices").stdout
    assert mrp_json("bound", *files, "--method", "aggregate")["stopped_by"] == "stuck"


def test_a_named_algorithm_gets_no_help():
    case = next(case for case in mrp_suite.corpus() if not case.reachable)
    stop = threading.Event()

    def stop_at_the_optimum(at):
        if at.lower_bound == case.optimum:
            stop.set()

    result = call("solve", case.instance, algorithm="smart", gap=0, stop=stop, on_progress=stop_at_the_optimum)
    assert result.cost.total > result.lower_bound == case.optimum


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists a thread's programs")
def test_a_solver_program_does_not_outlive_a_signal(files):
    solver = next((one for one in backend.pulp.listSolvers(True) if one in ("PULP_CBC_CMD", "COIN_CMD")), None)
    if solver is None:
        pytest.skip("PuLP finds no CBC")
    write_instance(HARD, *files)
    with Forked("exact", *files, "--solver", solver) as process:

        def programs():
            return subprocess.run(["pgrep", "-P", str(process.pid), "cbc"], capture_output=True).stdout.split()

        wait_until(programs)
        (program,) = programs()
        assert process.finish(by_signal=signal.SIGTERM).returncode == 0
    wait_until(lambda: not is_running(int(program)))


@every_entry_point
@pytest.mark.parametrize("options", [{"time_limit": -1}, {"threads": 0}, {"start": [0]}])
def test_bad_arguments_are_refused(name, options):
    with pytest.raises(InputError, match=next(iter(options))):
        call(name, small(), **options)


@pytest.mark.parametrize("seed", range(2000, 2012))
def test_awkward_instances_give_a_result(seed):
    instance = awkward_instance(seed)
    result = mrp_suite.exact(instance, time_limit=1, certified=True)
    assert verify(instance, result.certificate) == result.lower_bound and not result.caveats
