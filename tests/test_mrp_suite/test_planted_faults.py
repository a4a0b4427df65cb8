"""The lab catches faults that are planted in the real source code, and shrinks them."""

import dataclasses
import inspect
import textwrap

import pytest

from checker import constraints, costs, read_instance
from mrp_suite import assert_solver, corpus, crosscheck, generate, shrink
from mrp_suite.cli import crosscheck_view
from reference_mip import solve_exhaustive
from reference_mip.evaluation import Evaluator
from reference_mip.model import Model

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


def disagrees(instance):
    return not crosscheck(instance, parts=("exhaustive", "mip", "fixed")).agree


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_checker_or_the_mip(monkeypatch, fault):
    instances = [case.instance for case in corpus()]
    with monkeypatch.context() as patch:
        plant(patch, *FAULTS[fault])
        caught = next(filter(disagrees, instances))
        small = shrink(caught, disagrees)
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


# What a solver wrongly believes of the instance, and how that shows.
BELIEFS = {
    "ignores transient": (lambda i: {"transient": 0 * i.transient}, "infeasible"),
    "has spread off by one": (lambda i: {"spread_min": (i.spread_min - 1).clip(0)}, "infeasible"),
    "ignores dependencies": (lambda i: {"dependencies": []}, "infeasible"),
    "transposes the move matrix": (lambda i: {"machine_move_cost": i.machine_move_cost.T}, "claim"),
    "forgets balance": (lambda i: {"balance": []}, "claim"),
}


@pytest.mark.parametrize("belief", BELIEFS)
def test_a_fault_in_a_solver(tmp_path, belief):
    change, status = BELIEFS[belief]

    def solver(instance):
        result = solve_exhaustive(dataclasses.replace(instance, **change(instance)))
        return result.assignment, result.cost.total

    with pytest.raises(AssertionError, match=f": {status}: "):
        assert_solver(solver, out=tmp_path)
    (model,) = tmp_path.glob("model_*")
    assert read_instance(model).num_processes <= 5
