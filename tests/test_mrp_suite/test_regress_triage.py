"""No failure hides another, and a shrunk case shows the failure that was found."""

import re
import sys

import numpy as np
import pytest

from checker import InputError, check, read_instance
from checker.files.writing import assignment_text, model_text
from mrp_suite import assert_evaluator, assert_solver, corpus, generate, shrink
from mrp_suite.programs.crashes import crash_of_program
from mrp_suite.regress.corners import CORNERS, as_official, corners_of, without
from mrp_suite.regress.corpus import folder
from mrp_suite.regress.probes import probes
from tests.commands import mrp, mrp_json, script
from tests.evaluators import evaluator
from tests.instances import small


def message(test, *args, **options):
    with pytest.raises(AssertionError) as caught:
        test(*args, **options)
    return str(caught.value)


def headings(text):
    return [
        re.sub(r"^[0-9]+ x | at line [0-9]+", "", line) for line in text.splitlines() if re.match("[0-9]+ x ", line)
    ]


def refuse_self_dependency(instance):
    if any(a == b for a, b in instance.dependencies.tolist()):
        raise ValueError("a circle")


def test_a_triples_weight_has_a_line_of_its_own_and_the_fixtures_are_laid_out_so():
    lines = b"".join(model_text(small(balance=[[0, 1, 2, 3], [1, 0, 4, 5]]))).decode().split("\n")
    assert lines[-7:-2] == ["2", "0 1 2", "3", "1 0 4", "5"] and lines[-8].endswith(" ")
    for tier in ("tiny", "medium"):
        for case in corpus(tier):
            assert (folder(tier) / f"model_{case.name}.txt").read_bytes() == b"".join(model_text(case.instance))
            assert (folder(tier) / f"assignment_{case.name}.txt").read_bytes() == assignment_text(
                case.instance.original
            )


def test_each_corner_is_probed_and_its_removal_keeps_what_it_says():
    seen = set()
    for probe in probes(40, 0):
        report, corners = check(probe.instance, probe.assignment), corners_of(probe.instance)
        seen.update(corners)
        assert corners_of(without(probe.instance, corners)) == []
        for name in corners:
            plain = check(without(probe.instance, [name]), probe.assignment)
            assert [one.kind for one in plain.violations] == [one.kind for one in report.violations]
            assert plain.cost == report.cost or not (report.feasible and CORNERS[name].keeps_costs)
    assert seen == set(CORNERS)


@pytest.mark.parametrize("seed", range(8))
def test_each_shrinking_step_is_one_that_the_challenges_checker_reads(seed):
    drawn = generate(seed, processes=30, machines=9, locations=9, neighbourhoods=4, dependencies=5)
    first, rng, tried = without(drawn, corners_of(drawn)), np.random.default_rng(seed), []
    shrink(first, lambda instance: tried.append(instance) or rng.random() < 0.2)
    assert min(instance.num_machines for instance in tried) < 5
    for instance in tried:
        assert max(instance.location.max(), instance.neighbourhood.max()) < instance.num_machines
        assert instance.spread_min.max() <= instance.num_machines and not corners_of(instance)


def test_shrinking_does_not_follow_another_crash(tmp_path):
    def evaluate(instance, assignment):
        raise (KeyError if instance.num_processes >= 3 else IndexError)()

    assert "IndexError" not in message(assert_evaluator, evaluate, random=2, out=tmp_path)
    assert [read_instance(path).num_processes for path in tmp_path.glob("model_*")] == [3]


def test_shrinking_keeps_a_solvers_signal(tmp_path):
    solver = script(tmp_path, "os.kill(os.getpid(), 11 if len(open(flag['-i']).read().split()) >= 3 else 6)")
    found = mrp_json("regress", "--solver", solver, "--random", 2, "--out", tmp_path / "out", status=1)
    assert [(kind["cause"], kind["count"]) for kind in found["kinds"]] == [("SIGSEGV", 2)]
    assert read_instance(found["shrunk"]).num_processes == 3


def test_a_crash_on_a_corner_hides_no_wrong_verdict():
    def evaluate(instance, assignment):
        return refuse_self_dependency(instance) or evaluator(ignored="transient")(instance, assignment)

    corner = "crash (ValueError), only with a service that depends on itself, which no official instance has"
    assert headings(message(assert_evaluator, evaluate)) == ["accepts (transient)", corner]
    assert headings(message(assert_evaluator, evaluate, official_only=True)) == ["accepts (transient)"]


def test_a_solver_that_fails_only_on_a_corner_passes_without_it():
    def solver(instance):
        return refuse_self_dependency(instance) or instance.original

    (heading,) = headings(message(assert_solver, solver))
    assert "only with a service that depends on itself" in heading
    assert_solver(solver, official_only=True)


def test_official_cases_keep_their_optima_or_are_left_out(tmp_path):
    kept = [(case, plain) for case in corpus() if (plain := as_official(case.instance))]
    assert 20 <= len(kept) < 60 and all(check(plain, case.solution).cost.total == case.optimum for case, plain in kept)
    seed = next(seed for seed in range(55) if not as_official(corpus()[5 + seed].instance))
    with pytest.raises(InputError, match="has a corner"):
        assert_solver(lambda instance: instance.original, random=1, seed=seed, official_only=True)
    done = mrp("regress", "--solver", script(tmp_path, "copy()"), "--random", 4, "--seed", seed, "--official-only")
    assert done.returncode == 0 and "leaves out" in done.stderr


@pytest.mark.parametrize(
    "slips",
    [
        ["transient_as_usage", "move_matrix_transposed", "move_diagonal_ignored"],
        ["balance_on_safety", "process_moves_counted", "service_moves_summed", "machine_move_unweighted"],
    ],
)
def test_several_misreadings_are_all_named(slips):
    assert f"\n{' + '.join(slips)}: it would give exactly" in message(assert_evaluator, evaluator(slips))


def test_a_misreading_beside_an_unknown_fault_is_not_guessed_at():
    def evaluate(instance, assignment):
        cost = evaluator(["service_moves_summed"])(instance, assignment)
        return None if cost is None else cost + 987_654_321 * (instance.num_processes == 8)

    found = message(assert_evaluator, evaluate)
    assert "none gives all its costs" in found and "service_moves_summed" not in found


def test_a_wrong_delta_is_told_beside_a_wrong_cost():
    found = message(assert_evaluator, evaluator(["load_left_out"]), delta=lambda *_: sys.exit(4), random=3)
    assert headings(found) == ["cost", "crash (SystemExit)"] and "it called sys.exit(4)" in found


def test_an_exit_is_a_crash():
    assert headings(message(assert_solver, lambda _: sys.exit(0), random=1)) == ["crash (SystemExit)"]
    assert headings(message(assert_evaluator, lambda *_: sys.exit(), random=1)) == ["crash (SystemExit)"]


@pytest.mark.parametrize(
    ("code", "log", "cause", "quoted"),
    [
        (-6, "terminate called after throwing an instance of 'std::bad_alloc'", "SIGABRT, std::bad_alloc", "bad_alloc"),
        (1, "Exception in main java.lang.NumberFormatException: x\n at A.b", "status 1, NumberFormatException", ": x"),
        (1, "Traceback\n    raise KeyError(p)\nKeyError: 3", "status 1, KeyError", "KeyError: 3"),
        (3, "reading\nodd weight\n", "status 3", "3: odd weight"),
    ],
)
def test_the_cause_of_a_programs_crash(code, log, cause, quoted):
    crash = crash_of_program({"exit_code": code}, log)
    assert crash.cause == cause and quoted in crash.detail


def test_output_that_is_interpreted_is_quoted(tmp_path):
    program = script(tmp_path, "print('Rules BROKEN'); print('The cost is 0')")
    shown = mrp("regress", "--checker", program, "--random", 1, "--shrink-time", 0).stdout
    assert r"Its output was 'Rules BROKEN\nThe cost is 0', and a rejection needs one of the words 'invalid'" in shown
