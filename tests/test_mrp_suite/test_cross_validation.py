"""Cross-validation catches faults that are planted in the real source code, and shrinks them."""

import dataclasses
import inspect
import textwrap

import pytest

from checker import constraints, costs
from mrp_suite import corpus, crosscheck, generate, shrink
from mrp_suite.cli import crosscheck_view
from mrp_suite.cross_validation import PARTS
from reference_mip.evaluation import Evaluator
from reference_mip.model import Model
from tests.commands import mrp, mrp_json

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
    "MIP lacks conflict rows": (Model, "_conflict", "len(members) > 1", "False"),
    "MIP ignores transient": (Model, "_capacity_and_transient", "self.evaluator.room[m]", "self.evaluator.capacity[m]"),
    "MIP's capacity is too tight by one": (Model, "_capacity_and_transient", "LE, room)", "LE, room - 1)"),
    "MIP's spread is off by one": (Model, "_spread", "GE, least)", "GE, least - 1)"),
    "MIP reverses dependencies": (Model, "_dependency", "for a, b in self", "for b, a in self"),
    "MIP drops the balance target": (Model, "_balance", "target * need", "need"),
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
        small = shrink(caught, lambda instance: bool(disagrees(instance, {"exhaustive", quickest})))
        assert disagrees(small) and small.num_processes <= min(8, caught.num_processes)
    assert not disagrees(dataclasses.replace(small)), "it is the fault that was found"


def test_a_large_failing_instance_shrinks_and_the_report_says_who_said_what(monkeypatch, capsys):
    def fails(instance):
        return not crosscheck(instance, parts=("smart",), time_limit=0.02).agree

    large = generate(1, processes=120, machines=8)
    plant(monkeypatch, *FAULTS["checker sums service moves"])
    assert fails(large)
    small = shrink(large, fails)
    assert small.num_processes <= 8
    crosscheck_view.show({"7": crosscheck(small, parts=("smart",))}, {"7": "mrp crosscheck -s 7"}, None, False)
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
