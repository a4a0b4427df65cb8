"""Cross-validation catches faults that are planted in the real source code, and shrinks them."""

import dataclasses
import inspect
import json
import textwrap
import time
from functools import partial

import pytest

from checker import constraints, costs, read_instance
from mrp_suite import corpus, cross_validation, crosscheck, generate, shrink
from mrp_suite.cli import crosscheck_view
from mrp_suite.cli.main import main
from mrp_suite.cross_validation import PARTS
from reference_mip import prove
from reference_mip.evaluation import Evaluator
from reference_mip.model import Model
from tests.commands import mrp, mrp_json
from tests.instances import small

# owner, function, sound text, faulty text
FAULTS = {
    "checker ignores transient": (constraints, "transient", "at.usage + at.held >", "at.usage >"),
    "checker counts transient as load": (costs, "overload", "at.usage -", "at.usage + at.held * instance.transient -"),
    "checker reverses dependencies": (
        constraints,
        "_unmet",
        "present[a[links]] & ~present[b[links]]",
        "present[b[links]] & ~present[a[links]]",
    ),
    "checker's spread is off by one": (constraints, "spread", "locations < ", "locations + 1 < "),
    "checker transposes the move matrix": (
        costs,
        "machine_move",
        "[instance.original, at.machine]",
        "[at.machine, instance.original]",
    ),
    "checker sums service moves": (costs, "service_move", ".max()", ".sum()"),
    "MIP lacks conflict rows": (Model, "_conflict", "len(self._members[s]) > places", "False"),
    "MIP ignores transient": (Model, "_capacity_and_transient", "self._room[m]", "self._evaluator.capacity[m]"),
    "MIP's capacity is too tight by one": (Model, "_capacity_and_transient", "LE, room)", "LE, room - 1)"),
    "MIP's spread is off by one": (Model, "_spread", "GE, least)", "GE, least - 1)"),
    "MIP lacks dependency rows": (Model, "_dependency", "for b in needs[a]", "for b in ()"),
    "MIP drops the balance target": (Model, "_balance", "target * need", "need"),
    "sub-model forgets what the fixed need": (Model, "_dependency", "self._fixed.unmet_needs()", "()"),
    "sub-model forgets the fixed moves": (Model, "_service_move", " + int(self._fixed.moved[s])", ""),
    "sub-model forgets the fixed load": (Model, "_load", "- self._fixed.usage[m]", "- 0 * self._fixed.usage[m]"),
    "MIP transposes the move matrix": (Evaluator, "distance_cost", "[self.home[p], m]", "[m, self.home[p]]"),
}


def plant(monkeypatch, owner, name, sound, faulty):
    function = getattr(owner, name)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(sound) == 1
    defined = {}
    exec(source.replace(sound, faulty), function.__globals__, defined)
    monkeypatch.setattr(owner, name, defined[name])


def disagrees(instance, parts=("exhaustive", "mip", "fixed")):
    return crosscheck(instance, parts=parts).failing_parts


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_checker_or_the_mip(monkeypatch, fault):
    instances = [case.instance for case in corpus()]
    with monkeypatch.context() as patch:
        plant(patch, *FAULTS[fault])
        caught = next(filter(disagrees, instances))
        quickest = min(disagrees(caught), key=PARTS.index)
        shrunk = shrink(caught, lambda instance: bool(disagrees(instance, {"exhaustive", quickest})))
        assert disagrees(shrunk) and shrunk.num_processes <= min(8, caught.num_processes)
    assert not disagrees(dataclasses.replace(shrunk)), "it is the fault that was found"


def test_a_large_failing_instance_shrinks_and_the_report_says_who_said_what(monkeypatch, capsys):
    def fails(instance):
        return not crosscheck(instance, parts=("smart",)).agree

    monkeypatch.setattr(cross_validation, "is_enumerable", lambda *_: True)  # so that iterations limit the search
    monkeypatch.setitem(cross_validation.ITERATIONS, "smart", 2_000)
    large = generate(1, processes=120, machines=8)
    plant(monkeypatch, *FAULTS["checker sums service moves"])
    assert fails(large)
    shrunk = shrink(large, fails)
    assert shrunk.num_processes <= 8
    crosscheck_view.show({"7": crosscheck(shrunk, parts=("smart",))}, {"7": "mrp crosscheck -s 7"}, None, False)
    shown = capsys.readouterr().out
    assert all(
        words in shown for words in ("DISAGREE", "checker", "smart", "service move", "To repeat: mrp crosscheck -s 7")
    )


def test_crosscheck_in_an_empty_folder_on_a_file_and_at_random(files, tmp_path):
    (tmp_path / "empty").mkdir()
    assert mrp("crosscheck", cwd=tmp_path / "empty").stdout.startswith("AGREE  on 5 instances")
    assert mrp("crosscheck", *files).stdout.startswith("AGREE  on 1 instance")
    found = mrp_json("crosscheck", "--random", 10, "-s", 5011)  # in two processes; twins, tiny and wide ones
    assert (found["agree"], found["instances"]) == (True, 10)


@pytest.mark.parametrize(
    ("function", "part", "spoil", "words"),
    [
        ("lower_bound", "lp", lambda bound: bound._replace(value=141), "nothing costs less than 141"),
        ("lower_bound", "prices", lambda bound: bound._replace(value=bound.value - 1), "not for its bound"),
        ("lower_bound", "lp", lambda bound: bound._replace(value=-1), "the checker's aggregate bound is 0"),
        ("lower_bound", "lp", lambda bound: 1 / 0, "lp raised ZeroDivisionError"),
        ("solve_exact", "mip", lambda result: result._replace(assignment=None), "assignment's feasibility"),
        ("prove", "proof", lambda result: result._replace(lower_bound=139), "not for its bound 139"),
    ],
)
def test_a_wrong_answer_of_a_part(monkeypatch, function, part, spoil, words):
    sound = getattr(cross_validation, function)
    monkeypatch.setattr(cross_validation, function, lambda *given, **named: spoil(sound(*given, **named)))
    found = crosscheck(small(), parts=("exhaustive", part))
    assert found.failing_parts == {part}
    assert any(words in one.message for one in found.disagreements)


def test_the_command_shrinks_a_disagreement_and_says_how_to_repeat_it(monkeypatch, capsys, files, tmp_path):
    plant(monkeypatch, *FAULTS["checker transposes the move matrix"])
    monkeypatch.setattr("mrp_suite.cli.crosscheck.crosscheck", partial(crosscheck, parts=("exhaustive",)))
    assert main(["crosscheck", *map(str, files), "--out", str(tmp_path / "out"), "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    assert found["disagreements"][0]["repeat"] == f"mrp crosscheck {files[0]} {files[1]} -s 0 -t 10"
    assert read_instance(found["shrunk"]).num_processes < 4


@pytest.mark.parametrize("parts", [("mip", "proof"), ("exhaustive", "proof")])
def test_a_part_that_runs_out_of_time_is_no_disagreement(monkeypatch, parts):
    now = [0.0]

    def slow_proof(instance, time_limit, threads):
        now[0] += time_limit
        return prove(instance, iterations=0)

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(cross_validation, "prove", slow_proof)
    found = crosscheck(small(), parts=parts)
    assert (found.agree, found.optimum, found.unfinished) == (True, 98, ["proof"])
    monkeypatch.setattr(cross_validation, "prove", lambda instance, **_: prove(instance, iterations=0))
    assert crosscheck(small(), parts=parts).agree == ("exhaustive" not in parts), "but giving up at once may be"


@pytest.mark.parametrize("change", [{"original": [0, 0, 0, 0]}, {"spread_min": [3, 0, 0]}])
def test_an_infeasible_original_or_instance_is_no_disagreement(change):
    assert crosscheck(small(**change), time_limit=250).disagreements == []
